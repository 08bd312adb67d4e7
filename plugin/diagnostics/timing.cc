#include "analysis/poly/budget.h"

#include "plugin/diagnostics/timing.h"

#include "plugin/gcc.h"

namespace looptile {
namespace {

void time_phase(const char *name) {
  if (!g_timer) return;
  name ? g_timer->push_client_item(name) : g_timer->pop_client_item();
}

void print_work(void * /*event*/, void * /*data*/) {
  if (time_report)
    fputs(("looptile: " + std::to_string(WorkBudget::spent()) + " units of work\n").c_str(),
          stderr);
}

} // namespace

void register_timing(const char *plugin) {
  Phase::set_clock(time_phase);
  register_callback(plugin, PLUGIN_FINISH_UNIT, print_work, nullptr);
}

} // namespace looptile

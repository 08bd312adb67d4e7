#include "plugin/pass.h"

#include "analysis/poly/budget.h"
#include "plugin/diagnostics/quiet.h"
#include "plugin/emit/outline.h"
#include "plugin/lift/callees.h"
#include "plugin/options/scope.h"
#include "plugin/regions.h"

namespace looptile {
namespace {

const pass_data description = {
    GIMPLE_PASS, "looptile", OPTGROUP_LOOP, TV_PLUGIN_RUN, PROP_cfg | PROP_ssa, 0, 0, 0, 0};

class LoopPass : public gimple_opt_pass {
public:
  explicit LoopPass(const Arguments &arguments)
      : gimple_opt_pass(description, g), arguments_(arguments) {}

  // -O0 and -Og have pipelines of their own, without this pass.
  bool gate(function *code) override {
    return !seen_error() && !is_outlined(code->decl) &&
           (number_of_loops(code) > 1 || !arguments_.choices.empty() || lifting::may_be_callee());
  }

  unsigned execute(function * /*code*/) override {
    loop_optimizer_init(LOOPS_NORMAL | LOOPS_HAVE_RECORDED_EXITS);
    scev_initialize();
    if (!is_opted_out(arguments_, cfun->decl)) lifting::remember_as_callee();
    std::vector<Replacement> replacements = find_replacements(arguments_);
    scev_finalize();
    loop_optimizer_finalize();
    if (replacements.empty()) return 0;
    const Quiet quiet;
    const Phase phase(Phase::Emitting);
    emit(replacements);
    return TODO_cleanup_cfg;
  }

private:
  const Arguments &arguments_;
};

// Lives while GCC compiles a function of ours.
std::optional<Quiet> quiet_function;

void start_function(void * /*event*/, void * /*data*/) {
  if (is_outlined(current_function_decl)) quiet_function.emplace();
}

void end_function(void * /*event*/, void * /*data*/) { quiet_function.reset(); }

} // namespace

void register_loop_pass(const char *plugin, const Arguments &arguments) {
  register_pass_info place{new LoopPass(arguments), "cunrolli", 1, PASS_POS_INSERT_BEFORE};
  register_callback(plugin, PLUGIN_PASS_MANAGER_SETUP, nullptr, &place);
  register_callback(plugin, PLUGIN_ALL_PASSES_START, start_function, nullptr);
  register_callback(plugin, PLUGIN_ALL_PASSES_END, end_function, nullptr);
}

} // namespace looptile

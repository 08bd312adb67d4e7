#include "analysis/poly/budget.h"

#include "plugin/effort/ledger.h"

#include "plugin/lift/callees.h"
#include "plugin/lift/detours.h"
#include "plugin/lift/lift.h"
#include "plugin/options/scope.h"
#include "plugin/walks.h"

namespace looptile {
namespace {

// A file's code may grow to six times its own and 32 KiB, less the calls to the new code.
constexpr double most_growth = 5, bytes_for_any_file = 31 << 10;
// What takes about two seconds to plan and compile, and three; or a share of a larger file.
constexpr double comfortable_bytes = 48 << 10, bearable_bytes = 88 << 10;
constexpr double comfortable_growth = 0.6, bearable_growth = 0.9;
// GCC's time for a byte, in units of the plugin's own work.
constexpr double work_per_byte = 25.0 * units_per_millisecond / 1024;
// For searches that go beyond their share and find nothing: in the whole file, and in one nest.
constexpr double spare_work = 500 * units_per_millisecond,
                 most_spare_work = 350 * units_per_millisecond;

// A large gain may take the parts of so many nests like it, but leaves this much to later ones.
constexpr double most_parts = 4, kept_for_later = 0.7;

struct Census {
  double statements = 0;
  std::map<int, Ledger::Load> loops;

  double weight() const {
    return std::accumulate(loops.begin(), loops.end(), 0.0,
                           [](double sum, const auto &loop) { return sum + loop.second.weight; });
  }
};

double weight_at(size_t depth) {
  constexpr double trips = 6;
  constexpr size_t deepest = 3; // further loops are mostly short
  return std::pow(trips, std::min(depth, deepest));
}

// Of a function that is called in so many loops.
double weight_of(const lifting::Source &source, size_t depth) {
  constexpr double statements_in_step = 3;
  double weight = 0;
  for (const lifting::Step &step : source.steps)
    weight += statements_in_step * weight_at(depth + source.loops_around(step.loop).size());
  return weight;
}

Census census_of(function *code) {
  Census census;
  std::set<int> hopeless;
  basic_block block = nullptr;
  FOR_EACH_BB_FN(block, code) {
    std::vector<gimple *> all = statements_in(block);
    auto count = static_cast<double>(
        std::count_if(all.begin(), all.end(), [](gimple *each) { return !is_gimple_debug(each); }));
    census.statements += count;
    class loop *loop = block->loop_father;
    if (!loop || loop_depth(loop) == 0) continue;
    census.loops[loop->num].statements += count;
    census.loops[loop->num].weight += count * weight_at(loop_depth(loop));
    for (gimple *statement : all)
      if (auto *call = dyn_cast<gcall *>(statement); call && code == cfun)
        if (const lifting::Callee *callee = lifting::callee_of(call))
          census.loops[loop->num].weight += weight_of(callee->source, loop_depth(loop));
    if (!might_be_modelled(block)) hopeless.insert(loop->num);
  }
  for (int loop : hopeless)
    if (code != cfun || lifting::is_impassable(get_loop(cfun, loop))) census.loops.erase(loop);
  return census;
}

// Clones that are not yet made have the body of their origin.
function *body_behind(cgraph_node *node) {
  while (node->clone_of) node = node->clone_of;
  if (in_lto_p && node->has_gimple_body_p()) node->get_untransformed_body();
  function *code = DECL_STRUCT_FUNCTION(node->decl);
  return code && code->cfg ? code : nullptr;
}

template <typename Visitor> void for_each_loop_in(class loop *loop, const Visitor &visitor) {
  visitor(loop);
  for (class loop *inner = loop->inner; inner; inner = inner->next)
    for_each_loop_in(inner, visitor);
}

} // namespace

struct Ledger::File {
  double hard_bytes = 0, soft_bytes = 0; // for large gains, and for any
  double spare = spare_work;
  double whole_bytes = 0, whole_weight = 0; // at the start
  double weight = 0;                        // of the loops that are still open
  std::map<int, double> waiting; // that of each function still to come, by its declaration
};

// The first function with a loop finds all the others still waiting, or done and without one.
Ledger::File &Ledger::file_for(const Arguments &arguments) {
  static std::optional<File> file;
  if (file) return *file;
  file.emplace();
  std::map<function *, std::pair<double, double>> counted;
  double statements = 0;
  cgraph_node *node = nullptr;
  FOR_EACH_DEFINED_FUNCTION(node) {
    cgraph_node *owner = node->inlined_to ? node->inlined_to : node;
    function *code = body_behind(node);
    // The current function has taken in what was inlined into it.
    if (!code || DECL_EXTERNAL(owner->decl) || owner->in_other_partition ||
        (node != owner && owner->decl == cfun->decl))
      continue;
    auto [known, is_new] = counted.try_emplace(code);
    if (is_new) {
      Census census = census_of(code);
      known->second = {census.statements, census.weight()};
    }
    statements += known->second.first;
    if (is_excluded(arguments, node->decl) && is_excluded(arguments, owner->decl)) continue;
    file->waiting[DECL_UID(owner->decl)] += known->second.second;
    file->weight += known->second.second;
  }
  file->whole_weight = file->weight;
  constexpr double bytes_per_statement = 6.7;
  const double plain = statements * bytes_per_statement;
  const double most = std::min(most_growth * plain + bytes_for_any_file,
                               std::max(bearable_bytes, bearable_growth * plain));
  file->hard_bytes = file->whole_bytes = arguments.room.value_or(most);
  file->soft_bytes = arguments.room.value_or(
      std::min(most, std::max(comfortable_bytes, comfortable_growth * plain)));
  return *file;
}

Ledger::Ledger(const Arguments &arguments)
    : file_(file_for(arguments)), open_(census_of(cfun).loops) {
  file_.weight -= std::exchange(file_.waiting[DECL_UID(cfun->decl)], 0);
  for (const auto &loop : open_) file_.weight += loop.second.weight;
}

Ledger::~Ledger() {
  for (const auto &loop : open_) file_.weight -= loop.second.weight;
}

bool Ledger::can_afford(const Run &run) const {
  constexpr double work_per_statement = 0.25 * units_per_millisecond;
  return total_of(run).statements * work_per_statement <=
         static_cast<double>(allowance_for(run).work);
}

Ledger::Load Ledger::total_of(const Run &run) const {
  Load total;
  for (class loop *outer : run)
    for_each_loop_in(outer, [&](class loop *loop) {
      auto found = open_.find(loop->num);
      if (found == open_.end()) return;
      total.statements += found->second.statements;
      total.weight += found->second.weight;
    });
  return total;
}

Allowance Ledger::allowance_for(const Run &run) const {
  const double weight = std::max(1.0, total_of(run).weight);
  const double part = weight / std::max(weight, file_.weight);
  const double later = std::max(0.0, file_.weight - weight) / std::max(1.0, file_.whole_weight);
  const double most =
      std::max(file_.hard_bytes * part,
               std::min(file_.hard_bytes * most_parts * part,
                        file_.hard_bytes - file_.whole_bytes * later * kept_for_later));
  double share = std::min(most, file_.soft_bytes * part);
  return {share, most,
          static_cast<uint64_t>(share * work_per_byte / 2 + std::min(file_.spare, most_spare_work)),
          weight / std::max(weight, file_.whole_weight)};
}

void Ledger::charge(const Allowance &allowance, const Outcome &outcome) {
  auto take = [](double &account, double amount) { account = std::max(0.0, account - amount); };
  take(file_.hard_bytes, outcome.code_bytes);
  take(file_.soft_bytes, outcome.code_bytes);
  if (outcome.code) return;
  auto work = static_cast<double>(outcome.work);
  double spared = std::clamp(work - allowance.share * work_per_byte / 2, 0.0, file_.spare);
  take(file_.spare, spared);
  take(file_.soft_bytes, (work - spared) / work_per_byte);
}

void Ledger::close(const Run &run) {
  for (class loop *outer : run)
    for_each_loop_in(outer, [&](class loop *loop) {
      if (auto entry = open_.extract(loop->num)) file_.weight -= entry.mapped().weight;
    });
}

} // namespace looptile

#include "plugin/regroup/survey/phases.h"

#include "plugin/regroup/survey/subscripts.h"
#include "plugin/shell/scope.h"

namespace looptile::regroup {
namespace {

// Calls beyond this add nothing to the picture.
constexpr double most_calls = 1e4;

std::string phase_name(gimple *statement) {
  return "in " + function_name(current_function_decl) + " at line " +
         std::to_string(LOCATION_LINE(gimple_location(statement)));
}

bool may_be_vectorised(class loop *loop) {
  if (loop_depth(loop) == 0 || loop->inner != nullptr) return false;
  basic_block *body = get_loop_body(loop);
  const std::vector<basic_block> blocks(body, body + loop->num_nodes);
  free(body);
  for (basic_block block : blocks)
    for (gimple_stmt_iterator at = gsi_start_bb(block); !gsi_end_p(at); gsi_next(&at))
      if (is_gimple_call(gsi_stmt(at)) && gimple_has_side_effects(gsi_stmt(at)) &&
          !gimple_call_internal_p(gsi_stmt(at)) &&
          !gimple_call_builtin_p(gsi_stmt(at), BUILT_IN_NORMAL))
        return false;
  return true;
}

double share_of_iterations(basic_block block) {
  class loop *loop = block->loop_father;
  if (loop_depth(loop) == 0 || loop->latch == nullptr ||
      dominated_by_p(CDI_DOMINATORS, loop->latch, block))
    return 1;
  if (!block->count.initialized_p() || !loop->latch->count.nonzero_p()) return 0.5;
  return std::clamp(block->count.to_sreal_scale(loop->latch->count).to_double(), 0.001, 1.0);
}

class PhaseReader {
public:
  PhaseReader(Usage &usage, const Places &places, CallCount count)
      : usage(usage), count(count), subscripts(places, !count.known || count.calls > 1.5) {}

  void add(const Use &use);

private:
  Phase phase_around(gimple *statement);
  int phase_number(gimple *statement);

  Usage &usage;
  CallCount count;
  Subscripts subscripts;
  std::map<int, int> phases; // by loop number
};

Phase PhaseReader::phase_around(gimple *statement) {
  class loop *innermost = gimple_bb(statement)->loop_father;
  Phase phase{phase_name(statement), {}, count.calls, count.known, may_be_vectorised(innermost)};
  for (class loop *loop = innermost; loop_depth(loop) > 0; loop = loop_outer(loop))
    phase.trips.insert(phase.trips.begin(), subscripts.trips(loop));
  return phase;
}

int PhaseReader::phase_number(gimple *statement) {
  const auto [place, is_new] =
      phases.emplace(gimple_bb(statement)->loop_father->num, int(usage.phases.size()));
  if (is_new) usage.phases.push_back(phase_around(statement));
  return place->second;
}

void PhaseReader::add(const Use &use) {
  if (use.kind == Use::Kind::Clobber || use.kind == Use::Kind::Comparison) return;
  const Array &array = usage.arrays[use.place.array];
  basic_block block = gimple_bb(use.statement);
  Reference reference{0, use.place.array, use.field, use.writes, 1, {}, 0};
  if (use.kind == Use::Kind::Clear) {
    Phase phase = phase_around(use.statement);
    phase.trips.push_back(array.cells);
    phase.vectorisable = true;
    reference.phase = int(usage.phases.size());
    reference.terms = {{0, 1, Motion::Counter, int(phase.trips.size())}};
    usage.phases.push_back(phase);
  } else {
    reference.phase = phase_number(use.statement);
    reference.share = share_of_iterations(block);
    subscripts.describe(reference, use.place.cell, block->loop_father);
    // A loop that gathers waits on memory, in vectors or not.
    Phase &phase = usage.phases[reference.phase];
    for (const Term &term : reference.terms)
      if (term.motion == Motion::Irregular && term.depth == int(phase.trips.size()))
        phase.vectorisable = false;
  }
  if (use.kind != Use::Kind::Clear && use.kind != Use::Kind::WholeCell) {
    usage.references.push_back(reference);
    return;
  }
  for (reference.field = 0; reference.field < int(array.fields.size()); reference.field++)
    usage.references.push_back(reference);
}

} // namespace

CallCount CallCounts::of(cgraph_node *function) {
  if (function->inlined_to != nullptr) function = function->inlined_to;
  // Recursion finds this entry.
  const auto [place, is_new] = counts.emplace(function->get_uid(), CallCount{2, true});
  if (!is_new) return place->second;
  CallCount total{0, true};
  for (cgraph_edge *call = function->callers; call != nullptr; call = call->next_caller) {
    const CallCount caller = of(call->caller);
    total.calls += caller.calls * call->sreal_frequency().to_double();
    total.known &= caller.known;
  }
  if (function->callers == nullptr) total.known = MAIN_NAME_P(DECL_NAME(function->decl));
  total.calls = std::clamp(total.calls, 1.0, most_calls);
  return place->second = total;
}

void add_phases(Usage &usage, const Candidates &candidates, const FunctionUses &found,
                CallCount count) {
  const bool had_dominators = dom_info_available_p(CDI_DOMINATORS);
  loop_optimizer_init(AVOID_CFG_MODIFICATIONS);
  calculate_dominance_info(CDI_DOMINATORS);
  PhaseReader reader(usage, found.places, count);
  for (const Use &use : found.uses)
    if (!candidates[use.place.array].refusal) reader.add(use);
  loop_optimizer_finalize();
  if (!had_dominators) free_dominance_info(CDI_DOMINATORS);
}

} // namespace looptile::regroup

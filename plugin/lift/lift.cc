#include "analysis/lifting/resume.h"
#include "analysis/poly/budget.h"

#include "plugin/lift/lift.h"
#include "plugin/lift/reader.h"
#include "plugin/walks.h"

namespace looptile {
namespace {

constexpr size_t most_blocks_between = 32;

bool might_all_be_modelled(class loop *loop) {
  std::vector<basic_block> body = body_of(loop);
  return std::all_of(body.begin(), body.end(),
                     [](basic_block block) { return might_be_modelled(block); });
}

// The sibling that always runs next.
class loop *loop_after(class loop *loop) {
  std::vector<edge> exits = lifting::ordinary_exits(loop);
  if (!lifting::are_interchangeable(exits)) return nullptr;
  class loop *parent = loop_outer(loop), *next = nullptr;
  std::set<basic_block> seen;
  for (std::vector<basic_block> open{exits[0]->dest}; !open.empty();) {
    basic_block block = open.back();
    open.pop_back();
    class loop *home = block->loop_father;
    if (block == home->header && loop_outer(home) == parent && (!next || next == home)) {
      next = home;
    } else if (home != parent || block == parent->latch || seen.size() > most_blocks_between ||
               !might_be_modelled(block)) {
      return nullptr;
    } else if (seen.insert(block).second) {
      for (edge way : block->succs)
        if (!lifting::is_failure(way)) open.push_back(way->dest);
    }
  }
  if (!next || next == loop || !dominated_by_p(CDI_DOMINATORS, next->header, loop->header))
    return nullptr;
  return might_all_be_modelled(loop) && might_all_be_modelled(next) ? next : nullptr;
}

void refuse_to_speculate_calls(const Region &region) {
  for (const auto &[name, callee] : region.callees)
    if (!fndecl_built_in_p(callee, BUILT_IN_NORMAL))
      throw Refusal{Cause::DataExit,
                    "the loop may end early, and " + name + " might trap in a step after its last",
                    "let it be inlined"};
}

// The first edition speculates past every exit, once, from where the loop has run `lead_steps`.
void start_late(lifting::Reading &reading, int lead_steps) {
  if (reading.skips_stores)
    throw Refusal{Cause::DataExit,
                  "the loop may end early, and changes a variable whose address is taken"};
  std::map<int, tree> &trees = reading.origins.trees;
  for (int carried : reading.source.loops[0].carried)
    if (!trees.count(carried))
      throw Refusal{Cause::DataExit, "the loop may end early, and carries a complex scalar"};
  Region &region = reading.region;
  refuse_to_speculate_calls(region);
  region.exit = nullptr;
  region.lead_steps = lead_steps;
  for (const auto &[input, carried] : lifting::resume_after(reading.source, lead_steps))
    trees[input] = PHI_ARG_DEF_FROM_EDGE(SSA_NAME_DEF_STMT(trees.at(carried)),
                                         loop_latch_edge(region.loops.front()));
  reading.source.has_one_way_out = false;
  reading.source.is_resumed = true;
  reading.source.results.clear();
  reading.origins.results.clear();
  for (int carried : reading.source.loops[0].carried) {
    reading.source.results.push_back(reading.source.value_of(carried));
    reading.origins.results.push_back(trees.at(carried));
  }
}

LiftedNest modelled(lifting::Reading reading, const Case &which) {
  using namespace lifting;
  const Origins &origins = reading.origins;
  Model model =
      build_model(reading.source, GccOracle(reading.region, origins, which.is_first_edition));
  Region region = std::move(reading.region);
  for (const auto &[name, step] : model.inputs) region.inputs[name] = origins.trees.at(step);
  for (const auto &[name, origin] : model.outputs) region.outputs[name] = origins.results[origin];
  std::vector<Case> others;
  if (model.has_guessed_stride && !reading.source.is_resumed && !region.ending)
    others.push_back({false, 2, false});
  if (region.rejoining) others.push_back({false, 1, true});
  return {std::move(region), std::move(model.nest), reading.has_fine_points, which, others};
}

void refuse_inner_detours(const lifting::Source &source, size_t loops) {
  for (const lifting::Step &step : source.steps)
    if (step.kind == lifting::Step::Detour &&
        (step.loop != 0 || loops > 1 || !source.has_inner_loops(0)))
      throw Refusal{Cause::Call,
                    step.name.empty() ? "the loop holds a periodic task"
                                      : "the loop calls " + step.name,
                    "move it out of the loop", step.where};
}

// The new code runs the iterations between one detour and the next. Speculation costs several steps
// before it gains any, so the original loop then takes the first few.
void run_between_detours(lifting::Reading &reading, int lead_steps) {
  Region &region = reading.region;
  look_ahead(reading.source, lifting::GccOracle(region, reading.origins), lead_steps);
  region.recurs = true;
  region.lead_steps = reading.source.has_one_way_out ? 1 : lead_steps;
  if (!reading.source.has_one_way_out) refuse_to_speculate_calls(region);
}

// Reads the loops again for as long as a bolder manner has a chance.
LiftedNest lift_in(lifting::Manner manner, const std::vector<class loop *> &run, int lead_steps) {
  using lifting::Promotion;
  const Phase phase(Phase::Lifting);
  for (;;) {
    lifting::Reading reading = lifting::read_loops(run, manner);
    const bool has_detours = reading.source.has_detours();
    if (manner.promotes == Promotion::None && reading.could_promote &&
        (has_detours || reading.moves_pointers || manner.resumes)) {
      manner.promotes = Promotion::Unconditional;
      continue;
    }
    refuse_inner_detours(reading.source, run.size());
    if (has_detours && !std::exchange(manner.resumes, true)) continue;
    const bool could_promote = reading.could_promote || manner.promotes == Promotion::Unconditional;
    try {
      if (manner.resumes) run_between_detours(reading, lead_steps);
      try {
        return modelled(reading, manner);
      } catch (const lifting::EndsEarly &) {
        if (manner.is_whole_function) throw Refusal{Cause::DataExit, "data ends a loop"};
        if (!manner.is_first_edition) {
          manner.resumes = true;
          continue;
        }
        start_late(reading, lead_steps);
        return modelled(std::move(reading), manner);
      }
    } catch (const Refusal &refusal) {
      const bool may_help = refusal.cause == Cause::DataExit || refusal.cause == Cause::Pointer ||
                            (refusal.cause == Cause::Call && has_detours);
      if (!may_help || !could_promote || manner.promotes == Promotion::All) throw;
      manner.promotes = Promotion::All;
    }
  }
}

} // namespace

bool might_be_modelled(gimple *statement) {
  auto *call = dyn_cast<gcall *>(statement);
  if (!call || !gimple_vdef(call) || gimple_call_internal_p(call, IFN_GOMP_SIMD_LANE)) return true;
  if (lifting::is_cshift(call)) return true;
  if (const lifting::Callee *callee = lifting::callee_of(call)) return !callee->has_detours;
  return gimple_call_builtin_p(call, BUILT_IN_NORMAL) && gimple_call_fnspec(call).known_p();
}

bool might_be_modelled(basic_block block) {
  const std::vector<gimple *> all = statements_in(block);
  return std::all_of(all.begin(), all.end(), [](gimple *each) { return might_be_modelled(each); });
}

bool shifts_outside_loops() {
  if (!VOID_TYPE_P(TREE_TYPE(DECL_RESULT(cfun->decl))) ||
      !single_pred_p(EXIT_BLOCK_PTR_FOR_FN(cfun)))
    return false;
  basic_block block = nullptr;
  FOR_EACH_BB_FN(block, cfun) {
    const std::vector<gimple *> all = statements_in(block);
    if (!loop_outer(block->loop_father) && std::any_of(all.begin(), all.end(), lifting::is_cshift))
      return true;
  }
  return false;
}

std::vector<std::vector<class loop *>> runs_of_loops(class loop *parent) {
  std::vector<class loop *> loops;
  for (class loop *loop = parent->inner; loop; loop = loop->next) loops.push_back(loop);
  std::sort(loops.begin(), loops.end(),
            [](class loop *a, class loop *b) { return a->num < b->num; });
  std::map<class loop *, class loop *> followers;
  std::set<class loop *> following;
  for (class loop *loop : loops)
    if (class loop *next = loops.size() > 1 ? loop_after(loop) : nullptr;
        next && following.insert(next).second)
      followers[loop] = next;

  std::vector<std::vector<class loop *>> runs;
  for (class loop *first : loops) {
    if (following.count(first)) continue;
    runs.push_back({first});
    while (followers.count(runs.back().back()))
      runs.back().push_back(followers.at(runs.back().back()));
  }
  return runs;
}

LiftedNest lift(const std::vector<class loop *> &run, int lead_steps, Case which) {
  return lift_in({which}, run, lead_steps);
}

std::string identity_of(const LiftedNest &lifted, int lead_steps) {
  if (!lifted.has_fine_points) return describe(lifted.nest);
  lifting::Manner coarse{lifted.which};
  coarse.skips_fine_points = true;
  try {
    return describe(lift_in(coarse, lifted.region.loops, lead_steps).nest);
  } catch (const Refusal &) { // then no earlier release had a name for it
    return describe(lifted.nest);
  }
}

} // namespace looptile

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

// Speculation costs several steps before it gains any, so the original loop takes the first few.
void start_late(lifting::Reading &reading, int lead_steps) {
  if (reading.skips_stores)
    throw Refusal{Cause::DataExit,
                  "the loop may end early, and changes a variable whose address is taken"};
  std::map<int, tree> &trees = reading.origins.trees;
  for (int carried : reading.source.loops[0].carried)
    if (!trees.count(carried))
      throw Refusal{Cause::DataExit, "the loop may end early, and carries a complex scalar"};
  Region &region = reading.region;
  for (const auto &[name, callee] : region.callees)
    if (!fndecl_built_in_p(callee, BUILT_IN_NORMAL))
      throw Refusal{Cause::DataExit,
                    "the loop may end early, and " + name + " might trap in a step after its last",
                    "let it be inlined"};
  region.exit = nullptr;
  region.lead_steps = lead_steps;
  for (const auto &[input, carried] : lifting::resume_after(reading.source, lead_steps))
    trees[input] = PHI_ARG_DEF_FROM_EDGE(SSA_NAME_DEF_STMT(trees.at(carried)),
                                         loop_latch_edge(region.loops.front()));
  reading.source.has_one_way_out = false;
}

LiftedNest modelled(lifting::Reading reading, int lead_steps) {
  using namespace lifting;
  const Origins &origins = reading.origins;
  GccOracle oracle(reading.region, origins);
  Model model = build_model(reading.source, oracle);
  if (model.nest.early_exit) {
    start_late(reading, lead_steps);
    model = build_model(reading.source, oracle);
  }

  Region region = std::move(reading.region);
  for (const auto &[name, step] : model.inputs) region.inputs[name] = origins.trees.at(step);
  for (const auto &[name, origin] : model.outputs)
    region.outputs[name] = region.exit ? origins.results[origin] : origins.trees.at(origin);
  return {std::move(region), std::move(model.nest), reading.has_fine_points};
}

LiftedNest lift_in(lifting::Manner manner, const std::vector<class loop *> &run, int lead_steps) {
  const Phase phase(Phase::Lifting);
  lifting::Reading reading = lifting::read_loops(run, manner);
  if (!reading.could_promote) return modelled(std::move(reading), lead_steps);
  try {
    return modelled(std::move(reading), lead_steps);
  } catch (const Refusal &refusal) {
    if (refusal.cause != Cause::DataExit && refusal.cause != Cause::Pointer) throw;
    manner.promotes = true;
    return modelled(lifting::read_loops(run, manner), lead_steps);
  }
}

} // namespace

bool might_be_modelled(basic_block block) {
  for (gimple *statement : statements_in(block))
    if (auto *call = dyn_cast<gcall *>(statement);
        call && gimple_vdef(call) && !lifting::callee_of(call))
      if (!gimple_call_builtin_p(call, BUILT_IN_NORMAL) || !gimple_call_fnspec(call).known_p())
        return false;
  return true;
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

LiftedNest lift(const std::vector<class loop *> &run, int lead_steps) {
  return lift_in({}, run, lead_steps);
}

std::string identity_of(const LiftedNest &lifted, int lead_steps) {
  if (!lifted.has_fine_points) return describe(lifted.nest);
  lifting::Manner coarse;
  coarse.skips_fine_points = true;
  try {
    return describe(lift_in(coarse, lifted.region.loops, lead_steps).nest);
  } catch (const Refusal &) { // then no earlier release had a name for it
    return describe(lifted.nest);
  }
}

} // namespace looptile

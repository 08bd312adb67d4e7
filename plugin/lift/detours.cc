#include "plugin/lift/detours.h"

#include "plugin/lift/callees.h"
#include "plugin/lift/lift.h"
#include "plugin/lift/trees.h"
#include "plugin/walks.h"

namespace looptile::lifting {
namespace {

using Blocks = std::set<basic_block>;

// Shorter periods are unrolled.
constexpr int64_t shortest_period = 5;

const Callee *callee_in(gimple *statement) {
  auto *call = dyn_cast<gcall *>(statement);
  return call ? callee_of(call) : nullptr;
}

gimple *barrier_in(basic_block block, class loop *loop) {
  for (gimple *statement : statements_in(block)) {
    // A function with detours of its own belongs in the loop only if every iteration calls it.
    const bool is_regular =
        block->loop_father == loop && callee_in(statement) &&
        (!loop_outer(loop) || dominated_by_p(CDI_DOMINATORS, loop->latch, block));
    // The Reader has its own way round Fortran's reallocation.
    if (!is_regular && !is_call_to(statement, BUILT_IN_REALLOC) && !might_be_modelled(statement))
      return statement;
  }
  return nullptr;
}

gassign *definition_of(tree value) {
  return TREE_CODE(value) == SSA_NAME ? dyn_cast<gassign *>(SSA_NAME_DEF_STMT(value)) : nullptr;
}

// A variable, in a register or in memory, and no element of an array.
bool is_plain_scalar(tree value) {
  gassign *definition = definition_of(value);
  if (!definition) return true;
  tree operand = gimple_assign_rhs1(definition);
  if (!gimple_assign_load_p(definition))
    return is_plain_scalar(operand) &&
           (!gimple_assign_rhs2(definition) || CONSTANT_CLASS_P(gimple_assign_rhs2(definition)));
  while (TREE_CODE(operand) == COMPONENT_REF) operand = TREE_OPERAND(operand, 0);
  return DECL_P(operand) ||
         (TREE_CODE(operand) == MEM_REF && !definition_of(TREE_OPERAND(operand, 0)));
}

// The one way into the block is `step % period == constant`.
bool is_periodic(basic_block block) {
  if (!single_pred_p(block)) return false;
  auto *test = safe_dyn_cast<gcond *>(gsi_stmt(gsi_last_nondebug_bb(single_pred(block))));
  const bool holds = (single_pred_edge(block)->flags & EDGE_TRUE_VALUE) != 0;
  if (!test || gimple_cond_code(test) != (holds ? EQ_EXPR : NE_EXPR)) return false;
  gassign *rest = definition_of(gimple_cond_lhs(test));
  if (!rest) return false;
  const tree_code code = gimple_assign_rhs_code(rest);
  tree period = gimple_assign_rhs2(rest);
  const bool is_remainder = code == TRUNC_MOD_EXPR || code == FLOOR_MOD_EXPR;
  if (!is_remainder && code != BIT_AND_EXPR) return false;
  const bool is_long = tree_fits_shwi_p(period)
                           ? tree_to_shwi(period) >= shortest_period &&
                                 (is_remainder || pow2p_hwi(tree_to_uhwi(period) + 1))
                           : is_remainder;
  return is_long && is_plain_scalar(gimple_assign_rhs1(rest));
}

// Such as a residual at every tenth step. As a mask it would cost every step the whole work.
bool starts_periodic_task(basic_block start, const std::vector<basic_block> &body,
                          class loop *loop) {
  if (start->loop_father != loop || !is_periodic(start)) return false;
  for (basic_block block : body) {
    if (!dominated_by_p(CDI_DOMINATORS, block, start)) continue;
    if (block->loop_father != loop || (loop_outer(loop) && loop_exits_from_bb_p(loop, block)))
      return true;
    for (gimple *statement : statements_in(block))
      if (const Callee *callee = callee_in(statement); callee && !callee->source.loops.empty())
        return true;
  }
  return false;
}

Blocks reached_from(basic_block start, const Blocks &allowed, bool is_forward, basic_block end) {
  Blocks reached;
  for (std::vector<basic_block> open{start}; !open.empty();) {
    basic_block block = open.back();
    open.pop_back();
    if (!allowed.count(block) || !reached.insert(block).second || block == end) continue;
    for (edge way : is_forward ? block->succs : block->preds)
      if (!(way->flags & EDGE_COMPLEX)) open.push_back(is_forward ? way->dest : way->src);
  }
  return reached;
}

// The blocks on the ways from the header to the latch that meet no barrier.
Blocks main_road(class loop *loop, const std::vector<basic_block> &body) {
  Blocks open(body.begin(), body.end());
  for (basic_block block : body) {
    if (block->index < NUM_FIXED_BLOCKS ||
        (!barrier_in(block, loop) && !starts_periodic_task(block, body, loop)))
      continue;
    if (block->loop_father == loop)
      open.erase(block);
    else
      open.erase(superloop_at_depth(block->loop_father, loop_depth(loop) + 1)->header);
  }
  return reached_from(loop->latch, reached_from(loop->header, open, true, loop->latch), false,
                      loop->header);
}

// The first on some way from the block.
gimple *barrier_from(basic_block start, const Blocks &blocks, class loop *loop) {
  std::vector<basic_block> open{start};
  for (size_t next = 0; next < open.size(); ++next) {
    if (gimple *barrier = barrier_in(open[next], loop)) return barrier;
    for (edge way : open[next]->succs)
      if (blocks.count(way->dest) && !std::count(open.begin(), open.end(), way->dest))
        open.push_back(way->dest);
  }
  return nullptr;
}

} // namespace

Detours detours_in(class loop *loop) {
  const std::vector<basic_block> body = body_of(loop);
  const Blocks road = main_road(loop, body);
  Detours detours;
  if (!road.count(loop->header)) return detours;
  for (basic_block block : body)
    if (!road.count(block)) detours.blocks.insert(block);
  for (basic_block block : road)
    for (edge way : block->succs)
      if (detours.blocks.count(way->dest) && !(way->flags & EDGE_COMPLEX) && !is_failure(way))
        detours.ways[way] = barrier_from(way->dest, detours.blocks, loop);
  return detours;
}

bool is_impassable(class loop *loop) { return !main_road(loop, body_of(loop)).count(loop->header); }

} // namespace looptile::lifting

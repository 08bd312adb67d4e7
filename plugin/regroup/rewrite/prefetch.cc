#include "plugin/regroup/rewrite/prefetch.h"

namespace looptile::regroup {
namespace {

// In iterations: about as many misses as a core keeps in flight.
constexpr int distance = 32;
constexpr int deepest_index = 12;
constexpr int most_lines = 4;

// The size of a cache line, by the table's DECL_UID.
std::map<unsigned, int64_t> &marked_tables() {
  static std::map<unsigned, int64_t> tables;
  return tables;
}

std::vector<basic_block> blocks_of(class loop *loop) {
  basic_block *body = get_loop_body_in_dom_order(loop);
  std::vector<basic_block> blocks(body, body + loop->num_nodes);
  free(body);
  return blocks;
}

// The `table[index]` at the bottom of the statement's load or store, or null.
tree marked_record(gimple *statement) {
  if (!gimple_assign_single_p(statement)) return NULL_TREE;
  for (tree part : {gimple_assign_lhs(statement), gimple_assign_rhs1(statement)})
    for (; handled_component_p(part); part = TREE_OPERAND(part, 0))
      if (tree base = TREE_OPERAND(part, 0);
          TREE_CODE(part) == ARRAY_REF && VAR_P(base) && marked_tables().count(DECL_UID(base)) != 0)
        return part;
  return NULL_TREE;
}

// Whether every iteration that the exit test promises will take place.
bool runs_to_its_end(class loop *loop) {
  for (basic_block block : blocks_of(loop)) {
    if ((block->flags & BB_IRREDUCIBLE_LOOP) != 0) return false;
    if (block->loop_father != loop && block == block->loop_father->header &&
        !finite_loop_p(block->loop_father))
      return false;
    for (gimple_stmt_iterator at = gsi_start_bb(block); !gsi_end_p(at); gsi_next(&at)) {
      gimple *statement = gsi_stmt(at);
      const bool sets_errno_at_most = gimple_call_builtin_p(statement, BUILT_IN_SQRT) ||
                                      gimple_call_builtin_p(statement, BUILT_IN_SQRTF);
      if (gimple_code(statement) == GIMPLE_ASM ||
          (gimple_has_side_effects(statement) && !gimple_clobber_p(statement) &&
           !gimple_call_builtin_p(statement, BUILT_IN_PREFETCH) && !sets_errno_at_most))
        return false;
    }
  }
  return true;
}

// Values as they will be some iterations from now, or in the last one if that comes sooner. The
// expressions may be evaluated at the top of the loop.
class Foresight {
public:
  Foresight(class loop *loop, tree latch_runs);

  // Null where it cannot be told.
  tree value_ahead(tree value, int depth = 0);

private:
  tree load_ahead(gassign *load);

  class loop *loop;
  tree iteration_ahead;
};

Foresight::Foresight(class loop *loop, tree latch_runs) : loop(loop) {
  tree iteration = make_ssa_name(sizetype);
  gphi *phi = create_phi_node(iteration, loop->header);
  gassign *step = gimple_build_assign(make_ssa_name(sizetype), PLUS_EXPR, iteration, size_one_node);
  gimple_stmt_iterator top = gsi_after_labels(loop->header);
  gsi_insert_before(&top, step, GSI_SAME_STMT);
  add_phi_arg(phi, size_zero_node, loop_preheader_edge(loop), UNKNOWN_LOCATION);
  add_phi_arg(phi, gimple_assign_lhs(step), loop_latch_edge(loop), UNKNOWN_LOCATION);
  tree later = fold_build2(PLUS_EXPR, sizetype, iteration, size_int(distance));
  iteration_ahead = fold_build2(MIN_EXPR, sizetype, later, latch_runs);
}

// The load must come before the exit test, so that the last iteration makes it too.
tree Foresight::load_ahead(gassign *load) {
  tree reference = gimple_assign_rhs1(load);
  innermost_loop_behavior walk;
  if (gimple_bb(load)->loop_father != loop ||
      !dominated_by_p(CDI_DOMINATORS, single_exit(loop)->src, gimple_bb(load)) ||
      may_be_nonaddressable_p(reference) || !dr_analyze_innermost(&walk, reference, loop, load) ||
      integer_zerop(walk.step))
    return NULL_TREE;
  tree offset =
      fold_build2(MULT_EXPR, sizetype, iteration_ahead, fold_convert(sizetype, walk.step));
  for (tree part : {walk.offset, walk.init})
    offset = fold_build2(PLUS_EXPR, sizetype, offset, fold_convert(sizetype, part));
  if (tree base = get_base_address(reference); DECL_P(base)) TREE_ADDRESSABLE(base) = 1;
  return build2(MEM_REF, build_aligned_type(TREE_TYPE(reference), get_object_alignment(reference)),
                fold_build_pointer_plus(walk.base_address, offset),
                build_int_cst(reference_alias_ptr_type(reference), 0));
}

// The loop may yet change an index that is read early, so no operation here may trap or overflow.
tree Foresight::value_ahead(tree value, int depth) {
  if (!INTEGRAL_TYPE_P(TREE_TYPE(value)) || depth > deepest_index) return NULL_TREE;
  if (expr_invariant_in_loop_p(loop, value)) return value;
  auto *assign = dyn_cast<gassign *>(SSA_NAME_DEF_STMT(value));
  if (assign == nullptr) return NULL_TREE;
  if (gimple_assign_load_p(assign)) return load_ahead(assign);

  tree type = TREE_TYPE(value);
  const tree_code code = gimple_assign_rhs_code(assign);
  tree left = value_ahead(gimple_assign_rhs1(assign), depth + 1);
  if (left == NULL_TREE) return NULL_TREE;
  if (CONVERT_EXPR_CODE_P(code) || code == SSA_NAME) return fold_convert(type, left);
  tree right = gimple_assign_rhs2(assign);
  switch (code) {
  case LSHIFT_EXPR:
  case RSHIFT_EXPR:
  case TRUNC_DIV_EXPR:
  case TRUNC_MOD_EXPR:
    if (TREE_CODE(right) != INTEGER_CST || tree_int_cst_sgn(right) <= 0) return NULL_TREE;
    return fold_build2(code, type, left, right);
  case BIT_AND_EXPR:
  case BIT_IOR_EXPR:
  case BIT_XOR_EXPR:
  case MINUS_EXPR:
  case MULT_EXPR:
  case PLUS_EXPR: {
    right = value_ahead(right, depth + 1);
    if (right == NULL_TREE) return NULL_TREE;
    tree wrapping = unsigned_type_for(type);
    return fold_convert(type, fold_build2(code, wrapping, fold_convert(wrapping, left),
                                          fold_convert(wrapping, right)));
  }
  default: return NULL_TREE;
  }
}

void insert_prefetch(class loop *loop, tree table, tree index, location_t where) {
  const int64_t line_bytes = marked_tables().at(DECL_UID(table));
  const int64_t size = int_size_in_bytes(TREE_TYPE(TREE_TYPE(table)));
  TREE_ADDRESSABLE(table) = 1;
  gimple_stmt_iterator at = gsi_after_labels(loop->header);
  const auto evaluate = [&](tree value) {
    return force_gimple_operand_gsi(&at, unshare_expr(value), true, NULL_TREE, true, GSI_SAME_STMT);
  };
  tree offset = fold_build2(MULT_EXPR, sizetype, fold_convert(sizetype, index), size_int(size));
  tree record = evaluate(fold_build_pointer_plus(build_fold_addr_expr(table), offset));
  for (int64_t start = 0; start < std::min<int64_t>(size, most_lines * line_bytes);
       start += line_bytes) {
    gcall *call = gimple_build_call(builtin_decl_explicit(BUILT_IN_PREFETCH), 1,
                                    evaluate(fold_build_pointer_plus_hwi(record, start)));
    gimple_set_location(call, where);
    gsi_insert_before(&at, call, GSI_SAME_STMT);
  }
}

// How often the loop goes round, computed on its way in; or null.
tree count_latch_runs(class loop *loop) {
  tree_niter_desc count;
  edge exit = single_exit(loop);
  if (exit == nullptr || !runs_to_its_end(loop) ||
      !number_of_iterations_exit(loop, exit, &count, false))
    return NULL_TREE;
  tree runs = fold_build3(COND_EXPR, sizetype, count.may_be_zero, size_zero_node,
                          fold_convert(sizetype, count.niter));
  gimple_seq statements = nullptr;
  runs = force_gimple_operand(rewrite_to_non_trapping_overflow(unshare_expr(runs)), &statements,
                              true, NULL_TREE);
  gsi_insert_seq_on_edge_immediate(loop_preheader_edge(loop), statements);
  return runs;
}

bool prefetch_in(class loop *loop) {
  std::vector<std::pair<gimple *, tree>> records; // each with its first use
  for (basic_block block : blocks_of(loop)) {
    // What most iterations pass by is not worth fetching.
    if (block->count < loop->header->count.apply_scale(1, 3)) continue;
    for (gimple_stmt_iterator at = gsi_start_bb(block); !gsi_end_p(at); gsi_next(&at)) {
      tree record = marked_record(gsi_stmt(at));
      if (record == NULL_TREE || expr_invariant_in_loop_p(loop, TREE_OPERAND(record, 1))) continue;
      if (std::none_of(records.begin(), records.end(), [&](const auto &seen) {
            return operand_equal_p(seen.second, record, OEP_ADDRESS_OF);
          }))
        records.emplace_back(gsi_stmt(at), record);
    }
  }
  tree latch_runs = records.empty() ? NULL_TREE : count_latch_runs(loop);
  if (latch_runs == NULL_TREE) return false;

  Foresight foresight(loop, latch_runs);
  for (const auto &[statement, record] : records)
    if (tree ahead = foresight.value_ahead(TREE_OPERAND(record, 1)))
      insert_prefetch(loop, TREE_OPERAND(record, 0), ahead, gimple_location(statement));
  return true;
}

} // namespace

void mark_for_prefetching(tree table, int line_bytes) {
  marked_tables()[DECL_UID(table)] = line_bytes;
}

bool is_any_table_marked() { return !marked_tables().empty(); }

bool prefetch_records() {
  if (!targetm.have_prefetch() || !builtin_decl_explicit_p(BUILT_IN_PREFETCH)) return false;
  bool changed = false;
  for (unsigned number = 1; number < number_of_loops(cfun); number++)
    if (class loop *loop = get_loop(cfun, number)) changed |= prefetch_in(loop);
  if (changed) mark_virtual_operands_for_renaming(cfun);
  return changed;
}

} // namespace looptile::regroup

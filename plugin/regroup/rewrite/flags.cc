#include "plugin/regroup/rewrite/flags.h"

#include "plugin/walks.h"

namespace looptile::regroup {
namespace {

std::set<unsigned> &guarded_tables() {
  static std::set<unsigned> uids;
  return uids;
}

std::vector<tree> values_stored_in_tables() {
  std::vector<tree> values;
  basic_block block = nullptr;
  FOR_EACH_BB_FN(block, cfun)
  for (gimple *statement : statements_in(block)) {
    if (!gimple_assign_single_p(statement) || !gimple_store_p(statement)) continue;
    tree base = get_base_address(gimple_assign_lhs(statement));
    if (VAR_P(base) && guarded_tables().count(DECL_UID(base)) != 0)
      values.push_back(gimple_assign_rhs1(statement));
  }
  return values;
}

// The floating-point operations that `values` come from, by their codes.
std::multimap<tree_code, gimple *> operations_behind(std::vector<tree> values) {
  std::multimap<tree_code, gimple *> operations;
  std::set<unsigned> seen;
  while (!values.empty()) {
    tree value = values.back();
    values.pop_back();
    if (TREE_CODE(value) != SSA_NAME || SSA_NAME_IS_DEFAULT_DEF(value) ||
        !seen.insert(SSA_NAME_VERSION(value)).second)
      continue;
    gimple *definition = SSA_NAME_DEF_STMT(value);
    if (gimple_assign_load_p(definition)) continue;
    if (is_gimple_assign(definition) && SCALAR_FLOAT_TYPE_P(TREE_TYPE(value)))
      operations.emplace(gimple_assign_rhs_code(definition), definition);
    ssa_op_iter operands;
    use_operand_p use = nullptr;
    FOR_EACH_PHI_OR_STMT_USE(use, definition, operands, SSA_OP_USE)
    values.push_back(USE_FROM_PTR(use));
  }
  return operations;
}

// Parentheses cost nothing, and the vectoriser pairs them only with each other.
void parenthesise(gimple *operation) {
  tree result = gimple_assign_lhs(operation), inner = make_ssa_name(TREE_TYPE(result));
  gimple_assign_set_lhs(operation, inner);
  update_stmt(operation);
  gimple *outer = gimple_build_assign(result, PAREN_EXPR, inner);
  gimple_set_location(outer, gimple_location(operation));
  gimple_stmt_iterator at = gsi_for_stmt(operation);
  gsi_insert_after(&at, outer, GSI_SAME_STMT);
}

} // namespace

void guard_flags_of(tree table) { guarded_tables().insert(DECL_UID(table)); }

bool is_any_table_guarded() { return !guarded_tables().empty(); }

void keep_differences_from_sums() {
  std::multimap<tree_code, gimple *> operations = operations_behind(values_stored_in_tables());
  if (operations.count(PLUS_EXPR) == 0) return;
  for (const auto &[code, operation] : operations)
    // One that may throw ends its block, and is never vectorised.
    if (code == MINUS_EXPR && !stmt_ends_bb_p(operation)) parenthesise(operation);
}

} // namespace looptile::regroup

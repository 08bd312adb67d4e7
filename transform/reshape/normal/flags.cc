#include "transform/reshape/normal/rewrites.h"

namespace looptile {
namespace {

// The Bool that an integer stands for, where it can only be 0 or 1.
Expr as_flag(const Expr &value) {
  if (value->op == Op::Convert) return value[0]->type.kind == Type::Bool ? value[0] : Expr();
  const int64_t number = integer_value(value).value_or(-1);
  return number == 0 || number == 1 ? truth(number == 1) : Expr();
}

Expr without_select(const Expr &node) {
  if (node->op != Op::Select || !node->type.is_integer()) return node;
  const Expr &test = node[0], &raised = node[1], &otherwise = node[2];
  if (raised->op == Op::Add && raised[0] == otherwise && integer_value(raised[1]) == 1)
    return binary(Op::Add, otherwise, convert(node->type, test));
  const Expr first = as_flag(raised), second = as_flag(otherwise);
  if (!first || !second) return node;
  const Expr if_not = is_true(first) ? second : both(unary(Op::Not, test), second);
  return convert(node->type, either(both(test, first), if_not));
}

} // namespace

void compute_flags(Nest &nest) {
  for (Statement &statement : nest.statements)
    statement.value = rewrite(statement.value, without_select);
}

} // namespace looptile

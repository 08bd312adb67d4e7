#include "analysis/nest/steps_ahead.h"

namespace looptile {
namespace {

constexpr const char *function_name = "_steps_ahead";

} // namespace

Expr StepsAhead::current(size_t scalar, Type type) {
  return symbol(type, "_now_" + std::to_string(scalar));
}

Expr StepsAhead::at_first(const Expr &value) const {
  return rewrite(value, [&](const Expr &node) {
    for (size_t scalar = 0; scalar < scalars.size() && node->op == Op::Symbol; ++scalar)
      if (node == current(scalar, node->type)) return scalars[scalar].first;
    return node;
  });
}

Expr StepsAhead::as_value() const {
  ExprNode node{Op::Call, index_type, {truth(true), goes_on}, 0, function_name};
  for (const auto &[first, next] : scalars)
    node.operands.insert(node.operands.end(), {first, next});
  return Expr(std::move(node));
}

std::optional<StepsAhead> StepsAhead::of(const Expr &value) {
  if (value->op != Op::Call || value->name != function_name) return std::nullopt;
  StepsAhead ahead{value[1], {}};
  for (size_t operand = 2; operand < value->operands.size(); operand += 2)
    ahead.scalars.push_back({value[operand], value[operand + 1]});
  return ahead;
}

} // namespace looptile

#include "transform/code/ranges.h"

namespace looptile {

namespace {

Expr joined(Op op, const Expr &so_far, const Expr &next) {
  return so_far ? binary(op, so_far, next) : next;
}

} // namespace

Expr holds(const Polyhedron &condition) {
  Expr all = truth(true);
  for (const Affine &constraint : condition.constraints())
    all = binary(Op::And, all, is_nonnegative(constraint));
  return all;
}

std::optional<Affine> as_affine(const Expr &value) {
  if (auto known = integer_value(value)) return Affine(*known);
  if (value->op == Op::Symbol) return Affine::symbol(value->name);
  if (value->op != Op::Add && value->op != Op::Sub && value->op != Op::Mul) return std::nullopt;
  std::optional<Affine> a = as_affine(value[0]), b = as_affine(value[1]);
  if (!a || !b || (value->op == Op::Mul && !b->is_constant())) return std::nullopt;
  return value->op == Op::Mul ? *a * b->constant() : value->op == Op::Add ? *a + *b : *a - *b;
}

std::optional<int64_t> constant_count(const Range &range) {
  std::optional<Affine> low = as_affine(range.low), high = as_affine(range.high);
  if (!low || !high || !(*high - *low).is_constant()) return std::nullopt;
  return (*high - *low).constant() + 1;
}

Expr is_not_empty(const Range &range) {
  std::optional<Affine> low = as_affine(range.low), high = as_affine(range.high);
  Expr has_values =
      low && high ? is_nonnegative(*high - *low) : binary(Op::LessEqual, range.low, range.high);
  return binary(Op::And, range.is_entered, has_values);
}

Range range_of(const Polyhedron &points, const std::string &variable) {
  Range range{variable, points, {}, {}, truth(true)};
  for (const Affine &constraint : points.constraints()) {
    int64_t factor = constraint.coefficient(variable);
    Affine rest = constraint.without(variable);
    Expr divisor = index_constant(std::abs(factor));
    if (factor == 0)
      range.is_entered = binary(Op::And, range.is_entered, is_nonnegative(rest));
    else if (factor > 0)
      range.low =
          joined(Op::Max, range.low, binary(Op::FloorDiv, to_expr(factor - 1 - rest), divisor));
    else
      range.high = joined(Op::Min, range.high, binary(Op::FloorDiv, to_expr(rest), divisor));
  }
  return range;
}

} // namespace looptile

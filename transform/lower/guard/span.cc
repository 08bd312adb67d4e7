#include "transform/lower/guard/span.h"

#include <algorithm>

namespace looptile {
namespace {

constexpr Type unsigned_index{Type::Unsigned, 64};
// On one side of a box, so that the sides and a cell add up without overflow.
constexpr int64_t longest_side = int64_t{1} << 57;

Expr is_between_zero_and(const Expr &value, int64_t most) {
  return binary(Op::LessEqual, convert(unsigned_index, value), constant(unsigned_index, most));
}

Expr step_of(const Side &side) { return unary(Op::Abs, side.stride); }

Expr length_of(const Side &side) { return binary(Op::Mul, side.extent.spread, step_of(side)); }

Expr is_short(const Side &side) {
  auto step = integer_value(step_of(side));
  if (step && *step > 0) {
    int64_t most = longest_side / *step;
    return side.extent.magnitude <= most ? truth(true)
                                         : is_between_zero_and(side.extent.spread, most);
  }
  return both(unary(Op::Not, binary(Op::MulOverflows, side.extent.spread, step_of(side))),
              is_between_zero_and(length_of(side), longest_side));
}

// Whether each side steps over all that lies inside it.
Expr sides_nest(const std::vector<Side> &sides, const Bytes &cell) {
  Expr nests = truth(true), inside = binary(Op::Sub, cell.end, cell.first);
  for (auto side = sides.rbegin(); side != sides.rend(); ++side) {
    if (integer_value(side->extent.spread) == 0) continue;
    nests = both(nests, binary(Op::LessEqual, inside, step_of(*side)));
    inside = binary(Op::Add, inside, length_of(*side));
  }
  return nests;
}

bool leaves_gaps(const Expr &period, const Expr &width) {
  return integer_value(binary(Op::Less, width, period)) != 0;
}

Expr distance(const Span &from, const Span &to) {
  return binary(Op::Sub, as_number(to.start), as_number(from.start));
}

// As are_interleaved, by the period of `a`.
Expr fits_gaps(const Span &a, const Span &b) {
  if (!a.period) return truth(false);
  Expr width =
      b.period ? select(binary(Op::Equal, a.period, b.period), b.width, b.length) : b.length;
  Expr period = binary(Op::Max, a.period, index_constant(1));
  Expr ahead = convert(index_type, convert({Type::Signed, a.start->type.bits}, distance(a, b)));
  Expr rest = binary(Op::Rem, ahead, period);
  Expr phase =
      select(binary(Op::Less, rest, index_constant(0)), binary(Op::Add, rest, period), rest);
  return both(binary(Op::LessEqual, a.width, phase),
              binary(Op::LessEqual, width, binary(Op::Sub, period, phase)));
}

} // namespace

Bytes fields_of(const std::vector<Use> &uses) {
  int64_t first = INT64_MAX, end = INT64_MIN;
  for (const Use &use : uses) {
    first = std::min(first, use.cell->access.field);
    end = std::max(end, checked_add(use.cell->access.field, use.cell->type.bytes()));
  }
  return {index_constant(first), index_constant(end)};
}

Span span_of(const Nest &nest, const Expr &base, const std::vector<Side> &sides, const Bytes &cell,
             CodeBuilder &code) {
  Span span{base, binary(Op::Sub, cell.end, cell.first)};
  Expr fits = truth(true), first = cell.first;
  if (!integer_value(span.length)) fits = is_between_zero_and(span.length, longest_side);
  for (auto side = sides.rbegin(); side != sides.rend(); ++side) {
    Expr is_downward = binary(Op::Less, side->stride, index_constant(0));
    Expr lowest = select(is_downward, side->extent.high, side->extent.low);
    first = binary(Op::Add, first, binary(Op::Mul, lowest, side->stride));
    if (integer_value(side->extent.spread) == 0) continue;
    fits = both(fits, is_short(*side));
    bool has_gaps = leaves_gaps(step_of(*side), span.length);
    span.period = has_gaps ? step_of(*side) : Expr();
    span.width = has_gaps ? span.length : Expr();
    span.length = binary(Op::Add, span.length, length_of(*side));
  }
  if (int bits = nest.semantics.pointer_bits; bits < 64)
    fits = both(fits, is_between_zero_and(span.length, (int64_t{1} << (bits - 1)) - 1));
  code.require(fits, "each array fits the address space");
  span.start = code.variable("start", offset(base, first));
  if (!integer_value(span.length)) span.length = code.variable("length", span.length);
  return span;
}

Expr cells_are_distinct(std::vector<Side> sides, const Bytes &cell) {
  auto is_known = [](const Side &side) { return integer_value(side.stride).has_value(); };
  Expr distinct = sides_nest(sides, cell);
  // Which of two run-time strides is the greater is only a guess.
  if (sides.size() < 2 || std::any_of(sides.begin(), sides.end(), is_known)) return distinct;
  std::reverse(sides.begin(), sides.end());
  return binary(Op::Or, distinct, sides_nest(sides, cell));
}

Expr are_apart(const Span &a, const Span &b) {
  auto ends_before = [](const Span &first, const Span &second) {
    Expr ahead = distance(first, second);
    return binary(Op::LessEqual, convert(ahead->type, first.length), ahead);
  };
  return both(ends_before(a, b), ends_before(b, a));
}

Expr are_interleaved(const Span &a, const Span &b) {
  if (a.period == b.period) return fits_gaps(a, b);
  return binary(Op::Or, fits_gaps(a, b), fits_gaps(b, a));
}

Expr as_number(const Expr &pointer) {
  return convert({Type::Unsigned, pointer->type.bits}, pointer);
}

} // namespace looptile

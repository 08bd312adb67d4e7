// Bounds and conditions as index expressions.
#pragma once

#include "analysis/nest/expr.h"
#include "analysis/poly/polyhedron.h"

namespace looptile {

// The values of a variable from `low` to `high`.
struct Range {
  std::string variable;
  Polyhedron facts; // of each value in it, where `is_entered` holds
  Expr low, high;
  Expr is_entered; // Bool; the range may be empty all the same

  // `facts`, said of another value.
  Polyhedron facts_of(const Affine &value) const { return facts.substituted({{variable, value}}); }
};

// How many values it has, if that is a constant.
std::optional<int64_t> constant_count(const Range &range);

Expr is_not_empty(const Range &range);

// The values of `variable` for which `points`, over it and the scope's variables, holds.
Range range_of(const Polyhedron &points, const std::string &variable);

Expr holds(const Polyhedron &condition);

// The affine form that an index expression spells, if any.
std::optional<Affine> as_affine(const Expr &value);

} // namespace looptile

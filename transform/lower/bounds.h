// Loop bounds, from the shadows that pieces cast on one variable.
#pragma once

#include "transform/lower/scope.h"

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

// The values of `variable` for which `points`, over it and the scope's variables, holds.
Range range_of(const Polyhedron &points, const std::string &variable);

// A range that holds every value which `form(piece)` takes, anywhere in the register tile.
Range hull_of(const Scope &scope, const std::string &variable,
              const std::function<std::vector<Affine>(const Piece &)> &forms);
Range hull_of(const Scope &scope, const std::string &variable, const std::string &axis);

// What the hull's variable must meet for the weightiest pieces to cover the whole register tile, at
// `width` values in a row; the universe if they always do. Where two such pieces share the axis
// between them, as the triangles of a matrix do, there are two cores, the lower first.
std::vector<Polyhedron> cores_of(const Scope &scope, const Range &hull, const std::string &axis,
                                 int64_t width, bool is_innermost);

Expr holds(const Polyhedron &condition);
// The affine form that an index expression spells, if any.
std::optional<Affine> as_affine(const Expr &value);

} // namespace looptile

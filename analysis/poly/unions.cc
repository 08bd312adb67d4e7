#include "analysis/poly/unions.h"

namespace looptile {

std::optional<Polyhedron> convex_union(const Polyhedron &a, const Polyhedron &b,
                                       const Polyhedron &known) {
  Polyhedron hull;
  for (const auto &[bounds, other] : {std::pair(a, b & known), std::pair(b, a & known)})
    for (const Affine &constraint : bounds.constraints())
      if (other.implies(constraint)) hull.add(constraint);
  return (hull & known).is_covered_by({a, b}) ? std::optional(hull) : std::nullopt;
}

} // namespace looptile

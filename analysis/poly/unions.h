// Unions of polyhedra.
#pragma once

#include "analysis/poly/polyhedron.h"

namespace looptile {

// The union where `known` holds, if it is convex.
std::optional<Polyhedron> convex_union(const Polyhedron &a, const Polyhedron &b,
                                       const Polyhedron &known);

} // namespace looptile

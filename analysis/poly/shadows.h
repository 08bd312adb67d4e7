// Shadows by Fourier-Motzkin elimination on the forms themselves. Lowering takes thousands of small
// ones, and isl's big integers cost more than the work.
#pragma once

#include "analysis/poly/polyhedron.h"

namespace looptile {

// As Polyhedron::shadow, but some constraints may be redundant or spelled otherwise. The names of
// nests depend on that spelling, so this is not for lifting or reshaping.
Polyhedron quick_shadow(Polyhedron points, const Names &removed);

// Likewise for Polyhedron::projection.
std::optional<Polyhedron> quick_projection(const Polyhedron &points, const Names &removed);

} // namespace looptile

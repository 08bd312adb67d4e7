// Storage for Private arrays. Each is placed as deep in the plan as its values allow, and is as
// large as one run of that step needs: a few registers, a tile, or a few rows that take turns.
#pragma once

#include "transform/lower/context.h"

namespace looptile {

// The Private arrays that have no storage yet and whose values pass between the parts of `step`.
std::set<int> privates_to_place(const Lowering &lowering, const Scope &scope, const Step &step);

// Gives them storage in `scope`, and then runs `body`.
void with_privates(Lowering &lowering, Scope &scope, const std::set<int> &arrays, const Step &step,
                   const CodeBuilder::Body &body);

// The condition of a Split, for one piece.
Polyhedron condition_for(const Scope &scope, const Piece &piece, const Polyhedron &condition);

} // namespace looptile

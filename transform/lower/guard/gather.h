// How far the data-dependent accesses of an array can reach.
#pragma once

#include "transform/lower/guard/span.h"

namespace looptile {

// The bytes around a cell's address that the uses may touch, displacements included. It scans the
// indices where they are few beside the nest's iterations, and else goes by the range of their
// type. Throws a Refusal where neither serves.
Bytes reach_of(const Nest &nest, const std::vector<Use> &uses, CodeBuilder &code);

} // namespace looptile

// From subscripts to pointers.
#pragma once

#include "analysis/nest/nest.h"

namespace looptile {

// The address `field` bytes into a cell of a Memory array; row pointers are Loads. Addresses that
// differ by a constant come out as offset(common, constant), and outer dimensions are added first,
// so that each part can leave the loops that do not change it.
Expr address_of(const Nest &nest, int array, const std::vector<Affine> &subscripts, int64_t field);

// Adds the part of a packed row's address that is not linear.
Expr past_square(const Expr &pointer, const Dimension &dimension, const Expr &subscript);

} // namespace looptile

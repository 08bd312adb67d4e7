// The contents of small local arrays that hold only constants. Each is empty where they are
// unknown.
#pragma once

#include "plugin/gcc.h"

namespace looptile::lifting {

inline constexpr int64_t largest_table = 1024; // bytes

// As the code just before the loops leaves them.
std::vector<uint8_t> stored_constants(tree table, int64_t size, edge entry);

// Where the function only ever stores one constant in each place, as for `for (int d : {-1, 1})`.
std::vector<uint8_t> sole_constants(tree table);

// A read-only object that holds the bytes, and those of such an object.
tree constant_object(const std::vector<uint8_t> &bytes);
std::vector<uint8_t> bytes_of_constant(tree object);

} // namespace looptile::lifting

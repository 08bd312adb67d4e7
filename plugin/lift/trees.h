// Small questions about GCC's trees and edges.
#pragma once

#include "analysis/lifting/source.h"
#include "plugin/gcc.h"

namespace looptile::lifting {

// The Type of a value in a register, or of each part of a complex one.
std::optional<Type> scalar_type(tree type);
Type size_type();
std::string spelling_of_type(tree type);

// What the source calls a value or a piece of memory; empty if it has no name of the user's.
std::string source_name(tree value);
DescriptorField descriptor_field(tree value);

struct Member {
  int64_t offset;
  tree type;
};
inline constexpr size_t few_members = 16;
// Appends the scalars of a type; false where there are more than `most`.
bool collect_members(tree type, int64_t offset, size_t most, std::vector<Member> &members);
// What the code just before the loops stores in a whole scalar variable; null if that is unknown.
tree first_value(tree variable, edge entry);
// OpenMP's copies of a variable for each lane of a `simd` loop.
bool is_simd_array(tree variable);
// Whether it is a LOGICAL of Fortran. A bool of C or C++ is always 0 or 1.
bool is_logical(tree type);
// In memory, a Bool is an integer.
Type stored_type(tree type, Type in_register);

// Whatever the types of its arguments, which Fortran does not always get right.
bool is_call_to(gimple *statement, built_in_function function);

// Fortran's CSHIFT by one distance, which its library carries out.
bool is_cshift(gimple *statement);

bool is_defined_outside(class loop *loop, tree value);

// Whether the edge leads only to a call that never returns, such as a failed assertion.
bool is_failure(edge way);
// Whether the edges all lead to one place with the same values, as those of i < m && i < n do.
bool are_interchangeable(const std::vector<edge> &ways);
// The exits from the loop's own blocks, less the failures.
std::vector<edge> ordinary_exits(class loop *loop);

} // namespace looptile::lifting

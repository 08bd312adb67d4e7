// What Code asks of the C library and the processor: buffers and the floating-point status.
#pragma once

#include "plugin/emit/builder.h"

namespace looptile {

// GCC's declaration of the function, made here where the front end has none, as Fortran's may not.
tree built_in(built_in_function function, const char *name, tree result, const Trees &arguments);

// Whether errno's place is known on this target, so that the heap can be used unnoticed.
bool can_use_heap();
// Room for a 64-byte aligned buffer of `bytes`, an index_type value; null without memory.
tree allocate(Builder &out, tree bytes);
tree aligned_buffer(Builder &out, tree allocation);
// Taking a whole array's worth of small pages can cost more than ten passes over the array.
void ask_for_huge_pages(Builder &out, tree allocation, tree bytes);
void release(Builder &out, tree allocation);
// An lvalue of type int, where can_use_heap().
tree errno_reference(Builder &out);

// A 64-byte aligned variable. Once it has ended, others may share its place on the stack.
tree local_buffer(int64_t bytes);
tree start_of_local_buffer(Builder &out, tree variable);
void end_local_buffer(Builder &out, tree variable);

// The status is a scalar of type `unsigned_type_node`.
bool can_save_flags();
tree save_flags(Builder &out);
void restore_flags(Builder &out, tree saved, bool keep_raised);

} // namespace looptile

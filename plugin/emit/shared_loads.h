// Keeps in a register each vector that is loaded once and used several times.
#pragma once

namespace looptile {

// x86's register allocator takes a memory operand to be free, and so loads such a vector again for
// each use, although most of them cross a cache line. Changes the current function.
void hold_shared_loads();

} // namespace looptile

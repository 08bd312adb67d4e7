// Code to GIMPLE, beside the original nest:
//
//     before                   before
//       |                        |
//     loops         =>       new code --- a Require fails ---> loops
//       |                        |                               |
//     after                    after <---------------------------+
//
// For a Nest with an EarlyExit, the new code leads into the loops instead.
#pragma once

#include "transform/code.h"
#include "plugin/region.h"

namespace looptile {

struct Replacement {
  Region region;
  Code code;
  location_t location; // of the new statements
  int vector_bytes;    // wider vectors are split
};

// Changes the current function once, for regions that do not overlap. Scalar evolution must be off.
// Afterwards SSA form, dominators and the loop tree are valid again.
void emit(const std::vector<Replacement> &replacements);

// The blocks between a region's entry and its exit.
std::vector<basic_block> blocks_of(const Region &region);

} // namespace looptile

// Code to GIMPLE. Its body becomes a function of its own, which is called beside the original nest:
//
//     before                   before
//       |                        |
//       |                      filter --- fails ---+
//     loops         =>           |                 |
//       |                       call ---- fails -> loops
//       |                        |                 |
//     after                    after <-------------+
//
// In a resumed loop the call is on the way back to the header. It is made after the first few
// iterations, and again after each detour. The loop then goes on from where the call has got to.
#pragma once

#include "transform/code/code.h"
#include "plugin/region.h"

namespace looptile {

// `bool function(inputs..., &outputs...)`, which returns false where a Require fails.
struct Outlined {
  tree function = NULL_TREE;
  std::map<std::string, Type> inputs; // in the order of the parameters
  bool may_fail = false;
  bool hides_inputs = false; // see escape.h
};

struct Replacement {
  Region region;
  Code code;
  location_t location; // of the new statements
  int vector_bytes;    // wider vectors are split
  // Replacements with the same Code may share it. It holds the last function that was made for one.
  std::shared_ptr<Outlined> shared = nullptr;
};

// Changes the current function once. Regions do not overlap, except that a resumed loop may
// hold others, and that one region may have several cases. Scalar evolution must be off. Afterwards
// SSA form, dominators and the loop tree are valid again.
void emit(const std::vector<Replacement> &replacements);

// The blocks between a region's entry and its exit.
std::vector<basic_block> blocks_of(const Region &region);

} // namespace looptile

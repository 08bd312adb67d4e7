// The instructions of Code as blocks of GIMPLE in SSA form.
#pragma once

#include "plugin/emit/emit.h"
#include "plugin/emit/value.h"

namespace looptile {

// How often the original loops are entered, and how often their hottest block runs.
struct Heat {
  profile_count entered, hottest;
};

struct Surroundings {
  std::map<std::string, tree> inputs;  // values
  std::map<std::string, tree> outputs; // types
  std::map<std::string, tree> callees;
  basic_block fallback; // where a failed Require goes
  Heat heat;
  profile_probability last_holds = profile_probability::very_likely(); // of the last Require
};

struct Translation {
  std::map<std::string, tree> outputs;
  std::vector<basic_block> loop_headers;
};

// Leaves `out` at the end of the code.
Translation translate(Builder &out, const Block &code, const Surroundings &around);

// One of a Region's inputs, as a register of `type`.
tree input_value(Builder &out, Type type, tree value);

// Makes the current function's SSA form, dominators and loop tree valid again.
void repair_after_translation();

} // namespace looptile

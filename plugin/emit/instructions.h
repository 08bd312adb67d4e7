// The instructions of Code as blocks of GIMPLE in SSA form.
#pragma once

#include "transform/code.h"
#include "plugin/emit/builder.h"
#include "plugin/region.h"

namespace looptile {

struct Translation {
  std::map<std::string, tree> outputs; // with the types of the Region's
  std::vector<basic_block> loop_headers;
};

// Leaves `out` at the end of the code. A failed Require goes to `fallback`. The innermost loops get
// about the count `hottest`, so that they neither outweigh nor yield to the function's other loops.
Translation translate(Builder &out, const Code &code, const Region &region, basic_block fallback,
                      profile_count hottest);

} // namespace looptile

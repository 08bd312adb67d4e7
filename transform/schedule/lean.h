// Forms of a plan that take less code, for files with many nests.
#pragma once

#include "analysis/nest/nest.h"
#include "transform/plan/plan.h"

namespace looptile {

// Rows come first, since they leave less over than vectors do.
enum class Lean { None, Rows, All };

// Makes those Register steps lean. What comes before and after a tile's sums gets loops of its own,
// so that it is not copied for each sum, remainder and edge:
//
//   i*8,j*3v8,[S0;k,S1]    =>    i/8,[i,j*1v8e,S0;i*8e,j*3v8e,k,S1]
Step lean_form(const Nest &nest, const Step &root, Lean lean);

} // namespace looptile

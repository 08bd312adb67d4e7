// What the current function's flags and target attributes mean for a plan.
#pragma once

#include "analysis/nest/nest.h"
#include "plugin/options/arguments.h"
#include "plugin/gcc.h"

namespace looptile {

// The machine that the user named, or else the one with the enabled instruction set. It needs a
// current function only to see that function's target attributes.
Machine target_machine(const Arguments &arguments);

// For the current function.
Vectoriser gccs_vectoriser(const std::vector<class loop *> &run);

// Narrows `nest.semantics` to what can be emitted here. Throws a Refusal where the target would not
// give the same results.
void fit_to_target(Nest &nest, const Arguments &arguments);

} // namespace looptile

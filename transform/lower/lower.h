// From a checked Plan to Code.
#pragma once

#include "analysis/machine/machine.h"
#include "analysis/nest/nest.h"
#include "transform/code/code.h"
#include "transform/plan/plan.h"

namespace looptile {

// `nest` is the one that the plan speaks of, and `lifted` the one that it was reshaped from, whose
// accesses the guard must cover. Throws a Refusal.
Code lower(const Nest &lifted, const Nest &nest, const Plan &plan, const Machine &machine);

// Only the tests that every plan for the nest needs. It too may throw a Refusal.
Code lower_guard(const Nest &lifted);

} // namespace looptile

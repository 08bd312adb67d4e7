// The run-time guard: the tests that make a Nest a true model of the user's loops.
#pragma once

#include "analysis/nest.h"
#include "transform/code.h"

namespace looptile {

// Runs the entry steps, which define the parameters.
void lower_entry(const Nest &nest, CodeBuilder &code);

// Requires that written arrays overlap no other array, nor themselves under other subscripts. Comes
// after lower_entry and after any cheaper test of size.
void require_no_overlap(const Nest &nest, CodeBuilder &code);

// About how many bytes of the user's memory the nest touches. It never overflows.
Expr footprint_bytes(const Nest &nest, CodeBuilder &code);

} // namespace looptile

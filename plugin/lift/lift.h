// GIMPLE to Nest. Lifting changes nothing in the function.
//
// It needs normalised loops (preheaders, simple latches, recorded exits), dominators, and scalar
// evolution. It does not need loop-closed SSA.
#pragma once

#include "plugin/region.h"

namespace looptile {

// A quick test, which most blocks with input or output fail.
bool might_be_modelled(basic_block block);
bool might_be_modelled(gimple *statement);

// Whether the function has no result, and a CSHIFT that no loop holds.
bool shifts_outside_loops();

// Cuts the loops directly inside `parent` into runs that might each be one Region, in order. A
// loop that cannot join a neighbour is a run of its own. Cheap: it builds no model.
std::vector<std::vector<class loop *>> runs_of_loops(class loop *parent);

// Models a run, or any consecutive part of one; a loop that may end early, from where it has run
// `lead_steps` iterations. Throws a Refusal.
LiftedNest lift(const std::vector<class loop *> &run, int lead_steps, Case which = {});

// The text whose hash names the nest. Stored plans find their nests by it, so it stays the same
// from release to release. It therefore leaves out the fine points that lifting has learned since
// the first: fences, and the bits of a LOGICAL.
std::string identity_of(const LiftedNest &lifted, int lead_steps);

} // namespace looptile

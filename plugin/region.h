// The GIMPLE behind a Nest: what lift found, and what emit needs to put Code beside it.
#pragma once

#include "analysis/nest/nest.h"
#include "plugin/gcc.h"

namespace looptile {

struct Region {
  // Sibling loops in order, with only straight-line or branching code between them.
  std::vector<class loop *> loops;
  edge entry = nullptr; // into the first loop's header
  // The one edge out of the last loop. It is null for a resumed loop: the Nest then starts after
  // `lead_steps` iterations, and hands back to the loop.
  edge exit = nullptr;
  int lead_steps = 0;
  bool recurs = false; // it may start again after any later iteration
  // The other edges out, which the new code never takes: failed assertions, or twins of `exit`.
  std::set<edge> failures;
  // The GIMPLE value, available where the Nest starts, of each Symbol that no entry step defines.
  std::map<std::string, tree> inputs;
  // For each of the Nest's outputs, the SSA name defined in the region and used after it. In a
  // resumed loop, the result of the header's PHI whose next value the output replaces.
  std::map<std::string, tree> outputs;
  // The function declaration behind the name of each Op::Call.
  std::map<std::string, tree> callees;
};

struct LiftedNest {
  Region region;
  Nest nest;
  bool has_fine_points = false; // see identity_of()
  bool is_first_edition = false;
};

} // namespace looptile

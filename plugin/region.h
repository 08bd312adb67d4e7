// The GIMPLE behind a Nest: what lift found, and what emit needs to put Code beside it.
#pragma once

#include "analysis/nest/nest.h"
#include "plugin/gcc.h"

namespace looptile {

// Which Nest is made of some loops. Each case gets new code of its own.
struct Case {
  // Some loops that the first release accepted now make a better Nest, with another name. The first
  // edition is the Nest that it made, for which plans may have been stored.
  bool is_first_edition = false;
  int stride = 1;              // of a sliding window
  bool is_partial_row = false; // of a collapsed loop
  // From the function's entry to its return. The run has all of its outermost loops.
  bool is_whole_function = false;
};

// The new code of a collapsed loop stands for the body of an iteration, and may run many.
struct Rejoining {
  gcond *test = nullptr;                     // that ends the loop; it follows the body
  std::vector<std::pair<tree, tree>> aligns; // values that are equal where the new code can start
};

struct Region {
  // Sibling loops in order, with only straight-line or branching code between them.
  std::vector<class loop *> loops;
  edge entry = nullptr; // into the first loop's header
  // The one edge out of the last loop. It is null for a resumed loop: the Nest then starts after
  // `lead_steps` iterations, and hands back to the loop.
  edge exit = nullptr;
  int lead_steps = 0;
  std::optional<Rejoining> rejoining = {}; // with this, `exit` is null too
  greturn *ending = nullptr;               // of a whole function, whose `exit` is null too
  bool recurs = false;                     // it may start again after any later iteration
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
  Case which = {};
  std::vector<Case> other_cases = {}; // less likely ones
};

} // namespace looptile

// A Nest in the making, and the stages that make it.
#pragma once

#include "analysis/lifting/attempt.h"

namespace looptile::lifting {

struct DraftOutput {
  int origin; // as in Model::outputs
  std::string hint;
  Expr value;
  Expr pointer = {};
};

// A loop whose counter really steps by `size`. Until remove_block_loops it takes every value.
struct BlockLoop {
  int loop; // of the Nest
  Affine size;
  std::vector<Polyhedron> pieces; // of its iterations
  Type type;                      // of its counter
  bool ends_on_start;             // its last value is where a block starts
};

struct Draft {
  // Until resolve_arrays, the Cells of statements and outputs index Attempt::references, and the
  // only arrays are the scalars.
  Nest nest;
  std::vector<DraftOutput> outputs;
  std::vector<BlockLoop> block_loops; // outer ones first
  size_t sure_statements = 0; // with an EarlyExit, those that the original runs at least once
};

// One statement for each store and for each update of a scalar, in each piece of its domain.
Draft draft_statements(Attempt &attempt);

// A loop over all m*n cells of an array that others use as rows of n becomes two loops.
void split_flat_loops(Attempt &attempt, Nest &nest);

// For each statement, the Access behind each of its references to memory.
using Accesses = std::vector<std::map<int, Access>>;

// Groups the references to memory into arrays with shapes, and adds those to the Nest.
Accesses find_arrays(Attempt &attempt, Draft &draft);

// Gives each Cell its Access. A value that was moved into a statement, past a store that may change
// it, must be kept in a scalar instead: that is a Retry.
void resolve_arrays(Attempt &attempt, Draft &draft, const Accesses &accesses);

//   for (i0 = 0; i0 < n; i0 += size) .. for (i = i0; i < min(i0 + size, n); i++) S    =>
//   .. for (i = 0; i < n; i++) S
// Refuses unless nothing else depends on the blocks, and blocks of any size keep every dependence
// of the new order. The two then compute the same.
void remove_block_loops(Attempt &attempt, Draft &draft);

// Drops masks that protect nothing, and writes selections as minima and maxima.
void simplify_values(Nest &nest);

} // namespace looptile::lifting

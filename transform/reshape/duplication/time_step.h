// Questions about one step of a time loop.
#pragma once

#include "transform/reshape/support/edit.h"
#include "transform/reshape/support/regions.h"

namespace looptile {

// A statement that visits each cell of a box once in every step.
struct Sweep {
  Instance instance; // the one at the cell's coordinates
  Polyhedron box;
  Affine first_step, last_step;
};

// Whether the statement only copies cells of one array to another, unconditionally.
bool is_plain_copy(const Statement &statement);

struct TimeStep {
  const Nest &nest;
  LoopBody body;

  const std::string &counter() const { return nest.loops[body.loop].counter; }
  Polyhedron known_of(int s) const { return nest.statements[s].domain & nest.context; }
  // The first of the deepest statements that write the array, or -1.
  int main_writer(int array) const;

  // The instance of statement `s`, so many steps ago, whose `cell` has those subscripts.
  std::optional<Instance> visitor(int s, const Expr &cell, const std::vector<Affine> &subscripts,
                                  int steps_ago = 0) const;
  std::optional<Sweep> sweep_of(int s, const Expr &cell) const;

  // Whether, within a step, statement `first` may be at a place before `second` is at the same one.
  bool may_come_first(int first, const std::vector<Affine> &first_place, int second,
                      const std::vector<Affine> &second_place) const;
};

} // namespace looptile

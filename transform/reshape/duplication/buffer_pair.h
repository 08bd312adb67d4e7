// Two arrays that a time loop copies between, and where each of their accesses finds its value once
// that copy is gone.
//
// The state carries values from step to step; the temporary holds its next or its last values. In
// each step one statement, the flip, gives every cell of a box in the state its new value.
#pragma once

#include "transform/reshape/duplication/time_step.h"

namespace looptile {

struct BufferAccess {
  Reference reference;
  std::vector<Affine> place; // the cell, as one of the state
  bool is_new = false;       // inside the box, it is in the buffer that this step's values go to
  bool is_inside = false, is_outside = false; // whether some instance is, of the box

  bool straddles() const { return is_inside && is_outside; }
};

// A third array that gets the state just before it flips, as in `before = now; now = next`. Until
// the next step overwrites it, the other buffer holds the same values.
struct History {
  int copy;
  Expr cell; // over the coordinates of the state's cells
};

struct BufferPair {
  int copy = 0, flip = 0; // statements; the same one where the temporary is copied back
  Affine first_step, last_step;
  // These are over the coordinates of the state's cells.
  Expr state, temporary;
  Polyhedron box, copied;
  bool is_temporary_live = false;     // it must keep its storage and its final values
  std::vector<BufferAccess> accesses; // of the statements in the time loop, less the copies
  std::optional<History> history;

  bool copies_back() const { return copy == flip; }
  std::set<int> arrays() const;
};

// Nothing unless statement `copy` of the step is a copy that can go.
std::optional<BufferPair> find_buffer_pair(const TimeStep &step, int copy);

// Gives a pair that copies back its history, if it has one.
void find_history(const TimeStep &step, BufferPair &pair);

// Whether every access that reaches out of the box would find the same value in the temporary.
bool shares_boundary(const TimeStep &step, const BufferPair &pair);

} // namespace looptile

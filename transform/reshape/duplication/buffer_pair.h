// Two arrays that a time loop copies between, and where each of their accesses finds its value once
// that copy is gone.
//
// The state carries values from step to step; the temporary holds its next or its last values. In
// each step one statement, the flip, gives every cell of a box in the state its new value.
#pragma once

#include "transform/reshape/support/edit.h"
#include "transform/reshape/support/regions.h"

namespace looptile {

struct BufferAccess {
  Reference reference;
  std::vector<Affine> place; // the cell, as one of the state
  bool is_new = false;       // inside the box, it means this step's value and not the last step's
  bool is_inside = false, is_outside = false; // whether some instance is, of the box

  bool straddles() const { return is_inside && is_outside; }
};

struct BufferPair {
  int copy = 0, flip = 0; // statements; the same one where the temporary is copied back
  Affine first_step, last_step;
  // These are over the coordinates of the state's cells.
  Expr state, temporary;
  Polyhedron box, copied;
  bool is_temporary_live = false;     // something outside the time loop reads it
  std::vector<BufferAccess> accesses; // of all statements in the time loop but the copy

  bool copies_back() const { return copy == flip; }
};

// Nothing unless statement `copy` of the time loop is a copy that can go.
std::optional<BufferPair> find_buffer_pair(const Nest &nest, const LoopBody &time, int copy);

} // namespace looptile

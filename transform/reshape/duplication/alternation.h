// The statements that make one BufferPair alternate between two buffers.
//
// The first buffer is the state's own storage. The second is the temporary's where it can be, since
// a new one has to be allocated and paged in. But the temporary of a copy back has no boundary, so
// statements that read across the edge of the box are split; where that takes too many pieces, the
// second buffer is a Private array with a copy of the boundary. Neither is needed where the step
// copies the boundary back too.
#pragma once

#include "transform/reshape/duplication/buffer_pair.h"

namespace looptile {

class Alternation {
public:
  // May add an array and entry steps to `nest`. Nothing where the boundary cannot be served.
  static std::optional<Alternation> make(Nest &nest, const LoopBody &time, const BufferPair &pair);

  // What becomes of statement `s`, or of a piece of it, in the steps of one parity.
  std::vector<Statement> in_step(const Statement &statement, int s, int parity) const;

  // The sweeps that go before and after the time loop.
  std::vector<Statement> set_up(Nest &nest) const;
  std::vector<Statement> wind_up(Nest &nest) const;

private:
  Alternation(const Nest &nest, const LoopBody &time, const BufferPair &pair);

  bool try_splitting(Nest &nest);
  bool try_mirroring(const Nest &nest);
  std::vector<Polyhedron> pieces(const Polyhedron &domain, int s, int parity) const;
  std::vector<Statement> strips(const Statement &copy, const Expr &target) const;
  Statement renamed(Statement statement, int s, int parity) const;
  bool is_written_outside() const;

  using Assignments = std::vector<std::pair<Expr, Expr>>;
  std::vector<Statement> over_box(Nest &nest, const Assignments &assignments) const;

  BufferPair pair_;
  std::vector<int> outer_loops_;
  Location where_;
  Polyhedron context_;
  Expr second_; // over the coordinates of the state's cells
  bool splits_ = false;
  CellSet boundary_; // what set_up copies to the second buffer
};

} // namespace looptile

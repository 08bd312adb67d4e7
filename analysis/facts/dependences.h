// Which statement instances must keep their order: every pair that touches one cell, where at least
// one of the two writes it.
#pragma once

#include "analysis/nest/nest.h"

namespace looptile {

struct Dependence {
  enum Kind { Flow, Anti, Output };
  Kind kind;
  int source, sink; // statements
  Expr source_cell, sink_cell;
  // The shared loop that carries it, from 0; the number of shared loops where none does.
  size_t level;
  // Over the parameters, the source's counters and the sink's counters, the last as sink_name().
  Polyhedron pairs;
  // Both ends are updates of one reduction that may run in any order.
  bool reorderable = false;
};

std::vector<Dependence> find_dependences(const Nest &nest);
// Only those among the statements that their shared loop at `level` carries.
std::vector<Dependence> carried_dependences(const Nest &nest, const std::set<int> &statements,
                                            size_t level);

inline std::string sink_name(const std::string &counter) { return counter + "'"; }
// Renames the counters of `statement` to their sink_name().
Affine::Substitution as_sink(const Nest &nest, const Statement &statement);

// Whether the two Cells' fields share a byte, were their subscripts equal.
bool fields_overlap(const Expr &a, const Expr &b);

} // namespace looptile

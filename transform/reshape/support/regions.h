// Sets of an array's cells, and statements that sweep over them.
#pragma once

#include "transform/reshape/support/instances.h"

namespace looptile {

// A union of polyhedra over cell_coordinates(), parameters, and the counters of some outer loops.
using CellSet = std::vector<Polyhedron>;

// One symbol for each subscript of the array.
std::vector<Affine> cell_coordinates(size_t dimensions);
// Gives the coordinates those values.
Affine::Substitution at_cell(const std::vector<Affine> &subscripts);

// Exactly the cells that a reference names in one iteration of its outer `depth` loops, whatever
// its mask. Nothing where they are no polyhedron.
std::optional<Polyhedron> cells_named(const Nest &nest, const Reference &reference, size_t depth);
// Exactly the cells that the references touch. Nothing where that depends on data.
std::optional<CellSet> cells_touched(const Nest &nest, const std::vector<Reference> &references,
                                     size_t depth);

// The same points in fewer pieces, where the context holds.
CellSet coalesced(const Nest &nest, CellSet pieces);
CellSet without(const Nest &nest, const CellSet &pieces, const Polyhedron &removed);

// The value of `name` in terms of the other symbols, where the points leave it only one.
std::optional<Affine> fixed_value(const Polyhedron &points, const std::string &name);

// A statement that runs `model` on each cell of its domain, which is a piece of a CellSet, in new
// loops inside `model.loops`.
Statement sweep(Nest &nest, Statement model, size_t dimensions);

} // namespace looptile

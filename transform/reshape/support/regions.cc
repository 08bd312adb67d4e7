#include "transform/reshape/support/regions.h"

#include "transform/reshape/support/edit.h"

#include <algorithm>

namespace looptile {
namespace {

std::string coordinate_name(size_t dimension) { return "'cell" + std::to_string(dimension); }

// The same points, with the conditions under which there are any spelled out.
Polyhedron with_conditions(const Polyhedron &cells) {
  Names coordinates;
  while (cells.symbols().count(coordinate_name(coordinates.size())))
    coordinates.insert(coordinate_name(coordinates.size()));
  return cells & cells.shadow(coordinates);
}

std::optional<Polyhedron> joined_cells(const Polyhedron &a, const Polyhedron &b,
                                       const Polyhedron &context) {
  Polyhedron envelope;
  for (const auto &[own, other] :
       {std::pair(with_conditions(a), b & context), std::pair(with_conditions(b), a & context)})
    for (const Affine &constraint : own.constraints())
      if (other.implies(constraint)) envelope.add(constraint);
  if (!(envelope & context).is_covered_by({a, b})) return std::nullopt;
  return envelope.given(context);
}

} // namespace

std::vector<Affine> cell_coordinates(size_t dimensions) {
  std::vector<Affine> coordinates;
  for (size_t d = 0; d < dimensions; d++) coordinates.push_back(Affine::symbol(coordinate_name(d)));
  return coordinates;
}

Affine::Substitution at_cell(const std::vector<Affine> &subscripts) {
  Affine::Substitution values;
  for (size_t d = 0; d < subscripts.size(); d++) values[coordinate_name(d)] = subscripts[d];
  return values;
}

std::optional<Polyhedron> cells_named(const Nest &nest, const Reference &reference, size_t depth) {
  if (is_gathered(reference.cell)) return std::nullopt;
  const Statement &statement = nest.statements[reference.statement];
  const std::vector<Affine> &subscripts = reference.cell->access.subscripts;
  Names inner;
  for (size_t level = depth; level < statement.loops.size(); level++)
    inner.insert(nest.loops[statement.loops[level]].counter);
  return (statement.domain & all_equal(cell_coordinates(subscripts.size()), subscripts))
      .projection(inner);
}

std::optional<CellSet> cells_touched(const Nest &nest, const std::vector<Reference> &references,
                                     size_t depth) {
  CellSet sure, masked;
  for (const Reference &reference : references) {
    auto cells = cells_named(nest, reference, depth);
    if (!cells) return std::nullopt;
    CellSet &pieces = is_true(reference.cell[0]) ? sure : masked;
    if (std::find(pieces.begin(), pieces.end(), *cells) == pieces.end()) pieces.push_back(*cells);
  }
  sure = coalesced(nest, std::move(sure));
  for (const Polyhedron &piece : masked)
    if (!(piece & nest.context).is_covered_by(sure)) return std::nullopt;
  return sure;
}

CellSet coalesced(const Nest &nest, CellSet pieces) {
  CellSet kept;
  for (Polyhedron &piece : pieces) {
    for (auto known = kept.begin(); known != kept.end();) {
      auto joined = joined_cells(*known, piece, nest.context);
      if (!joined) {
        ++known;
        continue;
      }
      piece = *joined;
      kept.erase(known);
      known = kept.begin();
    }
    kept.push_back(piece);
  }
  return kept;
}

CellSet without(const Nest &nest, const CellSet &pieces, const Polyhedron &removed) {
  CellSet left;
  for (const Polyhedron &piece : pieces)
    for (const Polyhedron &part : piece.minus(removed))
      if (!(part & nest.context).is_empty()) left.push_back(part.given({}));
  return left;
}

std::optional<Affine> fixed_value(const Polyhedron &points, const std::string &name) {
  for (const Affine &constraint : points.constraints()) {
    int64_t factor = constraint.coefficient(name);
    if (std::abs(factor) == 1 && points.implies(-constraint))
      return constraint.without(name) * -factor;
  }
  return std::nullopt;
}

Statement sweep(Nest &nest, Statement model, size_t dimensions) {
  std::vector<int> inner;
  for (size_t d = dimensions; d-- > 0;) {
    std::optional<Affine> value = fixed_value(model.domain, coordinate_name(d));
    if (!value) {
      inner.insert(inner.begin(), add_loop(nest, "s", model.where));
      value = Affine::symbol(nest.loops.back().counter);
    }
    substitute(model, {{coordinate_name(d), *value}});
  }
  model.loops.insert(model.loops.end(), inner.begin(), inner.end());
  return model;
}

} // namespace looptile

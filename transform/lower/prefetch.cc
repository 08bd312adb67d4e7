#include "transform/lower/prefetch.h"

#include "transform/lower/address.h"

#include <algorithm>

namespace looptile {
namespace {

constexpr int64_t rows_ahead = 8, least_rows = 256, widest_row_bytes = 640,
                  least_row_distance = 1024;

// Nothing where no constant bounds it.
std::optional<int64_t> most_values(const Range &range, const Polyhedron &known) {
  Affine other = Affine::symbol("#");
  return (known & range.facts & range.facts_of(other))
      .maximum(other - Affine::symbol(range.variable) + 1);
}

bool has_distant_rows(const Array &array, int element_bytes) {
  const std::vector<Dimension> &dimensions = array.dimensions;
  auto is_indirect = [](const Dimension &dimension) { return dimension.has_own_rows(); };
  return array.kind == Array::Memory && dimensions.size() > 1 &&
         std::none_of(dimensions.begin(), dimensions.end(), is_indirect) &&
         integer_value(dimensions.back().stride) == element_bytes &&
         std::abs(integer_value(dimensions.end()[-2].stride).value_or(least_row_distance)) >=
             least_row_distance;
}

} // namespace

void prefetch_rows_ahead(Lowering &lowering, const Step &step, const Range &rows,
                         const Scope &scope) {
  const Step &inner = step.child();
  if (step.lanes > 1 || inner.kind != Step::Register || inner.lanes == 1 ||
      has_loops(inner.child()) || scope.edge_depth > 0 || scope.is_remainder ||
      scope.pieces.empty() || scope.tile.size() > (step.size > 1 ? 1U : 0U) ||
      most_values(rows, scope.known.shadow({rows.variable})).value_or(least_rows) < least_rows)
    return;
  Range columns = hull_of(scope, "#column", inner.axis);
  std::optional<int64_t> width = most_values(columns, scope.known);
  if (!width || *width > widest_row_bytes) return;

  Affine first = lowering.name_for("first", columns.low);
  std::set<int> done;
  for (Piece piece : scope.pieces) {
    piece.fix(inner.axis, Affine::symbol(columns.variable));
    for (const Expr &cell : piece.cells()) {
      int array = cell->access.array;
      int64_t bytes = *width * cell->type.bytes();
      std::vector<Affine> subscripts = piece.subscripts(cell);
      auto moves_down = [&](const Affine &subscript) { return subscript.mentions(rows.variable); };
      if (!piece.open.empty() || bytes > widest_row_bytes || is_gathered(cell) ||
          !has_distant_rows(lowering.nest.arrays[array], cell->type.bytes()) ||
          subscripts.back().coefficient(columns.variable) != 1 ||
          std::none_of(subscripts.begin(), subscripts.end() - 1, moves_down) ||
          !done.insert(array).second)
        continue;
      for (Affine::Substitution place : scope.copies()) {
        place[columns.variable] = first;
        place[rows.variable] = Affine::symbol(rows.variable) + rows_ahead;
        std::vector<Affine> ahead = subscripts;
        for (Affine &subscript : ahead) subscript = subscript.substituted(place);
        Expr start = address_of(lowering.nest, array, ahead, cell->access.field);
        for (int64_t at = 0; at <= bytes; at += lowering.machine.caches.front().line)
          lowering.code.add({Instruction::Prefetch, {}, {}, offset(start, index_constant(at))});
      }
    }
  }
}

} // namespace looptile

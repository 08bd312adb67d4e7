#include "transform/reshape/normal/rewrites.h"
#include "transform/reshape/support/edit.h"
#include "transform/reshape/support/instances.h"

#include <algorithm>

namespace looptile {
namespace {

bool touches(const Statement &statement, int array) {
  std::vector<Expr> cells = statement.cells();
  return std::any_of(cells.begin(), cells.end(),
                     [&](const Expr &cell) { return cell->access.array == array; });
}

// Whether `other` may touch what `writer` writes in the same iteration.
bool meets_target(const Nest &nest, const Statement &writer, const Statement &other) {
  std::vector<Expr> cells = other.cells();
  return std::any_of(cells.begin(), cells.end(), [&](const Expr &cell) {
    std::optional<Polyhedron> same = meeting(cell, writer.target);
    return same && !(*same & writer.domain & other.domain & nest.context).is_empty();
  });
}

// Whether `reader` takes a Private value that was computed from `array` in the same loop body.
bool needs_old_value(const Nest &nest, const Statement &reader, int array) {
  return std::any_of(nest.statements.begin(), nest.statements.end(), [&](const Statement &saver) {
    return saver.loops == reader.loops && nest.array_of(saver.target).kind == Array::Private &&
           touches(saver, array) && touches(reader, saver.target->access.array);
  });
}

} // namespace

bool delay_overwrites(Nest &nest) {
  bool has_changed = false;
  for (int s = 0; s + 1 < statement_count(nest) && !nest.early_exit; s++) {
    Statement &first = nest.statements[s], &second = nest.statements[s + 1];
    int own = first.target->access.array, other = second.target->access.array;
    if (first.loops != second.loops || may_set_errno(first.value) ||
        nest.arrays[own].kind != Array::Memory || !needs_old_value(nest, second, own) ||
        needs_old_value(nest, first, other) || meets_target(nest, first, second) ||
        meets_target(nest, second, first))
      continue;
    std::swap(first, second);
    has_changed = true;
  }
  return has_changed;
}

} // namespace looptile

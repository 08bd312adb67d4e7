#include "transform/lower/tile/promoted_cells.h"

#include "analysis/facts/dependences.h"
#include "transform/lower/tile/memory.h"
#include "transform/lower/tile/values.h"

#include "analysis/poly/shadows.h"

#include <algorithm>

namespace looptile {
namespace {

bool stays_put(const Piece &piece, const Expr &cell) {
  for (const Affine &subscript : piece.subscripts(cell))
    for (const auto &term : subscript.terms())
      if (piece.open.count(term.first)) return false;
  return !is_gathered(cell);
}

bool surely_runs(const Piece &piece, const Scope &scope) {
  if (!scope.known.implies(quick_shadow(piece.domain, piece.open))) return false;
  return piece.open.empty() || quick_projection(piece.domain & scope.known, piece.open).has_value();
}

// What the scope's pieces do with the cells that one target names.
struct Uses {
  bool is_written = false; // by a piece that surely runs, with no mask
  bool is_read = false;    // likewise
  int references = 0;
};

// Nothing unless every reference to them is spelled like the target, for the whole tile.
std::optional<Uses> uses_of(const Scope &scope, const Piece &writer) {
  const Expr &target = writer.target;
  Uses uses;
  std::vector<std::pair<const Piece *, Expr>> sharers, strangers;
  for (const Piece &piece : scope.pieces) {
    std::optional<bool> runs;
    std::vector<Expr> cells = piece.cells();
    for (const Expr &cell : cells) {
      if (cell->access.array != target->access.array) continue;
      if (is_gathered(cell) || cell->type != target->type ||
          cell->access.field != target->access.field ||
          piece.subscripts(cell) != writer.subscripts(target)) {
        strangers.emplace_back(&piece, cell);
        continue;
      }
      if (!runs) {
        // A piece that covers part of the tile takes a slower path, on other elements.
        if (!scope.is_uniform(piece.domain.given(scope.known))) return std::nullopt;
        runs = surely_runs(piece, scope);
        sharers.emplace_back(&piece, cell);
      }
      (&cell == &cells.front() ? uses.is_written : uses.is_read) |= *runs && is_true(cell[0]);
      uses.references += piece.open.empty() && &cell != &cells.front() ? 0 : 1;
    }
  }
  // A stranger may run where the writer does not, but another sharer does.
  for (const auto &[sharer, shared] : sharers)
    for (const auto &[stranger, cell] : strangers)
      if (may_meet(scope, *sharer, shared, *stranger, cell)) return std::nullopt;
  return uses;
}

// As the rows of a tile do in y[j] += a[i][j] * x[i].
bool copies_share_target(const Scope &scope, const Piece &writer) {
  std::set<Element> seen;
  for (const Affine::Substitution &copy : scope.copies())
    if (!seen.insert(scope.element(writer, writer.target, copy)).second) return true;
  return false;
}

std::optional<std::vector<Element>> distinct_elements(const Scope &scope, const Piece &writer) {
  std::set<Element> seen;
  std::vector<Element> elements;
  for (const Affine::Substitution &copy : scope.copies()) {
    Element element = scope.element(writer, writer.target, copy);
    if (!seen.insert(element).second) continue;
    for (const Element &other : elements)
      if (may_overlap(element, other, scope.known)) return std::nullopt;
    elements.push_back(std::move(element));
  }
  return elements;
}

Expr bits_of(const Expr &value) {
  if (!value->type.is_float()) return value;
  return build({Op::Reinterpret, {Type::Unsigned, value->type.bits, value->type.lanes}, {value}});
}

} // namespace

bool may_meet(const Scope &scope, const Piece &piece, const Expr &cell, const Piece &other,
              const Expr &other_cell, const std::function<Polyhedron(const Piece &)> &where) {
  if (cell->access.array != other_cell->access.array) return false;
  Piece twin = scope.twin(other);
  Polyhedron pairs = scope.known & piece.domain & twin.domain;
  if (where) pairs &= where(twin);
  if (!is_gathered(cell) && !is_gathered(other_cell)) {
    if (!fields_overlap(cell, other_cell)) return false;
    std::vector<Affine> first = piece.subscripts(cell), second = twin.subscripts(other_cell);
    for (size_t d = 0; d < first.size(); d++) pairs.add_equal(first[d], second[d]);
  }
  return !pairs.is_empty();
}

PromotedCells choose_promoted_cells(Lowering &lowering, const Scope &scope,
                                    const std::set<int> &fresh) {
  PromotedCells promoted_cells;
  std::set<Element> tried;
  for (const Piece &writer : scope.pieces) {
    int array = writer.target->access.array;
    Array::Kind kind = lowering.nest.arrays[array].kind;
    if (kind == Array::Variable || (kind == Array::Private && !scope.buffers.count(array)) ||
        !stays_put(writer, writer.target))
      continue;
    Element first = scope.element(writer, writer.target, scope.copies().front());
    if (scope.promoted_cells.count(first) || !tried.insert(first).second) continue;

    std::optional<Uses> uses = uses_of(scope, writer);
    if (!uses) continue;
    bool is_fresh = fresh.count(array) != 0;
    bool is_safe =
        is_fresh || uses->is_written || (uses->is_read && first.type.kind != Type::Pointer);
    bool pays = is_fresh || uses->references > 1 ||
                (scope.pieces.size() == 1 && copies_share_target(scope, writer));
    if (!is_safe || !pays) continue;
    if (auto elements = distinct_elements(scope, writer))
      for (const Element &element : *elements)
        promoted_cells[element] = {lowering.code.fresh(element.type, "sum"),
                                   !uses->is_written && !is_fresh};
  }
  return promoted_cells;
}

void load_promoted_cells(Lowering &lowering, const Scope &scope,
                         const PromotedCells &promoted_cells, const std::set<int> &fresh) {
  Memory memory(lowering.nest, scope);
  for (const auto &[element, promoted] : promoted_cells)
    lowering.code.assign(promoted.variable, fresh.count(element.access.array)
                                                ? constant(element.type, 0)
                                                : memory.read(element));
}

void store_promoted_cells(Lowering &lowering, const Scope &scope,
                          const PromotedCells &promoted_cells, const std::set<int> &fresh) {
  Memory memory(lowering.nest, scope);
  for (const auto &[element, promoted] : promoted_cells) {
    if (fresh.count(element.access.array)) continue;
    // A cell whose bits have changed is one that the original writes.
    Expr changed;
    if (promoted.is_masked)
      changed = lowering.code.variable("changed", binary(Op::NotEqual, bits_of(promoted.variable),
                                                         bits_of(memory.read(element))));
    memory.write(lowering.code, element, promoted.variable, changed);
  }
}

} // namespace looptile

#include "transform/reshape/normal/rewrites.h"
#include "transform/reshape/support/edit.h"
#include "transform/reshape/support/regions.h"

#include <algorithm>

namespace looptile {
namespace {

// Far less than a page, so that all the memory between two cells is there.
constexpr int64_t farthest_bytes = 64;

// How far along its row `other` is from `read`.
std::optional<int64_t> bytes_along(const Array &array, const Expr &read, const Expr &other) {
  const std::vector<Affine> &from = read->access.subscripts, &to = other->access.subscripts;
  if (other->access.array != read->access.array || other[1] != read[1] || from.empty() ||
      other->type != read->type || other->access.field != read->access.field ||
      !std::equal(from.begin(), from.end() - 1, to.begin()))
    return std::nullopt;
  const std::optional<int64_t> stride = integer_value(array.dimensions.back().stride);
  const Affine cells = to.back() - from.back();
  if (!stride || !cells.is_constant() || std::abs(cells.constant()) > farthest_bytes)
    return std::nullopt;
  return cells.constant() * *stride;
}

bool lies_between_sure_reads(const Nest &nest, const std::vector<Expr> &cells, const Expr &read) {
  const Array &array = nest.array_of(read);
  bool has_before = false, has_after = false;
  for (const Expr &other : cells)
    if (std::optional<int64_t> bytes = array.kind == Array::Memory && is_true(other[0])
                                           ? bytes_along(array, read, other)
                                           : std::nullopt;
        bytes && std::abs(*bytes) <= farthest_bytes) {
      has_before |= *bytes <= 0;
      has_after |= *bytes >= 0;
    }
  return has_before && has_after;
}

// Some reference without a mask names each of the cells that this one may.
bool is_surely_touched(const Nest &nest, const Statement &statement, const Expr &read) {
  if (is_gathered(read) || nest.array_of(read).kind != Array::Memory || nest.early_exit)
    return false;
  const std::vector<Reference> all = references_to(nest, read->access.array);
  return std::any_of(all.begin(), all.end(), [&](const Reference &other) {
    if (!is_true(other.cell[0]) || other.cell->type != read->type ||
        other.cell->access.field != read->access.field)
      return false;
    std::optional<Polyhedron> cells = cells_named(nest, other, 0);
    return cells && (statement.domain & nest.context)
                        .implies(cells->substituted(at_cell(read->access.subscripts)));
  });
}

// Whatever the read gives.
bool cannot_trap(const Statement &statement, const Expr &read) {
  bool is_plain = is_true(statement.target[0]) && !is_gathered(statement.target);
  visit(statement.value, [&](const Expr &node) {
    is_plain &= !node->type.is_float() && node->op != Op::Div && node->op != Op::Rem &&
                node->op != Op::Call;
    if (node->op != Op::Cell || node->access == read->access) return;
    for (const Expr &operand : cells_of(node)) is_plain &= !(operand->access == read->access);
  });
  return is_plain;
}

// Whether the value makes no use of the read wherever the mask is off.
bool is_ignored_unless(const Expr &mask, const Expr &value, const Expr &read) {
  if (mask->op == Op::And)
    return is_ignored_unless(mask[0], value, read) && is_ignored_unless(mask[1], value, read);
  const bool is_negated = mask->op == Op::Not;
  const Expr test = is_negated ? mask[0] : mask;
  bool is_used = false;
  visit(rewrite(value, [&](const Expr &node) { return node == test ? truth(is_negated) : node; }),
        [&](const Expr &node) { is_used |= node->op == Op::Cell && node->access == read->access; });
  return !is_used;
}

} // namespace

bool unmask_reads(Nest &nest, bool looks_at_others) {
  bool changed = false;
  for (Statement &statement : nest.statements) {
    const std::vector<Expr> cells = statement.reads();
    rewrite_reads(statement, [&](const Expr &read) {
      if (is_true(read[0]) || !(lies_between_sure_reads(nest, cells, read) ||
                                (looks_at_others && is_surely_touched(nest, statement, read))))
        return read;
      changed = true;
      const Expr plain = cell(read->type, read->access, truth(true), read[1]);
      const bool needs_zero =
          !cannot_trap(statement, read) || !is_ignored_unless(read[0], statement.value, read);
      return needs_zero ? select(read[0], plain, constant(read->type, 0)) : plain;
    });
  }
  return changed;
}

} // namespace looptile

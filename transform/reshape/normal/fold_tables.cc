#include "transform/reshape/normal/rewrites.h"
#include "transform/reshape/support/edit.h"

namespace looptile {
namespace {

Expr folded(const Array &array, const Expr &read) {
  std::optional<int64_t> displacement = integer_value(read[1]);
  if (array.table.empty() || !displacement || read->type.kind == Type::Pointer) return read;
  int64_t place = checked_add(read->access.field, *displacement);
  for (size_t d = 0; d < array.dimensions.size(); d++) {
    const Affine &subscript = read->access.subscripts[d];
    std::optional<int64_t> stride = integer_value(array.dimensions[d].stride);
    if (!stride || !subscript.is_constant()) return read;
    place = checked_add(place, checked_multiply(subscript.constant(), *stride));
  }
  auto element = array.table.find(place);
  if (element == array.table.end()) return read;
  return select(read[0], build({Op::Constant, read->type, {}, element->second}),
                constant(read->type, 0));
}

} // namespace

bool fold_tables(Nest &nest) {
  bool changed = false;
  for (Statement &statement : nest.statements)
    rewrite_reads(statement, [&](const Expr &read) {
      Expr value = folded(nest.array_of(read), read);
      changed = changed || value != read;
      return value;
    });
  return changed;
}

} // namespace looptile

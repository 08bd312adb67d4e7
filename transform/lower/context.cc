#include "transform/lower/context.h"

#include "transform/lower/bounds.h"

namespace looptile {

Expr Lowering::reserve(Scope &scope, const Expr &bytes) {
  constexpr int64_t alignment = 64;
  if (!heap) heap = code.fresh(nest.pointer_type(), "heap");
  Expr pointer = offset(heap, scope.heap_used);
  Expr rounded = binary(Op::And, binary(Op::Add, bytes, index_constant(alignment - 1)),
                        index_constant(-alignment));
  scope.heap_used = binary(Op::Add, scope.heap_used, rounded);
  heap_bytes = binary(Op::Max, heap_bytes, scope.heap_used);
  return pointer;
}

Affine Lowering::name_for(const std::string &hint, const Expr &value) {
  if (auto form = as_affine(value)) return *form;
  return Affine::symbol(code.variable(hint, value)->name);
}

} // namespace looptile

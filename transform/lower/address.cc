#include "transform/lower/address.h"

namespace looptile {

Expr past_square(const Expr &pointer, const Dimension &dimension, const Expr &subscript) {
  return offset(pointer, binary(Op::Mul, binary(Op::Mul, subscript, subscript),
                                index_constant(dimension.square)));
}

Expr address_of(const Nest &nest, int array, const std::vector<Affine> &subscripts, int64_t field) {
  Expr pointer = nest.arrays[array].base;
  int64_t constant_bytes = 0;
  auto plus_constant = [&](int64_t more) {
    return offset(pointer, index_constant(checked_add(constant_bytes, more)));
  };
  for (size_t d = 0; d < subscripts.size(); d++) {
    const Dimension &dimension = nest.arrays[array].dimensions[d];
    Affine subscript = subscripts[d];
    if (dimension.square) pointer = past_square(pointer, dimension, to_expr(subscript));
    if (auto stride = integer_value(dimension.stride)) {
      constant_bytes = checked_add(constant_bytes, checked_multiply(subscript.constant(), *stride));
      subscript = subscript.linear_part();
    }
    pointer = offset(pointer, binary(Op::Mul, to_expr(subscript), dimension.stride));
    if (dimension.row_pointer) {
      pointer = load(nest.pointer_type(), plus_constant(*dimension.row_pointer));
      constant_bytes = 0;
    }
  }
  return plus_constant(field);
}

} // namespace looptile

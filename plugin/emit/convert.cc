// Vector conversions go in steps that targets have: between lanes of one width, or twice or half
// it.
#include "plugin/emit/operations.h"

namespace looptile {
namespace {

// The GIMPLE codes for one pair of kinds.
struct Codes {
  tree_code direct, unpack_low, unpack_high, pack;
};

Codes codes_for(Type to, Type from) {
  if (to.is_float() && !from.is_float())
    return {FLOAT_EXPR, VEC_UNPACK_FLOAT_LO_EXPR, VEC_UNPACK_FLOAT_HI_EXPR, VEC_PACK_FLOAT_EXPR};
  if (from.is_float() && !to.is_float())
    return {FIX_TRUNC_EXPR, VEC_UNPACK_FIX_TRUNC_LO_EXPR, VEC_UNPACK_FIX_TRUNC_HI_EXPR,
            VEC_PACK_FIX_TRUNC_EXPR};
  return {NOP_EXPR, VEC_UNPACK_LO_EXPR, VEC_UNPACK_HI_EXPR, VEC_PACK_TRUNC_EXPR};
}

class Conversion {
public:
  Conversion(Builder &out, Type to, const Value &value)
      : out_(out), to_(to), from_(value.type), value_(value), codes_(codes_for(to, value.type)) {}

  Value result() {
    if (widest_part(out_, to_) == 1 && widest_part(out_, from_) == 1) return by_lane();
    // Packing fills whole registers, where there is enough to fill one.
    if (to_.bits * 2 == from_.bits && widest_part(out_, from_) < from_.lanes)
      if (auto packed = by_packing()) return *packed;
    if (auto direct = directly()) return *direct;
    if (auto middle = intermediate_type())
      return convert_value(out_, to_, convert_value(out_, *middle, value_));
    if (to_.bits == from_.bits * 2)
      if (auto unpacked = by_unpacking()) return *unpacked;
    if (to_.bits * 2 == from_.bits)
      if (auto packed = by_packing()) return *packed;
    return by_lane();
  }

private:
  // GCC 12 takes a vector's length for its precision, and so drops such a conversion where a
  // widening follows. Vectors avoid that by packing; scalars must be kept from its SLP vectoriser.
  bool narrows_floats() const {
    return to_.is_float() && from_.is_float() && to_.bits < from_.bits;
  }

  Value by_lane() {
    return map_parts(out_, to_, 1, {value_}, [&](const Trees &lane) {
      if (narrows_floats())
        return out_.pure_assembly("", is_x86 ? "=x" : "=g", gcc_type(to_),
                                  {{"0", out_.cast(gcc_type(to_), lane[0])}});
      if (codes_.direct == NOP_EXPR) return out_.cast(gcc_type(to_), lane[0]);
      return out_.op(codes_.direct, gcc_type(to_), lane[0]);
    });
  }

  // One instruction a part, such as pmovzxbd, if it takes as many lanes as both types allow.
  std::optional<Value> directly() {
    if (narrows_floats()) return std::nullopt;
    int lanes = std::min(widest_part(out_, to_), widest_part(out_, from_));
    if (!is_native(out_, to_, lanes) || !is_native(out_, from_, lanes)) return std::nullopt;
    tree part = gcc_type(to_, lanes);
    if (codes_.direct == NOP_EXPR && to_.bits == from_.bits) {
      lanes = value_.part_lanes();
      if (lanes == 1) return by_lane();
      return map_parts(out_, to_, lanes, {value_}, [&](const Trees &parts) {
        return out_.view(gcc_type(to_, lanes), parts[0]);
      });
    }
    tree_code code = ERROR_MARK;
    if (!supportable_convert_operation(codes_.direct, part, gcc_type(from_, lanes), &code))
      return std::nullopt;
    return map_parts(out_, to_, lanes, {value_},
                     [&](const Trees &parts) { return out_.op(code, part, parts[0]); });
  }

  std::optional<Type> intermediate_type() const {
    int lanes = to_.lanes;
    if (to_.is_float() != from_.is_float()) {
      Type integer = to_.is_float() ? from_ : to_;
      return integer.bits < 32 ? std::optional<Type>({Type::Signed, 32, lanes}) : std::nullopt;
    }
    if (to_.bits > from_.bits * 2) return Type{from_.kind, from_.bits * 2, lanes};
    if (to_.bits * 2 < from_.bits) return Type{from_.kind, from_.bits / 2, lanes};
    if (to_.kind != from_.kind) return with_kind(to_, from_.kind);
    return std::nullopt;
  }

  // The lanes of an operand of `code`, which takes whole registers: at most `wanted`, unless that
  // is less than the smallest register. 0 without such an instruction.
  int operand_lanes(tree_code code, int wanted) const {
    int least = 16 / from_.bytes();
    for (int lanes = std::max(wanted, least); lanes >= least; lanes /= 2) {
      int result_lanes = lanes * from_.bits / to_.bits;
      if (!is_native(out_, from_, lanes) || !is_native(out_, to_, result_lanes)) continue;
      // The query below cannot name an unsigned result.
      if (codes_.direct == FIX_TRUNC_EXPR && to_.kind != Type::Signed) return 0;
      if (target_supports_op_p(gcc_type(from_, lanes), code, optab_default)) return lanes;
    }
    return 0;
  }

  // The value's parts of `lanes` lanes; a shorter value is filled up with zeros.
  Trees padded_parts(int lanes) {
    Value padded = in_registers(out_, value_);
    while (padded.type.lanes < lanes)
      padded = concat_values(out_, {padded, splat(out_, padded.type, int64_t{0})});
    return parts_of(out_, padded, lanes);
  }

  Value first_lanes(Trees parts, int part_lanes) {
    Type type = to_.with_lanes(part_lanes * static_cast<int>(parts.size()));
    return slice_value(out_, {type, std::move(parts)}, 0, to_.lanes);
  }

  std::optional<Value> by_unpacking() {
    int lanes = operand_lanes(codes_.unpack_low, from_.lanes);
    if (!lanes) return std::nullopt;
    tree_code first = BYTES_BIG_ENDIAN ? codes_.unpack_high : codes_.unpack_low;
    tree_code second = BYTES_BIG_ENDIAN ? codes_.unpack_low : codes_.unpack_high;
    Trees parts;
    for (tree part : padded_parts(lanes))
      for (tree_code half : {first, second})
        parts.push_back(out_.op(half, gcc_type(to_, lanes / 2), part));
    return first_lanes(parts, lanes / 2);
  }

  std::optional<Value> by_packing() {
    int lanes = operand_lanes(codes_.pack, from_.lanes / 2);
    if (!lanes) return std::nullopt;
    Trees operands = padded_parts(lanes);
    if (operands.size() == 1) operands.push_back(operands[0]);
    Trees parts;
    for (size_t k = 0; k < operands.size(); k += 2)
      parts.push_back(out_.op(codes_.pack, gcc_type(to_, lanes * 2), operands[k], operands[k + 1]));
    return first_lanes(parts, lanes * 2);
  }

  Builder &out_;
  Type to_, from_;
  const Value &value_;
  Codes codes_;
};

Value from_bool(Builder &out, Type type, const Value &condition) {
  if (condition.part_lanes() > 1)
    return select_value(out, condition, splat(out, type, 1), splat(out, type, int64_t{0}));
  Value integers{{Type::Signed, 32, type.lanes}, condition.parts};
  for (tree &lane : integers.parts) lane = out.cast(gcc_type(integers.type), lane);
  return convert_value(out, type, integers);
}

} // namespace

Value convert_value(Builder &out, Type type, const Value &value) {
  if (type == value.type) return value;
  if (value.type.kind == Type::Bool) return from_bool(out, type, value);
  return Conversion(out, type, value).result();
}

Value reinterpret_value(Builder &out, Type type, const Value &value) {
  if (type.bits == value.type.bits && !type.is_float() && !value.type.is_float())
    return convert_value(out, type, value);
  // Parts of one size in bits, each at least a lane of both types.
  int bits =
      std::min(widest_part(out, type) * type.bits, widest_part(out, value.type) * value.type.bits);
  bits = std::max({bits, type.bits, value.type.bits});
  Value result{type, parts_of(out, value, bits / value.type.bits)};
  for (tree &part : result.parts) part = out.view(gcc_type(type, bits / type.bits), part);
  return result;
}

} // namespace looptile

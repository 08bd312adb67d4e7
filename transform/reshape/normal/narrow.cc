#include "analysis/facts/value_range.h"
#include "transform/reshape/normal/rewrites.h"

#include <algorithm>

namespace looptile {
namespace {

bool is_arithmetic(const Expr &value) {
  return value->type.is_integer() &&
         ((value->op >= Op::Add && value->op <= Op::ShiftRight) || value->op == Op::Select);
}

class Narrower {
public:
  Narrower(const Nest &nest, bool may_cap) : ranges_(nest), may_cap_(may_cap) {}

  // The same value and type, computed in the narrowest lanes.
  Expr narrowed(const Expr &value) {
    if (value->op == Op::Cell || value->operands.empty()) return value;
    if (auto known = narrowed_.find(value); known != narrowed_.end()) return known->second;
    Expr result;
    for (int bits = 8; bits <= 32 && !result; bits *= 2) result = by_way_of(value, bits);
    if (!result) {
      std::vector<Expr> operands;
      for (const Expr &operand : value->operands) operands.push_back(narrowed(operand));
      result = with_operands(value, operands);
    }
    return narrowed_[value] = result;
  }

private:
  Expr by_way_of(const Expr &value, int bits) {
    const Expr &last = value->operands.back();
    if (!last->type.is_integer() || bits >= last->type.bits) return {};
    if (value->op == Op::Convert && value->type.is_integer() && value->type.bits <= bits) {
      Expr low = is_arithmetic(last) ? low_bits(last, {Type::Unsigned, bits}) : Expr();
      return low ? convert(value->type, low) : low;
    }
    if (value->op >= Op::Less && value->op <= Op::NotEqual) {
      Expr whole = on_whole_operands(value, bits);
      return whole || bits > 8 || !may_cap_ ? whole : on_capped_terms(value);
    }
    // One operation alone gains nothing, and targets widen and multiply in one instruction.
    if (!is_arithmetic(value) ||
        std::none_of(value->operands.begin(), value->operands.end(), is_arithmetic))
      return {};
    std::optional<Type> type = type_holding({value}, bits);
    Expr low = type ? low_bits(value, *type) : Expr();
    return low ? convert(value->type, low) : low;
  }

  // Once a term is above the number, so is the sum, by however much.
  Expr on_capped_terms(const Expr &comparison) {
    constexpr Type byte{Type::Unsigned, 8};
    constexpr size_t fewest_terms = 4;
    const size_t side = integer_value(comparison[0]) ? 1 : 0;
    std::vector<Expr> terms;
    const std::optional<int64_t> number = integer_value(comparison[1 - side]);
    if (!number || *number < 0 || !collect_bytes(comparison[side], terms)) return {};
    const int64_t cap = UINT8_MAX / static_cast<int64_t>(terms.size());
    if (terms.size() < fewest_terms || *number >= cap) return {};
    std::function<Expr(const Expr &)> capped = [&](const Expr &part) {
      if (part->op == Op::Add) return binary(Op::Add, capped(part[0]), capped(part[1]));
      return part->type == byte ? binary(Op::Min, part, constant(byte, cap)) : capped(part[0]);
    };
    std::vector<Expr> operands(2, constant(byte, *number));
    operands[side] = capped(comparison[side]);
    return binary(comparison->op, operands[0], operands[1]);
  }

  // False unless the value is a sum of unsigned bytes, in types that hold it.
  static bool collect_bytes(const Expr &value, std::vector<Expr> &terms) {
    constexpr size_t most_terms = 64;
    if (value->type == Type{Type::Unsigned, 8}) {
      terms.push_back(value);
      return value->op != Op::Add && terms.size() <= most_terms;
    }
    if (!value->type.is_integer() || value->type.bits == 8) return false;
    if (value->op == Op::Convert) return collect_bytes(value[0], terms);
    return value->op == Op::Add && collect_bytes(value[0], terms) && collect_bytes(value[1], terms);
  }

  std::optional<Type> type_holding(const std::vector<Expr> &values, int bits) {
    for (Type type : {Type{Type::Unsigned, bits}, Type{Type::Signed, bits}})
      if (std::all_of(values.begin(), values.end(), [&](const Expr &value) {
            std::optional<ValueRange> range = ranges_.of(value);
            return range && range->fits(type);
          }))
        return type;
    return std::nullopt;
  }

  // The operation on the low bits of its operands.
  Expr in_type(const Expr &value, Type type) {
    ExprNode node = *value;
    if (node.type.is_integer()) node.type = type;
    for (Expr &operand : node.operands) {
      operand = operand->type.is_integer() ? low_bits(operand, type) : narrowed(operand);
      if (!operand) return {};
    }
    return build(std::move(node));
  }

  // For operations that look at the high bits too.
  Expr on_whole_operands(const Expr &value, int bits) {
    std::optional<Type> type = type_holding(value->operands, bits);
    if (!type) return {};
    return value->op == Op::Abs && type->kind == Type::Unsigned ? low_bits(value[0], *type)
                                                                : in_type(value, *type);
  }

  // The value cut down to `type`. Null where that takes an operand that is wide in memory.
  Expr low_bits(const Expr &value, Type type) {
    std::tuple key(value, type.kind, type.bits);
    if (auto known = low_bits_.find(key); known != low_bits_.end()) return known->second;
    Expr low = in_any_signedness(value, type);
    return low_bits_[key] = low ? convert(type, low) : low;
  }

  Expr in_any_signedness(const Expr &value, Type type) {
    if (value->type.bits <= type.bits) return narrowed(value);
    // Vector units neither multiply nor shift bytes.
    bool is_native = type.bits > 8;
    int64_t last =
        value->operands.empty() ? -1 : integer_value(value->operands.back()).value_or(-1);
    bool shifts = is_native && 0 <= last && last < type.bits;
    switch (value->op) {
    case Op::Constant:
    case Op::Symbol: return value;
    case Op::Convert:
      if (value[0]->type.kind == Type::Bool) return narrowed(value[0]);
      return value[0]->type.is_integer() ? low_bits(value[0], type) : Expr();
    case Op::Add:
    case Op::Sub:
    case Op::Neg:
    case Op::And:
    case Op::Or:
    case Op::Xor:
    case Op::Not:
    case Op::Select: return in_type(value, type);
    case Op::Mul: return is_native ? in_type(value, type) : Expr();
    case Op::ShiftLeft: return shifts ? in_type(value, type) : Expr();
    case Op::ShiftRight: return shifts ? on_whole_operands(value, type.bits) : Expr();
    case Op::Div:
    case Op::Rem: return is_native && last > 0 ? on_whole_operands(value, type.bits) : Expr();
    case Op::Min:
    case Op::Max:
    case Op::Abs: return on_whole_operands(value, type.bits);
    default: return {};
    }
  }

  ValueRanges ranges_;
  bool may_cap_;
  std::map<Expr, Expr> narrowed_;
  std::map<std::tuple<Expr, Type::Kind, int>, Expr> low_bits_;
};

// Such as the end of a row, which will not run in vectors.
bool is_one_column(const Nest &nest, const Statement &statement) {
  const std::vector<Affine> &bounds = statement.domain.constraints();
  return statement.loops.empty() ||
         std::any_of(bounds.begin(), bounds.end(), [&](const Affine &bound) {
           return bound.mentions(nest.counters(statement).back()) &&
                  std::count(bounds.begin(), bounds.end(), -bound) != 0;
         });
}

} // namespace

bool narrow_integers(Nest &nest) {
  Narrower for_rows(nest, true), for_columns(nest, false);
  bool changed = false;
  for (Statement &statement : nest.statements) {
    Expr value =
        (is_one_column(nest, statement) ? for_columns : for_rows).narrowed(statement.value);
    changed = changed || value != statement.value;
    statement.value = value;
  }
  return changed;
}

} // namespace looptile

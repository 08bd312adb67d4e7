#include "plugin/regroup/survey/sum.h"

namespace looptile::regroup {
namespace {

constexpr int most_expansions = 200;

int64_t wrapped(uint64_t value) { return sext_hwi(int64_t(value), TYPE_PRECISION(sizetype)); }

unsigned width_of(tree value) { return TYPE_PRECISION(TREE_TYPE(value)); }

// Whether a linear definition holds at the width of an address, and not only at its own.
bool holds_at_address_width(tree name) {
  const gimple *definition = SSA_NAME_DEF_STMT(name);
  if (width_of(name) >= TYPE_PRECISION(sizetype)) return true;
  const tree_code code = gimple_assign_rhs_code(definition);
  if (code == SSA_NAME || code == INTEGER_CST) return true;
  if (!CONVERT_EXPR_CODE_P(code))
    return code != LSHIFT_EXPR && TYPE_OVERFLOW_UNDEFINED(TREE_TYPE(name));
  tree source = gimple_assign_rhs1(definition);
  return width_of(source) < width_of(name) &&
         (TYPE_UNSIGNED(TREE_TYPE(source)) || !TYPE_UNSIGNED(TREE_TYPE(name)));
}

bool expand(tree value, int64_t factor, Sum &result, int &budget) {
  if (--budget < 0) return false;
  const std::optional<Sum> definition = linear_definition(value);
  if (!definition || !holds_at_address_width(value)) {
    result.add(value, factor);
    return true;
  }
  result.add(Sum{{}, definition->constant}, factor);
  for (const Summand &summand : definition->summands)
    if (!expand(summand.value, wrapping_product(factor, summand.factor), result, budget))
      return false;
  return true;
}

} // namespace

int64_t wrapping_product(int64_t a, int64_t b) { return wrapped(uint64_t(a) * uint64_t(b)); }
int64_t wrapping_sum(int64_t a, int64_t b) { return wrapped(uint64_t(a) + uint64_t(b)); }

void Sum::add(tree value, int64_t factor, int64_t extent) {
  if (TREE_CODE(value) == INTEGER_CST) {
    const auto number = int64_t(wi::to_widest(value).to_uhwi());
    constant = wrapping_sum(constant, wrapping_product(number, factor));
    return;
  }
  const auto same = std::find_if(summands.begin(), summands.end(),
                                 [&](const Summand &summand) { return summand.value == value; });
  if (same == summands.end()) {
    if (factor != 0) summands.push_back({value, factor, extent});
    return;
  }
  same->factor = wrapping_sum(same->factor, factor);
  if (same->factor == 0) summands.erase(same);
}

void Sum::add(const Sum &other, int64_t factor) {
  constant = wrapping_sum(constant, wrapping_product(other.constant, factor));
  for (const Summand &summand : other.summands)
    add(summand.value, wrapping_product(summand.factor, factor), summand.extent);
}

std::optional<Sum> linear_definition(tree name) {
  if (TREE_CODE(name) != SSA_NAME || !INTEGRAL_TYPE_P(TREE_TYPE(name))) return std::nullopt;
  const auto *assign = dyn_cast<gassign *>(SSA_NAME_DEF_STMT(name));
  if (assign == nullptr || !INTEGRAL_TYPE_P(TREE_TYPE(gimple_assign_rhs1(assign))))
    return std::nullopt;
  tree left = gimple_assign_rhs1(assign);
  tree right = gimple_assign_rhs2(assign);
  Sum sum;
  switch (const tree_code code = gimple_assign_rhs_code(assign)) {
  case INTEGER_CST:
  case SSA_NAME:
  case NOP_EXPR:
  case CONVERT_EXPR: sum.add(left, 1); return sum;
  case NEGATE_EXPR: sum.add(left, -1); return sum;
  case BIT_NOT_EXPR:
    sum.constant = -1;
    sum.add(left, -1);
    return sum;
  case PLUS_EXPR:
  case MINUS_EXPR:
    sum.add(left, 1);
    sum.add(right, code == PLUS_EXPR ? 1 : -1);
    return sum;
  case MULT_EXPR:
    if (TREE_CODE(right) != INTEGER_CST) return std::nullopt;
    sum.add(left, wrapped(wi::to_widest(right).to_uhwi()));
    return sum;
  case LSHIFT_EXPR:
    if (!tree_fits_uhwi_p(right) || tree_to_uhwi(right) >= TYPE_PRECISION(sizetype))
      return std::nullopt;
    sum.add(left, wrapped(uint64_t(1) << tree_to_uhwi(right)));
    return sum;
  default: return std::nullopt;
  }
}

std::optional<Sum> expand_offset(tree offset) {
  Sum result;
  int budget = most_expansions;
  if (!expand(offset, 1, result, budget)) return std::nullopt;
  return result;
}

} // namespace looptile::regroup

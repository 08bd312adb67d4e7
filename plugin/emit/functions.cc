#include "plugin/emit/operations.h"
#include "plugin/emit/runtime.h"

namespace looptile {
namespace {

bool has_instruction(internal_fn function, tree type) {
  return direct_internal_fn_supported_p(function, type, OPTIMIZE_FOR_SPEED);
}

tree call_library(Builder &out, internal_fn function, const Trees &arguments) {
  struct Forms {
    const char *name;
    built_in_function for_double, for_float;
  };
  static const std::map<internal_fn, Forms> library{
      {IFN_FMA, {"fma", BUILT_IN_FMA, BUILT_IN_FMAF}},
      {IFN_SQRT, {"sqrt", BUILT_IN_SQRT, BUILT_IN_SQRTF}},
      {IFN_FMAX, {"fmax", BUILT_IN_FMAX, BUILT_IN_FMAXF}},
      {IFN_FMIN, {"fmin", BUILT_IN_FMIN, BUILT_IN_FMINF}}};
  const Forms &forms = library.at(function);
  tree type = TREE_TYPE(arguments[0]);
  bool is_single = TYPE_PRECISION(type) == 32;
  std::string name = std::string(forms.name) + (is_single ? "f" : "");
  return out.call(
      built_in(is_single ? forms.for_float : forms.for_double, name.c_str(), type, arguments),
      arguments);
}

// The target's instruction for `function`, or else the math library's.
Value apply_function(Builder &out, internal_fn function, const std::vector<Value> &operands) {
  Type type = operands[0].type;
  int lanes = widest_part(out, type, [&](tree part) { return has_instruction(function, part); });
  tree part = gcc_type(type, lanes);
  return map_parts(out, type, lanes, operands, [&](const Trees &parts) {
    return has_instruction(function, part) ? out.call(function, part, parts)
                                           : call_library(out, function, parts);
  });
}

} // namespace

Value fused_multiply_add(Builder &out, const std::vector<Value> &operands, bool negate_product,
                         bool negate_addend) {
  static constexpr internal_fn forms[2][2] = {{IFN_FMA, IFN_FMS}, {IFN_FNMA, IFN_FNMS}};
  Type type = operands[0].type;

  internal_fn form = forms[negate_product][negate_addend];
  if (has_instruction(form, gcc_type(type, widest_part(out, type))) &&
      has_instruction(form, gcc_type(type)))
    return apply_function(out, form, operands);
  std::vector<Value> plain = operands;
  if (negate_product) plain[0] = arithmetic(out, Op::Neg, {plain[0]});
  if (negate_addend) plain[2] = arithmetic(out, Op::Neg, {plain[2]});
  return apply_function(out, IFN_FMA, plain);
}

Value square_root(Builder &out, const Value &value, bool sets_errno) {

  Value root = apply_function(out, IFN_SQRT, {value});
  if (!sets_errno) return root;
  // The library sets errno. Testing the result for a NaN raises no flag, as `value < 0` would.
  tree type = gcc_type(value.type);
  Value failed = HONOR_NANS(type)
                     ? compare(out, Op::Unordered, root, root)
                     : compare(out, Op::Less, value, splat(out, value.type, int64_t{0}));
  out.only_if(any_lane(out, failed), profile_probability::very_unlikely(), [&] {
    // A NaN operand leaves errno alone, and one call serves all the negative ones.
    Value is_number = arithmetic(out, Op::Not, {compare(out, Op::Unordered, value, value)});
    Value is_negative = HONOR_NANS(type) ? arithmetic(out, Op::And, {failed, is_number}) : failed;
    out.only_if(any_lane(out, is_negative), profile_probability::even(), [&] {
      call_library(out, IFN_SQRT, {build_minus_one_cst(type)});
      return NULL_TREE;
    });
    return NULL_TREE;
  });
  return root;
}

Value extreme_number(Builder &out, Op op, const Value &a, const Value &b) {
  bool is_max = op == Op::Max;
  // Which of two zeros wins is the library's choice, and is known here for x86.
  if (!is_x86) return apply_function(out, is_max ? IFN_FMAX : IFN_FMIN, {a, b});
  // An ordered comparison would raise a flag for a NaN, so it sees zeros in their place.
  Value has_nan = compare(out, Op::Unordered, a, b), zero = splat(out, a.type, int64_t{0});
  Value x = select_value(out, has_nan, zero, a), y = select_value(out, has_nan, zero, b);
  Value first_wins = is_max ? compare(out, Op::Less, y, x) : compare(out, Op::Less, x, y);
  first_wins = arithmetic(out, Op::Or, {first_wins, compare(out, Op::Unordered, b, b)});
  return select_value(out, first_wins, a, b);
}

Value call_by_lane(Builder &out, Type result, tree function, const std::vector<Value> &operands) {
  tree type = gcc_type(result);
  return map_parts(out, result, 1, operands, [&](const Trees &lane) {
    auto call = [&] {
      Trees arguments(lane.begin() + 1, lane.end());
      tree declared = TYPE_ARG_TYPES(TREE_TYPE(function));
      for (tree &argument : arguments) {
        if (!declared || declared == void_list_node) break;
        argument = out.cast(TYPE_MAIN_VARIANT(TREE_VALUE(declared)), argument);
        declared = TREE_CHAIN(declared);
      }
      return out.cast(type, out.call(function, arguments));
    };
    return out.only_if(lane[0], profile_probability::likely(), call, build_zero_cst(type));
  });
}

} // namespace looptile

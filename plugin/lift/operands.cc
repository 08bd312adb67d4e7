// The Reader's values: SSA names, constants, and what was computed before the loops.
#include "plugin/lift/reader.h"

namespace looptile::lifting {
namespace {

constexpr int farthest_outer_definition = 12;

// Whether a definition before the loops is worth seeing through, so that n + 2 is not a parameter
// beside n.
bool is_index_arithmetic(gassign *assignment) {
  tree first = gimple_assign_rhs1(assignment), second = gimple_assign_rhs2(assignment);
  for (unsigned index = 0; index < gimple_num_ops(assignment); ++index) {
    tree operand = gimple_op(assignment, index);
    std::optional<Type> type = scalar_type(TREE_TYPE(operand));
    if (!type || type->is_float() || type->kind == Type::Bool ||
        TREE_CODE(TREE_TYPE(operand)) == COMPLEX_TYPE ||
        (TREE_CODE(operand) == SSA_NAME && SSA_NAME_OCCURS_IN_ABNORMAL_PHI(operand)))
      return false;
  }
  tree result = TREE_TYPE(gimple_assign_lhs(assignment));
  auto is_small = [](tree literal, int64_t least) {
    return tree_fits_shwi_p(literal) && tree_to_shwi(literal) >= least &&
           tree_to_shwi(literal) <= 1024;
  };
  switch (gimple_assign_rhs_code(assignment)) {
  case NOP_EXPR:
  case CONVERT_EXPR: return POINTER_TYPE_P(result) == POINTER_TYPE_P(TREE_TYPE(first));
  case SSA_NAME:
  case ADDR_EXPR:
  case PLUS_EXPR:
  case MINUS_EXPR:
  case MULT_EXPR:
  case NEGATE_EXPR:
  case BIT_NOT_EXPR:
  case POINTER_PLUS_EXPR:
  case POINTER_DIFF_EXPR: return true;
  case LSHIFT_EXPR:
  case RSHIFT_EXPR:
  case EXACT_DIV_EXPR:
  case TRUNC_DIV_EXPR: return is_small(second, 1);
  case MAX_EXPR: return integer_zerop(second);
  default: return false;
  }
}

} // namespace

Type Reader::type_of(tree type) const {
  std::optional<Type> scalar = scalar_type(type);
  if (!scalar && INTEGRAL_TYPE_P(type) && TYPE_PRECISION(type) < 64)
    refuse(Cause::BitField, "the loop uses a bit-field", "make it a whole integer");
  if (!scalar)
    refuse(Cause::Type, "the loop computes in " + spelling_of_type(type),
           "use float, double, or integers of 8 to 64 bits");
  return *scalar;
}

void Reader::define(tree name, const Parts &value) {
  if (SSA_NAME_OCCURS_IN_ABNORMAL_PHI(name))
    refuse(Cause::Exception, "a value in the loop lives across setjmp or a computed jump");
  definitions_[name] = {value, loop_, static_cast<int>(source_.steps.size())};
  defined_.push_back(name);
}

Reader::Parts Reader::parts_of(tree operand) {
  tree_code code = TREE_CODE(operand);
  if (code == INTEGER_CST || code == REAL_CST) return {number(operand)};
  if (code == COMPLEX_CST) return {number(TREE_REALPART(operand)), number(TREE_IMAGPART(operand))};
  if (code == ADDR_EXPR) {
    AccessFacts ignored;
    return {address_of(TREE_OPERAND(operand, 0), ignored)};
  }
  if (UNARY_CLASS_P(operand)) return computed(code, TREE_TYPE(operand), {TREE_OPERAND(operand, 0)});
  if (BINARY_CLASS_P(operand) || COMPARISON_CLASS_P(operand))
    return computed(code, TREE_TYPE(operand), {TREE_OPERAND(operand, 0), TREE_OPERAND(operand, 1)});
  if (code != SSA_NAME) {
    type_of(TREE_TYPE(operand));
    refuse(Cause::Operation, std::string("the loop uses ") + get_tree_code_name(code));
  }

  if (!definitions_.count(operand))
    definitions_[operand] = {outer_value(operand), outside_loops, 0};
  auto [value, loop, known_at] = definitions_.at(operand);
  for (; !source_.is_inside(loop_, loop); loop = source_.loops[loop].parent) {
    std::string name = source_name(operand);
    value.real = after_loop(loop, value.real, name);
    if (value.imaginary) value.imaginary = after_loop(loop, value.imaginary, name + "_im");
    if (value.stored) value.stored = after_loop(loop, value.stored, name);
  }
  return value;
}

Reader::Parts Reader::outer_value(tree name) {
  Type type = type_of(TREE_TYPE(name));
  bool is_complex = TREE_CODE(TREE_TYPE(name)) == COMPLEX_TYPE;
  if (SSA_NAME_OCCURS_IN_ABNORMAL_PHI(name))
    refuse(Cause::Exception, "a value in the loop lives across setjmp or a computed jump");
  if (ssa_undefined_value_p(name, false))
    return {constant(type, 0), is_complex ? constant(type, 0) : Expr()};
  if (is_complex) {
    tree part = TREE_TYPE(TREE_TYPE(name));
    return {input(build1(REALPART_EXPR, part, name), type),
            input(build1(IMAGPART_EXPR, part, name), type)};
  }

  gimple *definition = SSA_NAME_DEF_STMT(name);
  if (is_gimple_call(definition) && gimple_call_fndecl(definition) &&
      DECL_NAME(gimple_call_fndecl(definition)) &&
      id_equal(DECL_NAME(gimple_call_fndecl(definition)), "__errno_location"))
    refuse(Cause::Errno, "the loop uses errno");
  auto *assignment = dyn_cast<gassign *>(definition);
  if (!assignment || outer_reach_ >= farthest_outer_definition ||
      !is_index_arithmetic(assignment) ||
      !flow_bb_inside_loop_p(gimple_bb(assignment)->loop_father, region_.entry->src))
    return {input(name, type), {}, input_bits(name)};
  ++outer_reach_;
  Parts value = assigned_value(assignment);
  --outer_reach_;
  return value;
}

Expr Reader::input(tree value, Type type) {
  Step step{Step::Input, type, source_name(value)};
  step.descriptor = descriptor_field(value);
  return add(step, value);
}

Expr Reader::number(tree literal) const {
  Type type = type_of(TREE_TYPE(literal));
  if (type.is_float())
    literal = fold_unary(VIEW_CONVERT_EXPR, build_nonstandard_integer_type(type.bits, 1), literal);
  if (!literal || TREE_CODE(literal) != INTEGER_CST)
    refuse(Cause::Type, "the loop holds a constant of an unknown format");
  return build({Op::Constant, type, {}, TREE_INT_CST_LOW(literal)});
}

Expr Reader::after_loop(int loop, const Expr &value, const std::string &name) {
  std::vector<int> used = Source::steps_in(value);
  if (std::none_of(used.begin(), used.end(),
                   [&](int step) { return source_.is_inside(source_.steps[step].loop, loop); }))
    return value;
  Expr &final = finals_[{loop, value}];
  if (!final) {
    Step step{Step::Final, value->type, name, value};
    step.inner = loop;
    step.loop = source_.loops[loop].parent;
    final = add(step);
  }
  return final;
}

Reader::Parts Reader::assigned_value(gassign *assignment) {
  tree type = TREE_TYPE(gimple_assign_lhs(assignment)), first = gimple_assign_rhs1(assignment);
  if (gimple_assign_single_p(assignment)) {
    if (handled_component_p(first) && is_gimple_val(TREE_OPERAND(first, 0)) &&
        !AGGREGATE_TYPE_P(TREE_TYPE(TREE_OPERAND(first, 0))))
      return computed(TREE_CODE(first), type, {TREE_OPERAND(first, 0)});
    return DECL_P(first) || REFERENCE_CLASS_P(first) ? read_memory(place_of(first), type)
                                                     : parts_of(first);
  }
  std::vector<tree> operands;
  for (unsigned index = 1; index < gimple_num_ops(assignment); ++index)
    operands.push_back(gimple_op(assignment, index));
  return computed(gimple_assign_rhs_code(assignment), type, operands);
}

Reader::Parts Reader::computed(tree_code code, tree type, const std::vector<tree> &operands) {
  Type result = type_of(type);
  std::vector<Parts> in;
  for (tree operand : operands) in.push_back(parts_of(operand));
  bool is_complex = TREE_CODE(type) == COMPLEX_TYPE;
  switch (code) {
  case REALPART_EXPR: return {in[0].real};
  case IMAGPART_EXPR: return {in[0].imaginary};
  case COMPLEX_EXPR: return {in[0].real, in[1].real};
  case PAREN_EXPR:
    if (!result.is_float()) return in[0];
    return {fenced(in[0].real), is_complex ? fenced(in[0].imaginary) : Expr()};
  case COND_EXPR: {
    Expr test = compared(NE_EXPR, in[0].real, constant(in[0].real->type, 0));
    const Paths here = Paths::from_start();
    return {select(test, in[1].real, in[2].real),
            is_complex ? select(test, in[1].imaginary, in[2].imaginary) : Expr(),
            merged_bits(
                {{here.after_branch(test, true), in[1]}, {here.after_branch(test, false), in[2]}},
                type)};
  }
  default: break;
  }
  if (in[0].imaginary && in.size() <= 2 && (is_complex || code == EQ_EXPR || code == NE_EXPR))
    return complex_value(code, in[0], in.back());
  if (in[0].imaginary || is_complex || in.size() > 2)
    refuse(Cause::Operation, std::string("the loop uses ") + get_tree_code_name(code));
  if (TREE_CODE_CLASS(code) == tcc_comparison)
    return {convert(result, compared(code, in[0].real, in[1].real))};
  return {in.size() == 1 ? unary_value(code, result, in[0].real)
                         : binary_value(code, result, in[0].real, in[1].real)};
}

} // namespace looptile::lifting

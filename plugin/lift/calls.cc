// The Reader's calls: those that are really operations or loops, and the refusal of the rest.
#include "analysis/lifting/entry.h"
#include "plugin/lift/reader.h"

namespace looptile::lifting {
namespace {

bool takes_only_numbers(gcall *call) {
  auto is_number = [](tree type) {
    return (INTEGRAL_TYPE_P(type) || SCALAR_FLOAT_TYPE_P(type)) && scalar_type(type) &&
           scalar_type(type)->kind != Type::Bool;
  };
  for (unsigned index = 0; index < gimple_call_num_args(call); ++index)
    if (!is_number(TREE_TYPE(gimple_call_arg(call, index)))) return false;
  return is_number(gimple_call_return_type(call)) && !gimple_call_chain(call);
}

// A maths function whose only effect is on errno.
bool only_sets_errno(gcall *call) {
  if (!gimple_call_builtin_p(call, BUILT_IN_NORMAL) ||
      !SCALAR_FLOAT_TYPE_P(gimple_call_return_type(call)))
    return false;
  attr_fnspec effects = gimple_call_fnspec(call);
  return effects.known_p() && !effects.global_memory_written_p();
}

// One of the user's, and not of a library.
bool is_in_another_file(tree function) {
  cgraph_node *node = cgraph_node::get(function);
  return node && !node->definition && !in_lto_p && !DECL_IN_SYSTEM_HEADER(function) &&
         !DECL_ARTIFICIAL(function) && !fndecl_built_in_p(function);
}

// The pointee, as the source had it before it became void.
tree pointee_of(tree pointer) {
  for (int reach = 0; reach < 4; ++reach) {
    tree pointee = TREE_TYPE(TREE_TYPE(pointer));
    if (!VOID_TYPE_P(pointee)) return pointee;
    if (TREE_CODE(pointer) != SSA_NAME || !is_gimple_assign(SSA_NAME_DEF_STMT(pointer))) break;
    pointer = gimple_assign_rhs1(SSA_NAME_DEF_STMT(pointer));
    if (!POINTER_TYPE_P(TREE_TYPE(pointer))) break;
  }
  return NULL_TREE;
}

} // namespace

std::string Reader::callee_name(gcall *call) {
  if (gimple_call_internal_p(call)) return internal_fn_name(gimple_call_internal_fn(call));
  tree callee = gimple_call_fndecl(call);
  if (!callee || !DECL_NAME(callee)) return "a function through a pointer";
  std::string name = IDENTIFIER_POINTER(DECL_NAME(callee));
  const std::string prefix = "__builtin_";
  return name.rfind(prefix, 0) == 0 ? name.substr(prefix.size()) : name;
}

void Reader::read_call(gcall *call) {
  tree result = gimple_call_lhs(call);
  result_name_ = result ? source_name(result) : "";
  std::string name = callee_name(call);
  if (name.rfind("__atomic_", 0) == 0 || name.rfind("__sync_", 0) == 0 ||
      name.rfind("ATOMIC_", 0) == 0)
    refuse(Cause::Atomic, "the loop holds an atomic operation");
  if (gimple_call_internal_p(call)) return read_internal_call(call);
  if (gimple_call_builtin_p(call, BUILT_IN_NORMAL) && (!result || TREE_CODE(result) == SSA_NAME) &&
      read_builtin(call))
    return;
  if (is_cshift(call)) return read_cshift(call);
  // One without loops that GCC knows to have no effect stays a call in the nest.
  const Callee *callee = callee_of(call);
  if (callee && (!callee->source.loops.empty() || gimple_vdef(call) || !takes_only_numbers(call)))
    return read_callee(call, *callee);
  read_function(call);
}

// A simd loop may run with any number of lanes, and the nest takes one.
void Reader::read_internal_call(gcall *call) {
  tree result = gimple_call_lhs(call);
  const internal_fn function = gimple_call_internal_fn(call);
  if (function == IFN_BUILTIN_EXPECT && result)
    return define(result, parts_of(gimple_call_arg(call, 0)));
  if (function != IFN_GOMP_SIMD_VF && function != IFN_GOMP_SIMD_LANE &&
      function != IFN_GOMP_SIMD_LAST_LANE)
    refuse(Cause::Call, "the loop holds GCC's " + callee_name(call),
           flag_sanitize ? "compile without sanitizers" : "");
  if (result)
    define(result, {constant(type_of(TREE_TYPE(result)), function == IFN_GOMP_SIMD_VF ? 1 : 0)});
}

bool Reader::read_builtin(gcall *call) {
  tree result = gimple_call_lhs(call);
  auto argument = [&](unsigned index) { return value_of(gimple_call_arg(call, index)); };
  Expr value;
  switch (DECL_FUNCTION_CODE(gimple_call_fndecl(call))) {
  case BUILT_IN_PREFETCH: return true;
  case BUILT_IN_MALLOC:
  case BUILT_IN_ALLOCA_WITH_ALIGN:
  case BUILT_IN_STACK_SAVE: value = allocation(); break;
  case BUILT_IN_FREE:
    // move_alloc frees its target unless that is null, which only promotion will show.
    if (is_allocation(argument(0)) || manner_.is_first_edition) return is_allocation(argument(0));
    add_detour("free", compared(EQ_EXPR, argument(0), constant(argument(0)->type, 0)));
    return true;
  case BUILT_IN_STACK_RESTORE: return is_allocation(argument(0));
  case BUILT_IN_EXPECT:
  case BUILT_IN_EXPECT_WITH_PROBABILITY:
  case BUILT_IN_ASSUME_ALIGNED: value = argument(0); break;
  case BUILT_IN_MEMSET:
  case BUILT_IN_MEMCPY:
  case BUILT_IN_MEMMOVE:
  case BUILT_IN_MEMSET_CHK:
  case BUILT_IN_MEMCPY_CHK:
  case BUILT_IN_MEMMOVE_CHK:
    read_block_call(call);
    value = argument(0);
    break;
  case BUILT_IN_SQRT:
  case BUILT_IN_SQRTF: {
    Expr operand = argument(0);
    if (gimple_vdef(call)) note_errno(call);
    value = operation(build({Op::Sqrt, operand->type, {operand}, gimple_vdef(call) ? 1U : 0U}));
    break;
  }
  case BUILT_IN_FMAX:
  case BUILT_IN_FMAXF:
  case BUILT_IN_FMIN:
  case BUILT_IN_FMINF: {
    if (flag_signaling_nans) return false;
    built_in_function code = DECL_FUNCTION_CODE(gimple_call_fndecl(call));
    Op op = code == BUILT_IN_FMAX || code == BUILT_IN_FMAXF ? Op::Max : Op::Min;
    value = operation(build({op, argument(0)->type, {argument(0), argument(1)}, 1}));
    break;
  }
  case BUILT_IN_FMA:
  case BUILT_IN_FMAF:
    value = operation(build({Op::Fma,
                             type_of(gimple_call_return_type(call)),
                             {argument(0), argument(1), argument(2)}}));
    break;
  default: return false;
  }
  if (result) define(result, {value});
  return true;
}

// Such as the temporary of a Fortran array assignment.
Expr Reader::allocation() {
  Step step{Step::Input, {Type::Pointer, size_type().bits}, result_name_};
  step.allocated_in = loop_;
  return add(step);
}

bool Reader::is_allocation(const Expr &pointer) const {
  return pointer->op == Op::Symbol && source_.step_of(pointer).allocated_in.has_value();
}

void Reader::read_block_call(gcall *call) {
  built_in_function code = DECL_FUNCTION_CODE(gimple_call_fndecl(call));
  tree target = gimple_call_arg(call, 0), second = gimple_call_arg(call, 1);
  Place to{value_of(target), target};
  Expr length = convert(size_type(), value_of(gimple_call_arg(call, 2)));
  if (gimple_call_num_args(call) > 3) {
    // _FORTIFY_SOURCE. A size that is still to be worked out is a call, which is refused.
    tree room = gimple_call_arg(call, 3);
    if (!integer_all_onesp(room))
      add({Step::Check, bool_type, "a block fits its target",
           binary(Op::LessEqual, length, convert(size_type(), value_of(room)))});
  }
  writers_.push_back(call);
  constexpr Type byte{Type::Unsigned, 8};
  if (code == BUILT_IN_MEMSET || code == BUILT_IN_MEMSET_CHK)
    return copy_block(to, std::nullopt, convert(byte, value_of(second)), length,
                      pointee_of(target));
  Place from{value_of(second), second};
  from.facts.is_moved = code == BUILT_IN_MEMMOVE || code == BUILT_IN_MEMMOVE_CHK;
  copy_block(to, from, constant(byte, 0), length,
             pointee_of(target) ? pointee_of(target) : pointee_of(second));
}

void Reader::read_function(gcall *call) {
  tree callee = gimple_call_fndecl(call), result = gimple_call_lhs(call);
  int flags = gimple_call_flags(call);
  bool is_maths = only_sets_errno(call);
  bool has_no_effect =
      (flags & (ECF_CONST | ECF_PURE)) != 0 && (flags & ECF_LOOPING_CONST_OR_PURE) == 0;
  std::string name = callee_name(call);
  if (callee && !(is_maths || has_no_effect) && is_in_another_file(callee))
    refuse(Cause::Call, "the loop calls " + name + ", which is in another file",
           "if that holds only loops and arithmetic, build with -flto");
  if (!callee || !(is_maths || has_no_effect))
    refuse(
        Cause::Call, "the loop calls " + name,
        "move the call out of the loop, let it be inlined, or declare it __attribute__((const))");
  if (!takes_only_numbers(call))
    refuse(Cause::Call,
           "the loop calls " + name + ", whose arguments and result are not all plain numbers",
           "let it be inlined");
  if (stmt_could_throw_p(cfun, call))
    refuse(Cause::Exception, name + " may throw", "declare it noexcept");
  bool sets_errno = gimple_vdef(call) != NULL_TREE;
  if (sets_errno) note_errno(call);
  if (!is_maths && (flags & ECF_CONST) == 0) pure_calls_.push_back(call);

  // Overloads share a name.
  std::string unique = identifier_like(name);
  while (region_.callees.emplace(unique, callee).first->second != callee) unique += "_";
  ExprNode node{Op::Call,
                type_of(gimple_call_return_type(call)),
                {truth(true)},
                sets_errno ? 1U : 0U,
                unique};
  for (unsigned index = 0; index < gimple_call_num_args(call); ++index) {
    if (CONSTANT_CLASS_P(gimple_call_arg(call, index)))
      node.picks.push_back(static_cast<int>(node.operands.size()));
    node.operands.push_back(value_of(gimple_call_arg(call, index)));
  }
  Expr value = operation(Expr(std::move(node)));
  if (result && TREE_CODE(result) != SSA_NAME)
    refuse(Cause::Call, "the result of " + name + " goes straight to memory");
  if (result) define(result, {value});
}

bool Reader::reads_only_other_memory(gcall *call) const {
  return !has_callees_ && std::none_of(writers_.begin(), writers_.end(), [&](gimple *writer) {
    ao_ref written;
    tree target = is_gimple_call(writer) ? gimple_call_arg(writer, 0) : gimple_assign_lhs(writer);
    ao_ref_init_from_ptr_and_size(&written, base_pointer(target), NULL_TREE);
    return ref_maybe_used_by_stmt_p(call, &written, false);
  });
}

// Calls may run in any order as long as they can set errno to one value only.
void Reader::note_errno(gcall *call) {
  static const Names domain_only = {"sqrt", "acos", "asin", "acosh",    "sin",
                                    "cos",  "tan",  "fmod", "remainder"};
  static const Names range_only = {"exp",   "exp2", "exp10", "expm1", "sinh",   "cosh",
                                   "hypot", "erfc", "atan2", "ldexp", "scalbn", "fdim"};
  std::string name = callee_name(call), stem = name;
  if (gimple_call_return_type(call) == float_type_node && stem.back() == 'f') stem.pop_back();
  note_errno(range_only.count(stem) ? "" : name, domain_only.count(stem) ? "" : name);
}

void Reader::note_errno(const std::string &sets_edom, const std::string &sets_erange) {
  std::string &edom = reading_.sets_edom, &erange = reading_.sets_erange;
  if (!sets_edom.empty()) edom = sets_edom;
  if (!sets_erange.empty()) erange = sets_erange;
  if (edom.empty() || erange.empty()) return;
  refuse(Cause::Errno,
         "errno would show the order of the calls to " + edom +
             (edom == erange ? "" : " and " + erange),
         "compile with -fno-math-errno");
}

} // namespace looptile::lifting

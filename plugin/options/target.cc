#include "plugin/options/target.h"

#include "plugin/emit/status.h"
#include "plugin/options/heap.h"

namespace looptile {
namespace {

// In bytes; 0 without a vector unit.
int widest_vector() {
  int widest = 64;
#ifdef TARGET_PREFER_AVX128
  // Only where the user asks: the tunings that prefer short vectors have short loops in mind.
  if (global_options_set.x_prefer_vector_width_type)
    widest = TARGET_PREFER_AVX128 ? 16 : TARGET_PREFER_AVX256 ? 32 : 64;
#endif
  for (int bytes = widest; bytes >= 16; bytes /= 2)
    if (tree type = build_vector_type(float_type_node, bytes / 4);
        VECTOR_MODE_P(TYPE_MODE(type)) && target_supports_op_p(type, PLUS_EXPR, optab_default))
      return bytes;
  return 0;
}

Machine default_machine() {
  int bytes = widest_vector();
#ifdef TARGET_AVX512VL
  Machine machine = load_machine(bytes == 0    ? "scalar"
                                 : bytes == 64 ? "avx512"
                                 : bytes == 32 ? "avx2"
                                               : "sse2");
  machine.float_registers = !TARGET_64BIT ? 8 : bytes == 64 || TARGET_AVX512VL ? 32 : 16;
  machine.integer_registers = TARGET_64BIT ? 14 : 5;
  machine.has_masks = bytes == 64 || (bytes != 0 && TARGET_AVX512VL);
#else
  Machine machine = load_machine(bytes == 0 ? "scalar" : "neon");
#endif
  machine.has_fma = true;
  // GCC's own defaults serve prefetching, and are seldom the sizes of any cache.
  bool has_l1 = global_options_set.x_param_l1_cache_size;
  bool has_l2 = global_options_set.x_param_l2_cache_size;
  return with_cache_sizes(machine, has_l1 ? int64_t{param_l1_cache_size} * 1024 : 0,
                          has_l2 ? int64_t{param_l2_cache_size} * 1024 : 0);
}

// Makes integers of the floats that the nest copies from array to array, since a trip through the
// x87 would quieten a signalling NaN. Returns whether that leaves none.
bool copy_floats_as_integers(Nest &nest) {
  bool has_floats = false;
  auto retype = [&](Expr &root) {
    visit(root, [&](const Expr &node) {
      bool is_element = node->op == Op::Cell && nest.array_of(node).kind != Array::Variable;
      has_floats |= node->type.is_float() && !is_element;
      for (const Expr &operand : node->operands) has_floats |= operand->type.is_float();
    });
    if (!has_floats && root->type.is_float())
      root = cell({Type::Unsigned, root->type.bits}, root->access, root[0], root[1]);
  };
  for (Statement &statement : nest.statements) {
    retype(statement.target);
    retype(statement.value);
  }
  for (EntryStep &step : nest.entry) retype(step.value);
  for (Output &output : nest.outputs) retype(output.value);
  return !has_floats;
}

bool has_excess_precision() {
  flt_eval_method method = targetm.c.excess_precision(EXCESS_PRECISION_TYPE_IMPLICIT);
  return method != FLT_EVAL_METHOD_PROMOTE_TO_FLOAT && method != FLT_EVAL_METHOD_PROMOTE_TO_FLOAT16;
}

} // namespace

Machine target_machine(const Arguments &arguments) {
  Machine machine = arguments.machine ? *arguments.machine : default_machine();
  // Without the instruction, a fused multiply-add would be a call into the math library.
  machine.has_fma &= direct_internal_fn_supported_p(IFN_FMA, double_type_node, OPTIMIZE_FOR_SPEED);
  return machine;
}

Vectoriser gccs_vectoriser(const std::vector<class loop *> &run) {
  std::function<bool(class loop *)> has_simd = [&](class loop *loop) {
    bool found = loop->force_vectorize && !loop->inner;
    for (class loop *inner = loop->inner; inner; inner = inner->next) found |= has_simd(inner);
    return found;
  };
  if (std::any_of(run.begin(), run.end(), has_simd)) return Vectoriser::Simd;
  if (!flag_tree_loop_vectorize) return Vectoriser::ConstantLoops;
  if (flag_vect_cost_model != VECT_COST_MODEL_VERY_CHEAP) return Vectoriser::Full;
  return GCCPLUGIN_VERSION_MAJOR >= 15 ? Vectoriser::ApartArrays : Vectoriser::ConstantLoops;
}

void fit_to_target(Nest &nest, const Arguments &arguments) {
  if (has_excess_precision() && !copy_floats_as_integers(nest))
    throw Refusal{Cause::ExcessPrecision,
                  "the target rounds floating-point values only when they leave its registers",
                  "compile with -msse2 -mfpmath=sse"};
  Semantics &semantics = nest.semantics;
  semantics.saves_flags = can_save_flags();
  semantics.contract &=
      direct_internal_fn_supported_p(IFN_FMA, double_type_node, OPTIMIZE_FOR_SPEED);
  semantics.heap = may_allocate() && !arguments.disabled.count("heap");
}

} // namespace looptile

#include "transform/code.h"

#include "plugin/emit/runtime.h"

namespace looptile {
namespace {

constexpr int buffer_alignment = 64;
constexpr int huge_page = 2 << 20;
constexpr int advise_huge_pages = 14; // Linux's MADV_HUGEPAGE

tree library_function(const char *name, tree type) {
  tree function = build_fn_decl(name, type);
  SET_DECL_ASSEMBLER_NAME(function, DECL_NAME(function));
  return function;
}

tree bytes_to_boundary(Builder &out, tree pointer, int alignment) {
  tree negated = out.op(NEGATE_EXPR, sizetype, out.cast(sizetype, pointer));
  return out.op(BIT_AND_EXPR, sizetype, negated, size_int(alignment - 1));
}

tree call_keeping_errno(Builder &out, built_in_function function, tree argument) {
  tree place = errno_reference(out);
  tree before = out.read(place);
  tree result = out.call(builtin_decl_explicit(function), {argument});
  out.write(place, before);
  return result;
}

// One word holds the flags and the bits that enable traps.
struct StatusWord {
  unsigned flags;
  unsigned traps;
  unsigned traps_held; // the value of those bits at which nothing traps
};

#if defined(TARGET_SSE_MATH)

constexpr StatusWord status_word{0x3f, 0x1f80, 0x1f80}; // MXCSR
bool has_status_word() { return TARGET_SSE2 && TARGET_SSE_MATH; }

tree status_slot() {
  tree slot = create_tmp_var(unsigned_type_node, "mxcsr");
  TREE_ADDRESSABLE(slot) = 1;
  return slot;
}

tree read_status(Builder &out) {
  tree slot = status_slot();
  out.assembly(TARGET_AVX ? "vstmxcsr %0" : "stmxcsr %0", "=m", slot, true);
  return out.read(slot);
}

void write_status(Builder &out, tree status) {
  tree slot = status_slot();
  out.write(slot, status);
  out.assembly(TARGET_AVX ? "vldmxcsr %0" : "ldmxcsr %0", "m", slot, true);
}

#elif defined(AARCH64_FL_SIMD) || defined(AARCH64_ISA_SIMD)

// The flags of FPSR, among the bits of FPCR, which leaves their places free.
constexpr StatusWord status_word{0x9f, 0x9f00, 0};
bool has_status_word() { return TARGET_FLOAT; }

tree read_register(Builder &out, const char *instruction, unsigned kept) {
  tree value = make_ssa_name(uint64_type_node);
  out.assembly(instruction, "=r", value, true);
  return out.op(BIT_AND_EXPR, unsigned_type_node, out.cast(unsigned_type_node, value),
                build_int_cstu(unsigned_type_node, kept));
}

void write_register(Builder &out, const char *instruction, tree status, unsigned kept) {
  tree value =
      out.op(BIT_AND_EXPR, unsigned_type_node, status, build_int_cstu(unsigned_type_node, kept));
  out.assembly(instruction, "r", out.cast(uint64_type_node, value), true);
}

constexpr unsigned fpsr_bits = status_word.flags | 1U << 27U; // with the saturation flag

tree read_status(Builder &out) {
  tree flags = read_register(out, "mrs %0, fpsr", fpsr_bits);
  return out.op(BIT_IOR_EXPR, unsigned_type_node, flags,
                read_register(out, "mrs %0, fpcr", ~fpsr_bits));
}

void write_status(Builder &out, tree status) {
  write_register(out, "msr fpsr, %0", status, fpsr_bits);
  write_register(out, "msr fpcr, %0", status, ~fpsr_bits);
}

#else

constexpr StatusWord status_word{};
bool has_status_word() { return false; }
tree read_status(Builder &) { gcc_unreachable(); }
void write_status(Builder &, tree) { gcc_unreachable(); }

#endif

tree with_bits(Builder &out, tree_code code, tree word, unsigned bits) {
  return out.op(code, unsigned_type_node, word, build_int_cstu(unsigned_type_node, bits));
}

} // namespace

// Volatile, since under -fno-math-errno GCC takes malloc to leave errno alone.
tree errno_reference(Builder &out) {
  tree pointer = build_pointer_type(integer_type_node);
  tree locate = library_function("__errno_location", build_function_type_list(pointer, NULL_TREE));
  TREE_READONLY(locate) = 1;
  tree result = build2(MEM_REF, build_qualified_type(integer_type_node, TYPE_QUAL_VOLATILE),
                       out.call(locate, {}), build_int_cst(pointer, 0));
  TREE_THIS_VOLATILE(result) = 1;
  TREE_SIDE_EFFECTS(result) = 1;
  return result;
}

tree built_in(built_in_function function, const char *name, tree result, const Trees &arguments) {
  if (tree known = builtin_decl_explicit(function)) return known;
  Trees types;
  for (tree argument : arguments) types.push_back(TREE_TYPE(argument));
  tree declared = build_fn_decl(
      name, build_function_type_array(result, static_cast<int>(types.size()), types.data()));
  set_decl_built_in_function(declared, BUILT_IN_NORMAL, function);
  DECL_IS_NOVOPS(declared) = 1;
  set_builtin_decl(function, declared, false);
  return declared;
}

bool can_use_heap() {
#if defined(OPTION_GLIBC) && defined(OPTION_MUSL)
  return (OPTION_GLIBC || OPTION_MUSL) && builtin_decl_explicit(BUILT_IN_MALLOC) &&
         builtin_decl_explicit(BUILT_IN_FREE);
#else
  return false;
#endif
}

tree allocate(Builder &out, tree bytes) {
  // A size that is negative or too large becomes one that malloc refuses.
  tree most = fold_convert(uint64_type_node, TYPE_MAX_VALUE(ssizetype));
  tree size = out.op(MIN_EXPR, uint64_type_node, out.cast(uint64_type_node, bytes), most);
  size = out.op(PLUS_EXPR, size_type_node, out.cast(size_type_node, size),
                build_int_cst(size_type_node, buffer_alignment - 1));
  return call_keeping_errno(out, BUILT_IN_MALLOC, size);
}

tree aligned_buffer(Builder &out, tree allocation) {
  return out.op(POINTER_PLUS_EXPR, ptr_type_node, allocation,
                bytes_to_boundary(out, allocation, buffer_alignment));
}

// Unlike madvise, posix_madvise leaves errno alone and has a reserved name. Both C libraries hand
// the advice straight to the kernel.
void ask_for_huge_pages(Builder &out, tree allocation, tree bytes) {
  tree size = out.cast(sizetype, bytes);
  tree is_large = out.op(GE_EXPR, boolean_type_node, size, size_int(least_bytes_for_huge_pages));
  out.only_if(is_large, profile_probability::unlikely(), [&] {
    tree gap = bytes_to_boundary(out, allocation, huge_page);
    tree length = out.op(BIT_AND_EXPR, sizetype, out.op(MINUS_EXPR, sizetype, size, gap),
                         size_int(-huge_page));
    tree type = build_function_type_list(integer_type_node, ptr_type_node, size_type_node,
                                         integer_type_node, NULL_TREE);
    return out.call(library_function("posix_madvise", type),
                    {out.op(POINTER_PLUS_EXPR, ptr_type_node, allocation, gap),
                     out.cast(size_type_node, length),
                     build_int_cst(integer_type_node, advise_huge_pages)});
  });
}

void release(Builder &out, tree allocation) { call_keeping_errno(out, BUILT_IN_FREE, allocation); }

tree local_buffer(int64_t bytes) {
  tree type = build_array_type_nelts(unsigned_char_type_node, std::max<int64_t>(bytes, 1));
  tree variable = create_tmp_var(type, "buffer");
  SET_DECL_ALIGN(variable, buffer_alignment * BITS_PER_UNIT);
  DECL_USER_ALIGN(variable) = 1;
  TREE_ADDRESSABLE(variable) = 1;
  silence(variable);
  return variable;
}

// An address is a pointer that may lie outside the buffer, plus a constant that leads back in. If
// GCC knew the variable, it would take that constant for a least offset into it.
tree start_of_local_buffer(Builder &out, tree variable) {
  return out.pure_assembly("", "=r", ptr_type_node,
                           {{"0", out.read(build_fold_addr_expr(variable))}});
}

void end_local_buffer(Builder &out, tree variable) {
  out.write(variable, build_clobber(TREE_TYPE(variable)));
}

bool can_save_flags() { return has_status_word(); }

tree save_flags(Builder &out) {
  tree saved = read_status(out);
  tree others = with_bits(out, BIT_AND_EXPR, saved, ~status_word.traps);
  write_status(out, with_bits(out, BIT_IOR_EXPR, others, status_word.traps_held));
  return saved;
}

void restore_flags(Builder &out, tree saved, bool keep_raised) {
  if (keep_raised) {
    tree raised = with_bits(out, BIT_AND_EXPR, read_status(out), status_word.flags);
    saved = out.op(BIT_IOR_EXPR, unsigned_type_node, saved, raised);
  }
  write_status(out, saved);
}

} // namespace looptile

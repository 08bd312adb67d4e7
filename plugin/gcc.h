// GCC's headers, in an order that works, and the differences between its versions. Include it after
// every other header: GCC poisons names that the standard library uses.
#pragma once

#include "analysis/poly/small_vector.h"

#include <algorithm>
#include <cmath>
#include <deque>
#include <fstream>
#include <functional>
#include <map>
#include <memory>
#include <numeric>
#include <optional>
#include <set>
#include <sstream>
#include <string>
#include <string_view>
#include <unordered_map>
#include <utility>
#include <variant>
#include <vector>

#include <gcc-plugin.h>
#include <plugin-version.h>

#include <backend.h>
#include <target.h>
#include <rtl.h>
#include <tree.h>
#include <gimple.h>
#include <cfghooks.h>
#include <tree-pass.h>
#include <memmodel.h>
#include <tm_p.h>
#include <ssa.h>
#include <cgraph.h>
#include <diagnostic-core.h>
#include <fold-const.h>
#include <stor-layout.h>
#include <attribs.h>
#include <builtins.h>
#include <calls.h>
#include <cfganal.h>
#include <cfgloop.h>
#include <context.h>
#include <gimple-iterator.h>
#include <gimple-fold.h>
#include <gimplify.h>
#include <gimplify-me.h>
#include <internal-fn.h>
#include <tree-cfg.h>
#include <tree-dfa.h>
#include <tree-eh.h>
#include <tree-into-ssa.h>
#include <tree-ssa.h>
#include <tree-ssa-loop.h>
#include <tree-ssa-loop-manip.h>
#include <tree-ssa-loop-niter.h>
#include <tree-scalar-evolution.h>
#include <tree-pretty-print.h>
#include <cfgloopmanip.h>
#include <gimple-expr.h>
#include <langhooks.h>
#include <diagnostic.h>
#include <opts.h>
#include <output.h>
#include <predict.h>
#include <sreal.h>
#include <toplev.h>
#include <tree-vector-builder.h>
#include <vec-perm-indices.h>
#include <attr-fnspec.h>
#include <alias.h>
#include <tree-cfgcleanup.h>
#include <tree-data-ref.h>
#include <tree-ssa-loop-ivopts.h>
#include <asan.h>

// Before GCC 15, these two need a header that it does not install.
#if GCCPLUGIN_VERSION_MAJOR >= 15
#include <optabs-query.h>
#include <optabs-tree.h>
#else
enum optab_subtype { optab_default, optab_scalar, optab_vector, optab_vector_mixed_sign };
bool target_supports_op_p(tree, tree_code, optab_subtype);
bool supportable_convert_operation(tree_code, tree, tree, tree_code *);
bool expand_vec_cmp_expr_p(tree, tree, tree_code);
bool expand_vec_cond_expr_p(tree, tree, tree_code);
#if GCCPLUGIN_VERSION_MAJOR >= 13
bool can_vec_perm_const_p(machine_mode, machine_mode, const vec_perm_indices &, bool);
#else
bool can_vec_perm_const_p(machine_mode, const vec_perm_indices &, bool);
#endif
#endif

namespace looptile {

inline bool can_permute(machine_mode mode, const vec_perm_indices &picks) {
#if GCCPLUGIN_VERSION_MAJOR >= 13
  return can_vec_perm_const_p(mode, mode, picks, true);
#else
  return can_vec_perm_const_p(mode, picks, true);
#endif
}

// Whether the target selects between vectors of this type by a mask.
inline bool can_select(tree vector) {
#if GCCPLUGIN_VERSION_MAJOR >= 15
  return expand_vec_cond_expr_p(vector, truth_type_for(vector));
#else
  return expand_vec_cond_expr_p(vector, truth_type_for(vector), SSA_NAME);
#endif
}

// Whether the target adds the products of two vectors of type `factors` to one of type `sums`.
inline bool has_dot_product([[maybe_unused]] tree sums, tree factors, bool mixes_signs) {
  optab_subtype signs = mixes_signs ? optab_vector_mixed_sign : optab_default;
#if GCCPLUGIN_VERSION_MAJOR >= 15
  return convert_optab_handler(optab_for_tree_code(DOT_PROD_EXPR, factors, signs), TYPE_MODE(sums),
                               TYPE_MODE(factors)) != CODE_FOR_nothing;
#else
  return (!mixes_signs || GCCPLUGIN_VERSION_MAJOR >= 12) &&
         target_supports_op_p(factors, DOT_PROD_EXPR, signs);
#endif
}

// Whether IFN_MASK_LOAD takes the value of the lanes that are off.
inline constexpr bool masked_load_has_else = GCCPLUGIN_VERSION_MAJOR >= 15;

// The bytes of an initialiser's element that stands for a run of them; otherwise none.
inline std::string_view raw_data([[maybe_unused]] tree element) {
#if GCCPLUGIN_VERSION_MAJOR >= 15
  if (TREE_CODE(element) == RAW_DATA_CST)
    return {RAW_DATA_POINTER(element), static_cast<size_t>(RAW_DATA_LENGTH(element))};
#endif
  return {};
}

// The text of each asm statement outside functions.
inline std::vector<std::string> top_level_assembly() {
  std::vector<std::string> texts;
  for (asm_node *node = symtab->first_asm_symbol(); node;
       node = static_cast<asm_node *>(node->next)) {
    tree text = node->asm_str;
    // From GCC 15 on it may have operands.
    texts.emplace_back(TREE_STRING_POINTER(TREE_CODE(text) == ASM_EXPR ? ASM_STRING(text) : text));
  }
  return texts;
}

#if GCCPLUGIN_VERSION_MAJOR >= 12
inline void silence(gimple *statement) { suppress_warning(statement); }
inline void silence(tree node) { suppress_warning(node); }
#else
inline void silence(gimple *statement) { gimple_set_no_warning(statement, true); }
inline void silence(tree node) { TREE_NO_WARNING(node) = 1; }
#endif

// Whether the memory may outlive the function.
inline bool may_be_global(ao_ref *memory) {
#if GCCPLUGIN_VERSION_MAJOR >= 12
  return ref_may_alias_global_p(memory, true);
#else
  return ref_may_alias_global_p(memory);
#endif
}

// Whether a statement's scope tells which function it was inlined from, with or without -g.
inline constexpr bool keeps_inline_scopes = GCCPLUGIN_VERSION_MAJOR >= 12;

// What -w sets.
inline bool &warnings_are_inhibited() {
#if GCCPLUGIN_VERSION_MAJOR >= 14
  return global_dc->m_inhibit_warnings;
#else
  return global_dc->dc_inhibit_warnings;
#endif
}

// Turns -Werror on or off, and returns what it was.
inline bool exchange_werror(bool on) {
#if GCCPLUGIN_VERSION_MAJOR >= 14
  bool was = global_dc->warning_as_error_requested_p();
  global_dc->set_warning_as_error_requested(on);
  return was;
#else
  return std::exchange(global_dc->warning_as_error_requested, on);
#endif
}

} // namespace looptile

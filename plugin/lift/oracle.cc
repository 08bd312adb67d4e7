#include "plugin/lift/oracle.h"

#include "plugin/lift/tables.h"
#include "plugin/lift/trees.h"
#include "plugin/walks.h"

namespace looptile::lifting {
namespace {

constexpr size_t farthest_look = 400; // statements and blocks after the region

bool is_reference(tree access) { return DECL_P(access) || REFERENCE_CLASS_P(access); }

// The clique and base that `restrict` gives a reference, or zeros.
std::pair<unsigned, unsigned> restrict_tag(tree access) {
  while (handled_component_p(access)) access = TREE_OPERAND(access, 0);
  if (TREE_CODE(access) != MEM_REF) return {0, 0};
  return {MR_DEPENDENCE_CLIQUE(access), MR_DEPENDENCE_BASE(access)};
}

bool is_fresh_memory(tree pointer) {
  if (TREE_CODE(pointer) == ADDR_EXPR)
    return auto_var_in_fn_p(TREE_OPERAND(pointer, 0), cfun->decl);
  gimple *definition = SSA_NAME_DEF_STMT(pointer);
  return is_gimple_call(definition) && (gimple_call_flags(definition) & ECF_MALLOC) != 0;
}

// Past its own definition a name stands for a new block, whose release says nothing of the old one.
bool defines(gimple *statement, tree pointer) {
  return TREE_CODE(pointer) == SSA_NAME && SSA_NAME_DEF_STMT(pointer) == statement;
}

bool releases(gimple *statement, tree pointer) {
  if (gimple_clobber_p(statement))
    return TREE_CODE(pointer) == ADDR_EXPR &&
           gimple_assign_lhs(statement) == TREE_OPERAND(pointer, 0);
  return is_call_to(statement, BUILT_IN_FREE) && gimple_call_arg(statement, 0) == pointer;
}

} // namespace

tree base_pointer(tree access) {
  if (!is_reference(access)) return access;
  while (handled_component_p(access)) access = TREE_OPERAND(access, 0);
  return TREE_CODE(access) == MEM_REF ? TREE_OPERAND(access, 0) : build_fold_addr_expr(access);
}

// The promise of an inlined function's `restrict` lasts for one call, which may be one iteration.
bool GccOracle::holds_throughout(unsigned restrict_clique) const {
  return restrict_clique == 1 ||
         std::all_of(region_.loops.begin(), region_.loops.end(),
                     [&](class loop *loop) { return loop->owned_clique == restrict_clique; });
}

// Types say nothing here: a store may give memory a new type after the nest has read it.
bool GccOracle::are_apart(int access, int other) const {
  if (!knows(access, other)) return false;
  tree a = origins_.trees.at(access), b = origins_.trees.at(other);
  auto [clique, base] = restrict_tag(a);
  auto [other_clique, other_base] = restrict_tag(b);
  if (clique != 0 && clique == other_clique && base != other_base && holds_throughout(clique))
    return true;
  return !ptr_derefs_may_alias_p(base_pointer(a), base_pointer(b));
}

// GCC's answer for two references, which holds where equal names have equal values.
bool GccOracle::cannot_alias(tree written, tree loaded) const {
  if (!is_reference(written) || !is_reference(loaded)) return false;
  unsigned clique = restrict_tag(written).first;
  if (clique != 0 && clique == restrict_tag(loaded).first && !holds_throughout(clique))
    return !alias_sets_conflict_p(get_alias_set(written), get_alias_set(loaded));
  return !refs_may_alias_p(written, loaded, true);
}

// The reference with an unknown in place of each name that the loops define. GCC tells `p->end`
// from `p[1].end`, yet the next iteration's `p` may be this one's `p + 1`.
tree GccOracle::in_any_iteration(tree reference) const {
  if (TREE_CODE(reference) == SSA_NAME) {
    basic_block home = gimple_bb(SSA_NAME_DEF_STMT(reference));
    bool is_fixed = !home || dominated_by_p(CDI_DOMINATORS, region_.entry->src, home);
    return is_fixed ? reference : create_tmp_var_raw(TREE_TYPE(reference));
  }
  if (!REFERENCE_CLASS_P(reference)) return reference;
  tree copy = copy_node(reference);
  for (int k = 0; k < TREE_OPERAND_LENGTH(copy); ++k)
    if (tree operand = TREE_OPERAND(copy, k)) TREE_OPERAND(copy, k) = in_any_iteration(operand);
  return copy;
}

// Each iteration's store misses that iteration's read, and all the reads are from one place.
bool GccOracle::leaves_alone(int store, int read) const {
  return knows(store, read) && (are_apart(store, read) ||
                                cannot_alias(origins_.trees.at(store), origins_.trees.at(read)));
}

bool GccOracle::never_changes(int store, int read) const {
  return knows(store, read) &&
         (are_apart(store, read) ||
          cannot_alias(in_any_iteration(origins_.trees.at(store)), origins_.trees.at(read)));
}

bool GccOracle::is_dead_after(int input) const {
  if (!knows(input, input)) return false;
  tree pointer = origins_.trees.at(input);
  if (!region_.exit || !is_fresh_memory(pointer)) return false;
  ao_ref object;
  ao_ref_init_from_ptr_and_size(&object, pointer, NULL_TREE);
  std::set<basic_block> seen{region_.exit->dest};
  size_t looks = 0;
  for (std::vector<basic_block> open{region_.exit->dest}; !open.empty();) {
    basic_block block = open.back();
    open.pop_back();
    if (block == EXIT_BLOCK_PTR_FOR_FN(cfun)) {
      if (TREE_CODE(pointer) != ADDR_EXPR && may_be_global(&object)) return false;
      continue;
    }
    gimple_stmt_iterator at = gsi_start_nondebug_bb(block);
    for (; !gsi_end_p(at) && !releases(gsi_stmt(at), pointer); gsi_next_nondebug(&at))
      if (++looks > farthest_look || is_a<gasm *>(gsi_stmt(at)) || defines(gsi_stmt(at), pointer) ||
          stmt_can_throw_external(cfun, gsi_stmt(at)) ||
          (gimple_vuse(gsi_stmt(at)) && ref_maybe_used_by_stmt_p(gsi_stmt(at), &object, false)))
        return false;
    for (unsigned index = 0; gsi_end_p(at) && index < EDGE_COUNT(block->succs); ++index)
      if (seen.insert(EDGE_SUCC(block, index)->dest).second)
        open.push_back(EDGE_SUCC(block, index)->dest);
  }
  return true;
}

bool GccOracle::may_write(tree object) const {
  for (class loop *loop : region_.loops)
    for (basic_block block : body_of(loop))
      for (gimple *statement : statements_in(block))
        if (gimple_vdef(statement) && stmt_may_clobber_ref_p(statement, object, false)) return true;
  return false;
}

std::vector<uint8_t> GccOracle::constant_bytes(int input, bool is_guarded) const {
  if (!knows(input, input)) return {};
  tree pointer = origins_.trees.at(input);
  if (TREE_CODE(pointer) != ADDR_EXPR || BYTES_BIG_ENDIAN) return {};
  if (!VAR_P(TREE_OPERAND(pointer, 0)))
    return is_first_edition_ ? std::vector<uint8_t>() : bytes_of_constant(TREE_OPERAND(pointer, 0));
  tree table = TREE_OPERAND(pointer, 0), contents = ctor_for_folding(table);
  int64_t size = int_size_in_bytes(TREE_TYPE(table));
  if (size <= 0 || size > largest_table) return {};
  if (!contents || contents == error_mark_node) {
    // In a resumed loop, some iterations run before the guard does.
    if ((!is_guarded || !region_.exit) && may_write(table)) return sole_constants(table);
    return stored_constants(table, size, region_.entry);
  }
  std::vector<uint8_t> bytes(size);
  if (native_encode_initializer(contents, bytes.data(), static_cast<int>(size)) != size) return {};
  return bytes;
}

} // namespace looptile::lifting

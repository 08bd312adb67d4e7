#include "plugin/lift/tables.h"

#include "plugin/walks.h"

#include <gimple-walk.h>

namespace looptile::lifting {
namespace {

constexpr size_t farthest_look = 400; // stores, or blocks

// The bytes of a local array, from the statements that store constants in it.
class TableBytes {
public:
  TableBytes(tree table, int64_t size) : table_(table), bytes_(size) {}

  // False unless it stores a constant. Bytes that are known stay, and `agrees` says if they differ.
  bool add(gimple *store) {
    if (!gimple_assign_single_p(store) || gimple_clobber_p(store)) return false;
    HOST_WIDE_INT first = 0, bits = 0;
    bool is_reversed = false;
    tree base = get_ref_base_and_extent_hwi(gimple_assign_lhs(store), &first, &bits, &is_reversed);
    tree value = gimple_assign_rhs1(store);
    if (VAR_P(value)) value = ctor_for_folding(value);
    if (base != table_ || is_reversed || first < 0 || first % 8 != 0 || bits % 8 != 0 ||
        first + bits > static_cast<int64_t>(bytes_.size()) * 8 || !value ||
        value == error_mark_node)
      return false;
    std::vector<uint8_t> part(bits / 8);
    if (native_encode_initializer(value, part.data(), static_cast<int>(bits / 8)) != bits / 8)
      return false;
    for (size_t place = first / 8, index = 0; index < part.size(); ++place, ++index) {
      if (!bytes_[place]) bytes_[place] = part[index];
      agrees &= bytes_[place] == part[index];
    }
    return true;
  }

  // Empty unless all are known.
  std::vector<uint8_t> whole() const {
    std::vector<uint8_t> all;
    for (const std::optional<uint8_t> &byte : bytes_)
      if (byte) all.push_back(*byte);
    return all.size() == bytes_.size() ? all : std::vector<uint8_t>();
  }

  bool agrees = true;

private:
  tree table_;
  std::vector<std::optional<uint8_t>> bytes_;
};

// Whether the statement only loads through a pointer that it is given, compares it, or makes
// another pointer of which the same holds.
bool only_reads_through(gimple *user, std::set<gimple *> &seen) {
  if (!seen.insert(user).second || is_gimple_debug(user) || is_a<gcond *>(user)) return true;
  if (!is_a<gphi *>(user) && (!is_gimple_assign(user) || gimple_vdef(user))) return false;
  if (is_gimple_assign(user) && gimple_assign_load_p(user)) return true;
  tree result = is_a<gphi *>(user) ? gimple_phi_result(user) : gimple_assign_lhs(user);
  bool is_harmless = true;
  imm_use_iterator uses;
  use_operand_p use = nullptr;
  FOR_EACH_IMM_USE_FAST(use, uses, result) is_harmless &= only_reads_through(USE_STMT(use), seen);
  return is_harmless;
}

} // namespace

std::vector<uint8_t> stored_constants(tree table, int64_t size, edge entry) {
  TableBytes bytes(table, size);
  gphi *memory = get_virtual_phi(entry->dest);
  tree state = memory ? PHI_ARG_DEF_FROM_EDGE(memory, entry) : NULL_TREE;
  for (size_t looks = 0; state && looks < farthest_look && bytes.whole().empty(); ++looks) {
    gimple *store = SSA_NAME_DEF_STMT(state);
    if (!is_gimple_assign(store) && !is_gimple_call(store)) break;
    state = gimple_vuse(store);
    if (stmt_may_clobber_ref_p(store, table, false) && !bytes.add(store)) break;
  }
  return bytes.whole();
}

std::vector<uint8_t> sole_constants(tree table) {
  const int64_t size = int_size_in_bytes(TREE_TYPE(table));
  if (size <= 0 || size > largest_table || TREE_THIS_VOLATILE(table) ||
      !auto_var_in_fn_p(table, cfun->decl) ||
      n_basic_blocks_for_fn(cfun) > static_cast<int>(farthest_look))
    return {};
  auto finds = [](gimple * /*statement*/, tree base, tree /*reference*/, void *wanted) {
    return get_base_address(base) == wanted;
  };
  TableBytes bytes(table, size);
  std::set<gimple *> seen;
  basic_block block = nullptr;
  FOR_EACH_BB_FN(block, cfun) {
    std::vector<gimple *> all = statements_in(block);
    for (gphi *phi : value_phis(block)) all.push_back(phi);
    for (gimple *statement : all) {
      if (gimple_clobber_p(statement) || is_gimple_debug(statement)) continue;
      if ((walk_stmt_load_store_addr_ops(statement, table, nullptr, nullptr, finds) &&
           !only_reads_through(statement, seen)) ||
          (walk_stmt_load_store_addr_ops(statement, table, nullptr, finds, nullptr) &&
           !bytes.add(statement)))
        return {};
    }
  }
  return bytes.agrees ? bytes.whole() : std::vector<uint8_t>();
}

tree constant_object(const std::vector<uint8_t> &bytes) {
  const std::string text(bytes.begin(), bytes.end());
  tree object = build_string(static_cast<int>(text.size()), text.data());
  TREE_TYPE(object) = build_array_type_nelts(char_type_node, text.size());
  TREE_READONLY(object) = TREE_STATIC(object) = 1;
  return object;
}

std::vector<uint8_t> bytes_of_constant(tree object) {
  if (TREE_CODE(object) != STRING_CST || TREE_STRING_LENGTH(object) > largest_table) return {};
  const std::string_view text(TREE_STRING_POINTER(object), TREE_STRING_LENGTH(object));
  return {text.begin(), text.end()};
}

} // namespace looptile::lifting

#include "plugin/regroup/survey/places.h"

#include "plugin/walks.h"

namespace looptile::regroup {
namespace {

// An array reached through a pointer or at the end of a structure may be longer than its type says.
int64_t trusted_extent(tree element) {
  tree array = TREE_OPERAND(element, 0);
  if (!DECL_P(array) && TREE_CODE(array) != ARRAY_REF) return 0;
  if (!integer_zerop(array_ref_low_bound(element))) return 0;
  return bytes_of(TREE_TYPE(array)) / bytes_of(TREE_TYPE(element));
}

// The bytes from the start of its operand to a member or an element.
std::optional<Sum> step_into(tree part) {
  Sum bytes;
  if (TREE_CODE(part) == COMPONENT_REF) {
    tree member = TREE_OPERAND(part, 1);
    if (DECL_BIT_FIELD_TYPE(member) || TREE_CODE(DECL_FIELD_OFFSET(member)) != INTEGER_CST)
      return std::nullopt;
    bytes.constant = int_byte_position(member);
    return bytes;
  }
  if (TREE_CODE(part) != ARRAY_REF || TREE_CODE(array_ref_low_bound(part)) != INTEGER_CST)
    return std::nullopt;
  const int64_t size = bytes_of(TREE_TYPE(part));
  if (size == 0) return std::nullopt;
  bytes.add(TREE_OPERAND(part, 1), size, trusted_extent(part));
  bytes.add(array_ref_low_bound(part), -size);
  return bytes;
}

} // namespace

Places::Places(const Candidates &candidates) : candidates(&candidates) {
  for (size_t array = 0; array < candidates.size(); array++)
    arrays[DECL_UID(candidates[array].decl)] = int(array);

  // In this order a definition comes before its uses, except round a loop. A PHI is taken to be
  // like its first known argument; the survey of uses then checks the others.
  std::vector<int> order(n_basic_blocks_for_fn(cfun));
  order.resize(pre_and_rev_post_order_compute(nullptr, order.data(), false));
  for (int index : order) {
    basic_block block = BASIC_BLOCK_FOR_FN(cfun, index);
    const auto follow = [&](gimple *statement, tree result) {
      if (TREE_CODE(result) != SSA_NAME || !POINTER_TYPE_P(TREE_TYPE(result))) return;
      if (const std::optional<Place> place = computed_by(statement))
        pointers[SSA_NAME_VERSION(result)] = *place;
    };
    for (gphi_iterator at = gsi_start_phis(block); !gsi_end_p(at); gsi_next(&at))
      follow(at.phi(), gimple_phi_result(at.phi()));
    for (gimple *statement : statements_in(block))
      if (is_gimple_assign(statement)) follow(statement, gimple_assign_lhs(statement));
  }
}

std::optional<Place> Places::computed_by(gimple *statement) const {
  if (auto *phi = dyn_cast<gphi *>(statement)) {
    for (unsigned i = 0; i < gimple_phi_num_args(phi); i++)
      if (const std::optional<Place> place = of_pointer(gimple_phi_arg_def(phi, i)))
        return Place{place->array, {{{gimple_phi_result(phi), 1}}}, place->offset};
    return std::nullopt;
  }
  const tree_code code = gimple_assign_rhs_code(statement);
  if (code != SSA_NAME && code != ADDR_EXPR && code != POINTER_PLUS_EXPR &&
      !CONVERT_EXPR_CODE_P(code))
    return std::nullopt;
  std::optional<Place> place = of_pointer(gimple_assign_rhs1(statement));
  if (!place || code != POINTER_PLUS_EXPR) return place;
  const std::optional<Sum> bytes = expand_offset(gimple_assign_rhs2(statement));
  return bytes ? advanced(place, *bytes) : std::nullopt;
}

std::optional<Place> Places::advanced(std::optional<Place> place, const Sum &bytes) const {
  if (!place) return std::nullopt;
  const Array &shape = (*candidates)[place->array].shape;
  const int64_t whole = shape.cells * shape.cell_size;
  for (const Summand &summand : bytes.summands) {
    // A factor beyond the array's size may have wrapped, and then dividing it is not exact.
    if (summand.factor % shape.cell_size != 0 || summand.factor > whole || summand.factor < -whole)
      return std::nullopt;
    place->cell.add(summand.value, summand.factor / shape.cell_size, summand.extent);
  }
  const int64_t offset = wrapping_sum(place->offset, bytes.constant);
  const int64_t cells = offset / shape.cell_size - (offset % shape.cell_size < 0 ? 1 : 0);
  place->cell.constant = wrapping_sum(place->cell.constant, cells);
  place->offset = (offset % shape.cell_size + shape.cell_size) % shape.cell_size;
  return place;
}

std::optional<int> Places::array_of(tree value) const {
  if (VAR_P(value))
    if (const auto found = arrays.find(DECL_UID(value)); found != arrays.end())
      return found->second;
  if (TREE_CODE(value) == SSA_NAME)
    if (const auto found = pointers.find(SSA_NAME_VERSION(value)); found != pointers.end())
      return found->second.array;
  return std::nullopt;
}

std::optional<int> Places::array_under(tree reference) const {
  while (handled_component_p(reference)) reference = TREE_OPERAND(reference, 0);
  if (TREE_CODE(reference) != MEM_REF) return VAR_P(reference) ? array_of(reference) : std::nullopt;
  tree pointer = TREE_OPERAND(reference, 0);
  return TREE_CODE(pointer) == ADDR_EXPR ? array_under(TREE_OPERAND(pointer, 0))
                                         : array_of(pointer);
}

std::optional<Place> Places::of_pointer(tree pointer) const {
  if (TREE_CODE(pointer) == ADDR_EXPR) return of_reference(TREE_OPERAND(pointer, 0));
  if (TREE_CODE(pointer) != SSA_NAME || !array_of(pointer)) return std::nullopt;
  const Place &place = definition(pointer);
  return Place{place.array, {{{pointer, 1}}}, place.offset};
}

std::optional<Place> Places::of_reference(tree reference) const {
  const std::optional<int> array = array_under(reference);
  if (!array) return std::nullopt;
  if (VAR_P(reference)) return Place{*array, {}, 0};
  if (TREE_CODE(reference) == MEM_REF) {
    Sum bytes;
    bytes.add(TREE_OPERAND(reference, 1), 1);
    return advanced(of_pointer(TREE_OPERAND(reference, 0)), bytes);
  }
  const std::optional<Sum> bytes = step_into(reference);
  return bytes ? advanced(of_reference(TREE_OPERAND(reference, 0)), *bytes) : std::nullopt;
}

std::vector<tree> Places::all_pointers() const {
  std::vector<tree> names;
  names.reserve(pointers.size());
  for (const auto &[version, place] : pointers) names.push_back(ssa_name(version));
  return names;
}

tree member_at(tree object, int64_t offset, tree type) {
  tree whole = TREE_TYPE(object);
  if (offset < 0 || offset + bytes_of(type) > bytes_of(whole)) return NULL_TREE;
  if (bytes_of(type) == bytes_of(whole) && types_compatible_p(type, whole)) return object;
  if (TREE_CODE(whole) == COMPLEX_TYPE) {
    const int64_t half = bytes_of(whole) / 2;
    tree part = build1(offset < half ? REALPART_EXPR : IMAGPART_EXPR, TREE_TYPE(whole), object);
    return member_at(part, offset % half, type);
  }
  if (TREE_CODE(whole) == ARRAY_TYPE) {
    const int64_t size = bytes_of(TREE_TYPE(whole));
    tree first = TYPE_MIN_VALUE(TYPE_DOMAIN(whole));
    tree index = int_const_binop(PLUS_EXPR, first, build_int_cst(TREE_TYPE(first), offset / size));
    tree element = build4(ARRAY_REF, TREE_TYPE(whole), object, index, NULL_TREE, NULL_TREE);
    return member_at(element, offset % size, type);
  }
  if (TREE_CODE(whole) != RECORD_TYPE) return NULL_TREE;
  for (tree member = TYPE_FIELDS(whole); member != NULL_TREE; member = DECL_CHAIN(member)) {
    if (TREE_CODE(member) != FIELD_DECL || DECL_BIT_FIELD_TYPE(member)) continue;
    tree part = build3(COMPONENT_REF, TREE_TYPE(member), object, member, NULL_TREE);
    if (tree found = member_at(part, offset - int_byte_position(member), type)) return found;
  }
  return NULL_TREE;
}

} // namespace looptile::regroup

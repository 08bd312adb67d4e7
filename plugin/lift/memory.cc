// The Reader's loads and stores.
#include "plugin/lift/reader.h"

namespace looptile::lifting {
namespace {

// The selection at the root of an address, as its test and the two addresses.
std::optional<std::array<Expr, 3>> alternatives(const Expr &address) {
  if (address->op == Op::Select) return std::array{address[0], address[1], address[2]};
  if (address->op != Op::Offset) return std::nullopt;
  std::optional<std::array<Expr, 3>> found = alternatives(address[0]);
  if (found)
    for (size_t arm : {1, 2}) (*found)[arm] = offset((*found)[arm], address[1]);
  return found;
}

// Whether a value was loaded from the variable, or stored to it.
bool is_copy_of(tree value, tree variable) {
  if (TREE_CODE(value) != SSA_NAME) return false;
  gimple *definition = SSA_NAME_DEF_STMT(value);
  if (gimple_assign_load_p(definition) && gimple_assign_rhs1(definition) == variable) return true;
  imm_use_iterator uses;
  use_operand_p use = nullptr;
  FOR_EACH_IMM_USE_FAST(use, uses, value) {
    if (gimple_assign_single_p(USE_STMT(use)) && gimple_assign_lhs(USE_STMT(use)) == variable)
      return true;
  }
  return false;
}

} // namespace

// std::min(n, i + size) compares a copy of n in a register, and then chooses the address of n.
// The bounds agree only if the two are one parameter, so the guard tests that they are equal.
void Reader::note_known_cells(gassign *load) {
  tree reference = gimple_assign_rhs1(load);
  if (source_.is_first_edition || !gimple_assign_load_p(load) || TREE_CODE(reference) != MEM_REF ||
      TREE_CODE(TREE_TYPE(reference)) != INTEGER_TYPE ||
      TREE_CODE(TREE_OPERAND(reference, 0)) != SSA_NAME)
    return;
  auto *choice = dyn_cast<gphi *>(SSA_NAME_DEF_STMT(TREE_OPERAND(reference, 0)));
  if (!choice) return;
  basic_block fork = get_immediate_dominator(CDI_DOMINATORS, gimple_bb(choice));
  auto *test = safe_dyn_cast<gcond *>(gsi_stmt(gsi_last_nondebug_bb(fork)));
  for (unsigned arm = 0; test && arm < gimple_phi_num_args(choice); ++arm) {
    tree address = gimple_phi_arg_def(choice, arm);
    tree variable = TREE_CODE(address) == ADDR_EXPR ? TREE_OPERAND(address, 0) : NULL_TREE;
    for (tree copy : {gimple_cond_lhs(test), gimple_cond_rhs(test)})
      if (objects_.count(variable) && is_copy_of(copy, variable) &&
          types_compatible_p(TREE_TYPE(copy), TREE_TYPE(reference)) &&
          (SSA_NAME_IS_DEFAULT_DEF(copy) ||
           dominated_by_p(CDI_DOMINATORS, region_.entry->src, gimple_bb(SSA_NAME_DEF_STMT(copy)))))
        known_cells_[objects_.at(variable)] = value_of(copy);
  }
}

Expr Reader::displaced(const Expr &pointer, const Expr &bytes) const {
  return offset(pointer, convert(index_type, convert({Type::Signed, size_type().bits}, bytes)));
}

Expr Reader::address_of_object(tree object) {
  if (auto table = tables_.find(object); table != tables_.end()) object = table->second;
  bool is_variable =
      VAR_P(object) || TREE_CODE(object) == PARM_DECL || TREE_CODE(object) == RESULT_DECL;
  if (is_variable ? VAR_P(object) && DECL_HARD_REGISTER(object)
                  : TREE_CODE(object) != STRING_CST && TREE_CODE(object) != CONST_DECL)
    refuse(Cause::Storage,
           "the loop uses " + source_name(object) + ", which is not in ordinary memory");
  auto holds_it = [&](const Temporary &temporary) { return temporary.variable.first == object; };
  if (is_simd_array(object) && std::none_of(temporaries_.begin(), temporaries_.end(), holds_it))
    refuse(Cause::Storage, "the lanes of a simd loop are used outside the nest");
  Expr &address = objects_[object];
  if (!address) address = input(build_fold_addr_expr(object), {Type::Pointer, size_type().bits});
  return address;
}

Expr Reader::address_of(tree reference, AccessFacts &facts) {
  if (!ADDR_SPACE_GENERIC_P(TYPE_ADDR_SPACE(TREE_TYPE(reference))))
    refuse(Cause::Storage, source_name(reference) + " is in a named address space");
  if (reverse_storage_order_for_component_p(reference) ||
      (TREE_CODE(reference) == MEM_REF && REF_REVERSE_STORAGE_ORDER(reference)))
    refuse(Cause::Storage, source_name(reference) + " has reversed storage order");
  if (!REFERENCE_CLASS_P(reference)) return address_of_object(reference);

  tree whole = TREE_OPERAND(reference, 0);
  auto size = [&](tree value) { return converted(size_type(), value_of(value)); };
  auto bytes = [&](int64_t count) { return constant(size_type(), count); };
  switch (TREE_CODE(reference)) {
  case MEM_REF:
    return displaced(value_of(whole),
                     bytes(static_cast<int64_t>(TREE_INT_CST_LOW(TREE_OPERAND(reference, 1)))));
  case VIEW_CONVERT_EXPR: return address_of(whole, facts);
  case REALPART_EXPR:
  case IMAGPART_EXPR: {
    Expr start = address_of(whole, facts);
    facts.is_member = true;
    return displaced(
        start,
        bytes(TREE_CODE(reference) == IMAGPART_EXPR ? int_size_in_bytes(TREE_TYPE(reference)) : 0));
  }
  case COMPONENT_REF: {
    tree field = TREE_OPERAND(reference, 1);
    if (DECL_BIT_FIELD(field)) break;
    Expr start = address_of(whole, facts);
    facts.is_member = true;
    return displaced(start,
                     binary(Op::Add, size(component_ref_field_offset(reference)),
                            bytes(tree_to_shwi(DECL_FIELD_BIT_OFFSET(field)) / BITS_PER_UNIT)));
  }
  case ARRAY_REF: {
    Expr start = address_of(whole, facts), root = start;
    if (is_simd_array(whole)) return start;
    int64_t origin = 0;
    for (; root->op == Op::Offset && integer_value(root[1]); root = root[0])
      origin += *integer_value(root[1]);
    // Arrays that are members of one structure are different arrays.
    if (facts.is_member && root->op == Op::Symbol && source_.step_of(root).kind == Step::Input) {
      facts.origin = origin;
      facts.is_member = false;
    }
    facts.row_bytes.insert(std::max<int64_t>(int_size_in_bytes(TREE_TYPE(whole)), 0));
    Expr index = size(TREE_OPERAND(reference, 1));
    index = binary(Op::Sub, index, size(array_ref_low_bound(reference)));
    return displaced(start, binary(Op::Mul, index, size(array_ref_element_size(reference))));
  }
  default: break;
  }
  refuse(Cause::BitField, "the loop uses a bit-field of " + source_name(whole),
         "make it a whole integer");
}

Reader::Place Reader::place_of(tree reference) {
  Place place{{}, reference};
  place.address = address_of(reference, place.facts);
  tree object = get_base_address(reference);
  // What GCC has found out about a subscript holds only where the access stands.
  poly_int64 unused = 0;
  place.facts.cannot_trap = object && DECL_P(object) && !tree_could_trap_p(reference) &&
                            get_addr_base_and_unit_offset(reference, &unused);
  return place;
}

Reader::Parts Reader::read_memory(const Place &place, tree type) {
  Type part = type_of(type);
  if (TREE_CODE(type) != COMPLEX_TYPE) {
    Expr value = read_scalar(place, stored_type(type, part));
    if (part.kind != Type::Bool) return {value};
    return {
        compared(NE_EXPR, value, constant(value->type, 0)), {}, is_logical(type) ? value : Expr()};
  }
  Place half = place;
  half.facts.is_member = true;
  Expr real = read_scalar(half, part);
  half.address = offset(half.address, index_constant(part.bytes()));
  return {real, read_scalar(half, part)};
}

void Reader::write_memory(const Place &place, tree type, const Parts &value) {
  Place half = place;
  half.facts.is_member |= static_cast<bool>(value.imaginary);
  write_scalar(half, stored_bits(value, type));
  half.address = offset(half.address, index_constant(value.real->type.bytes()));
  if (value.imaginary) write_scalar(half, value.imaginary);
}

Expr Reader::read_scalar(const Place &place, Type type) {
  if (auto choice = alternatives(place.address)) {
    const auto &[test, if_true, if_false] = *choice;
    Expr guard = std::exchange(guard_, binary(Op::And, guard_, test));
    Expr first = read_scalar({if_true, place.origin, place.facts}, type);
    guard_ = binary(Op::And, guard, negated(test));
    Expr second = read_scalar({if_false, place.origin, place.facts}, type);
    guard_ = guard;
    return select(test, first, second);
  }
  Step step{Step::Read, type, place.name(), {}, place.address};
  step.access = place.facts;
  if (place.origin) step.descriptor = descriptor_field(place.origin);
  Expr value = read_place(step, place.origin);
  auto known = known_cells_.find(place.address);
  if (known == known_cells_.end() || temporary_at(place.address, type)) return value;
  add({Step::Check, bool_type, "a bound keeps its value", binary(Op::Equal, value, known->second)});
  return known->second;
}

Expr Reader::read_place(Step read, tree origin) {
  Temporary *temporary = temporary_at(read.address, read.type);
  if (temporary) note_use(*temporary, read);
  if (temporary) return current_value(*temporary);
  note_access(read, origin);
  read.access.cannot_trap |= is_read_by_reference(read);
  return add(std::move(read), origin);
}

void Reader::write_place(Step store, tree origin) {
  Temporary *temporary = temporary_at(store.address, store.type);
  if (temporary) note_use(*temporary, store);
  if (temporary) return assign(*temporary, store.value);
  note_access(store, origin);
  add(std::move(store), origin);
}

void Reader::write_scalar(const Place &place, const Expr &value) {
  if (auto choice = alternatives(place.address)) {
    const auto &[test, if_true, if_false] = *choice;
    Expr guard = std::exchange(guard_, binary(Op::And, guard_, test));
    write_scalar({if_true, place.origin, place.facts}, value);
    guard_ = binary(Op::And, guard, negated(test));
    write_scalar({if_false, place.origin, place.facts}, value);
    guard_ = guard;
  } else {
    Step step{Step::Store, value->type, place.name(), value, place.address};
    step.access = place.facts;
    write_place(step, place.origin);
  }
}

void Reader::copy_aggregate(tree target, tree value) {
  tree type = TREE_TYPE(target);
  bool clears = TREE_CODE(value) == CONSTRUCTOR && CONSTRUCTOR_NELTS(value) == 0;
  if (int_size_in_bytes(type) < 0 || !(clears || DECL_P(value) || REFERENCE_CLASS_P(value)))
    refuse(Cause::Type, "the loop copies a " + spelling_of_type(type),
           "copy it element by element");
  Place to = place_of(target);
  std::optional<Place> from;
  if (!clears) from = place_of(value);
  if (clears && !manner_.is_first_edition && clear_temporaries(to.address, int_size_in_bytes(type)))
    return;
  std::vector<Member> members;
  if (!collect_members(type, 0, loop_ <= 0 ? most_members() : few_members, members))
    return copy_block(to, from, constant({Type::Unsigned, 8}, 0),
                      constant(size_type(), int_size_in_bytes(type)), type);

  auto member_of = [](Place place, const Member &member) {
    place.address = offset(place.address, index_constant(member.offset));
    place.facts.is_member = true;
    return place;
  };
  // Source and target are the same object, or do not overlap.
  for (const Member &member : members)
    write_memory(member_of(to, member), member.type,
                 from ? read_memory(member_of(*from, member), member.type)
                      : parts_of(build_zero_cst(member.type)));
}

// A loop over elements of `type`, or of a likely type if that says nothing.
void Reader::copy_block(const Place &to, const std::optional<Place> &from, const Expr &byte,
                        const Expr &length, tree type) {
  while (type && TREE_CODE(type) == ARRAY_TYPE) type = TREE_TYPE(type);
  std::optional<Type> declared = type ? scalar_type(type) : std::nullopt;
  Type element =
      declared && declared->bits > 8 ? *declared : stored_type_.value_or(Type{Type::Unsigned, 8});
  if (integer_value(length).value_or(0) % element.bytes() != 0) element = {Type::Unsigned, 8};
  Expr size = constant(size_type(), element.bytes()), zero = constant(size_type(), 0);
  if (element.bytes() > 1)
    add({Step::Check, bool_type, "a block is whole elements",
         binary(Op::Equal, binary(Op::Rem, length, size), zero)});

  int loop = open_loop(where_);
  Expr index = add_carried("e", zero, NULL_TREE);
  source_.steps.back().next = binary(Op::Add, index, constant(size_type(), 1));
  add_exit(binary(Op::Less, index, binary(Op::Div, length, size)));
  auto element_of = [&](Place place) {
    place.address = displaced(place.address, binary(Op::Mul, index, size));
    place.facts.cannot_trap = false;
    return place;
  };
  Type word{Type::Unsigned, element.bits};
  Expr pattern = binary(Op::Mul, convert(word, byte), constant(word, 0x0101010101010101));
  pattern = pattern->op == Op::Constant ? build({Op::Constant, element, {}, pattern->bits})
                                        : build({Op::Reinterpret, element, {pattern}});
  write_scalar(element_of(to), from ? read_scalar(element_of(*from), element) : pattern);
  close_loop(loop);
}

} // namespace looptile::lifting

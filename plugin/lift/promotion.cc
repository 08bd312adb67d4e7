// Counters, pointers and sizes that the loops keep in memory: global variables, members, and what
// a swap moves. A promoted one is read before the loops, is a Temporary in them, and is stored
// after them. The guard shows that nothing else in the loops uses its bytes.
#include "plugin/lift/reader.h"

namespace looptile::lifting {
namespace {

bool has_fixed_address(tree reference, const std::vector<class loop *> &loops) {
  if (TREE_CODE(TREE_TYPE(reference)) == COMPLEX_TYPE || TREE_THIS_VOLATILE(reference))
    return false;
  while (TREE_CODE(reference) == COMPONENT_REF && !DECL_BIT_FIELD(TREE_OPERAND(reference, 1)) &&
         !TREE_OPERAND(reference, 2))
    reference = TREE_OPERAND(reference, 0);
  if (TREE_CODE(reference) != MEM_REF) return DECL_P(reference);
  tree pointer = TREE_OPERAND(reference, 0);
  if (TREE_CODE(pointer) != SSA_NAME) return TREE_CODE(pointer) == ADDR_EXPR;
  basic_block defined = gimple_bb(SSA_NAME_DEF_STMT(pointer));
  return !defined || (defined != loops.front()->header &&
                      dominated_by_p(CDI_DOMINATORS, loops.front()->header, defined));
}

Expr base_of(Expr address) {
  while (address->op == Op::Offset) address = address[0];
  return address;
}

} // namespace

std::optional<Reader::FixedPlace> Reader::fixed_place(const Step &access, tree origin) const {
  auto [root, bytes] = root_of(access.address);
  if (!Source::is_step(root) || source_.step_of(root).kind != Step::Input ||
      !reading_.origins.trees.count(Source::number_of(root)))
    return std::nullopt;
  tree pointer = reading_.origins.trees.at(Source::number_of(root));
  // The first value of a resumed loop's pointer is not there before the loop.
  if (TREE_CODE(pointer) == SSA_NAME && gimple_bb(SSA_NAME_DEF_STMT(pointer)) &&
      flow_bb_inside_loop_p(region_.loops.front(), gimple_bb(SSA_NAME_DEF_STMT(pointer))))
    return std::nullopt;
  for (const auto &[object, address] : objects_)
    if (address == root) pointer = object;
  FixedPlace place{pointer, bytes, access, origin};
  place.store.guard = guard_;
  place.store.loop = loop_;
  return place;
}

bool Reader::lies_in_variable(const Step &access) const {
  auto [root, bytes] = root_of(access.address);
  for (const auto &[object, address] : objects_)
    if (address == root && VAR_P(object) && !DECL_WEAK(object))
      return bytes >= 0 && bytes + access.type.bytes() <= int_size_in_bytes(TREE_TYPE(object));
  return false;
}

// What a reference parameter names lasts as long as the call, and each iteration of a resumed loop
// has read this part of it.
bool Reader::is_read_by_reference(const Step &access) const {
  std::optional<FixedPlace> place = fixed_place(access, NULL_TREE);
  return manner_.resumes && loop_ == 0 && is_true(guard_) && place &&
         TREE_CODE(place->root) == SSA_NAME && SSA_NAME_IS_DEFAULT_DEF(place->root) &&
         TREE_CODE(TREE_TYPE(place->root)) == REFERENCE_TYPE;
}

void Reader::note_access(const Step &access, tree origin) {
  if (manner_.is_first_edition || manner_.is_whole_function) return;
  std::optional<FixedPlace> place = fixed_place(access, origin);
  if (!place) indexed_roots_.emplace(base_of(access.address), !access.access.row_bytes.empty());
  auto is_same = [&](const FixedPlace &known) {
    return known.root == place->root && known.offset == place->offset;
  };
  if (place && access.kind == Step::Store &&
      std::none_of(fixed_places_.begin(), fixed_places_.end(), is_same))
    fixed_places_.push_back(*place);
}

void Reader::choose_promoted() {
  if (lessons_.promoted || manner_.is_first_edition) return;
  std::vector<FixedPlace> chosen;
  for (const FixedPlace &place : fixed_places_) {
    const Step &store = place.store;
    const Expr root = base_of(store.address);
    const bool is_pointer = store.type.kind == Type::Pointer;
    const bool is_element = indexed_roots_.count({root, false}) ||
                            (indexed_roots_.count({root, true}) &&
                             !(store.access.is_member && store.access.row_bytes.empty()));
    const bool is_each_step = is_true(store.guard) && source_.loops_around(store.loop).size() <= 1;
    if (is_element || (store.type.is_float() && !is_each_step)) continue;
    reading_.could_promote = true;
    reading_.moves_pointers |= is_pointer && is_each_step && store.loop != outside_loops;
    if (is_true(store.guard) || manner_.promotes == Promotion::All) chosen.push_back(place);
  }
  if (manner_.promotes == Promotion::None) return;
  lessons_.promoted = chosen;
  throw Retry{};
}

void Reader::note_fixed_target(tree target) {
  if (manner_.is_first_edition && has_fixed_address(target, region_.loops))
    fixed_targets_.push_back(target);
}

// The first edition sees only integers and pointers that the loops' own statements store.
void Reader::promote_first_edition() {
  for (tree reference : fixed_targets_) {
    Place place = place_of(reference);
    auto [root, bytes] = root_of(place.address);
    auto is_known = [&, root = root, bytes = bytes](const Temporary &known) {
      return known.root ? known.root == root && known.offset == bytes
                        : known.variable.first == get_base_address(reference);
    };
    if (std::any_of(temporaries_.begin(), temporaries_.end(), is_known)) continue;
    reading_.could_promote = true;
    if (manner_.promotes == Promotion::None) continue;
    Type type = stored_type(TREE_TYPE(reference), type_of(TREE_TYPE(reference)));
    Step store{Step::Store, type, source_name(reference), {}, place.address};
    store.access = place.facts;
    promote({reference, bytes, store, reference});
  }
}

void Reader::promote(const FixedPlace &place) {
  Step read{Step::Read, place.store.type, place.store.name, {}, place.store.address};
  // Expressions do not outlast their reading.
  if (!manner_.is_first_edition)
    read.address = offset(TREE_CODE(place.root) == SSA_NAME ? value_of(place.root)
                                                            : address_of_object(place.root),
                          index_constant(place.offset));
  read.access = place.store.access;
  reading_.skips_stores = read.access.is_promoted = true;
  const Expr value = add(read, place.reference);
  tree first = place.reference && DECL_P(place.reference) && !starts_midway() &&
                       is_gimple_reg_type(TREE_TYPE(place.reference))
                   ? first_value(place.reference, region_.entry)
                   : NULL_TREE;
  temporaries_.push_back({{place.root, place.offset},
                          read.name,
                          place.offset,
                          read.type,
                          around(),
                          first ? convert(read.type, value_of(first)) : value,
                          {},
                          root_of(read.address).first,
                          Source::number_of(value),
                          place.reference,
                          place.store.loop == 0 && is_true(place.store.guard)});
  if (region_.loops.size() == 1)
    lessons_.changed_in.emplace(temporaries_.back().variable, region_.loops.front());
}

void Reader::note_use(Temporary &temporary, const Step &access) {
  if (!temporary.root) return;
  if (!std::exchange(temporary.is_used, true) && loop_ == 0 && is_true(guard_)) {
    source_.steps[temporary.first_read].first_use = source_.steps.size();
    source_.steps[temporary.first_read].access.cannot_trap |= is_read_by_reference(access);
    // The iterations before have stored to it, so the new code may even where the next one leaves.
    if (manner_.resumes && temporary.is_stored_each_step) add_witness(temporary);
  }
  Step &read = source_.steps[temporary.first_read];
  if (access.descriptor.kind != DescriptorField::None && !manner_.is_first_edition)
    read.descriptor = access.descriptor;
}

void Reader::add_witness(const Temporary &temporary) {
  if (!temporary.root || source_.steps[temporary.first_read].witness != 0) return;
  const int witness = Source::number_of(add({Step::Witness, bool_type}));
  source_.steps[temporary.first_read].witness = witness;
}

void Reader::store_promoted() {
  for (const Temporary &temporary : temporaries_) {
    if (!temporary.root || source_.steps[temporary.first_read].witness == 0) continue;
    Step step = source_.steps[temporary.first_read];
    step.kind = Step::Store;
    step.value = temporary.value;
    add(step, temporary.reference);
  }
}

} // namespace looptile::lifting

// Local variables that are in memory only because their addresses went to functions that are now
// inlined. The Reader treats them as registers, on trust; it starts again without any variable
// whose address turns out to be needed.
#include "plugin/lift/reader.h"
#include "plugin/lift/tables.h"

#include <gimple-walk.h>

namespace looptile::lifting {
namespace {

constexpr int most_blocks_to_search = 1000;

bool is_within(const std::vector<class loop *> &loops, basic_block block) {
  return std::any_of(loops.begin(), loops.end(),
                     [&](class loop *loop) { return flow_bb_inside_loop_p(loop, block); });
}

// Whether the rest of the function at most stores to the variable, by its name. Lanes of a simd
// loop that are set elsewhere would be missed, so for those it may not even store.
bool is_read_only_within(tree variable, const std::vector<class loop *> &loops,
                         const Detours &detours) {
  auto finds = [](gimple * /*statement*/, tree base, tree /*reference*/, void *wanted) {
    return get_base_address(base) == wanted;
  };
  if (n_basic_blocks_for_fn(cfun) > most_blocks_to_search) return false;
  basic_block block = nullptr;
  FOR_EACH_BB_FN(block, cfun) {
    if (is_within(loops, block) && !detours.blocks.count(block)) continue;
    for (gphi_iterator at = gsi_start_phis(block); !gsi_end_p(at); gsi_next(&at))
      if (walk_stmt_load_store_addr_ops(at.phi(), variable, finds, nullptr, finds)) return false;
    for (gimple_stmt_iterator at = gsi_start_nondebug_bb(block); !gsi_end_p(at);
         gsi_next_nondebug(&at))
      if (!gimple_clobber_p(gsi_stmt(at)) &&
          walk_stmt_load_store_addr_ops(gsi_stmt(at), variable, finds,
                                        is_simd_array(variable) ? +finds : nullptr, finds))
        return false;
  }
  return true;
}

} // namespace

void Reader::note_store(gimple *store, basic_block block) {
  tree target = gimple_assign_lhs(store), variable = get_base_address(target);
  bool ends_scope = gimple_clobber_p(store);
  std::optional<Type> type = scalar_type(TREE_TYPE(target));
  if (!ends_scope && type && !stored_type_ && type->kind != Type::Bool && !DECL_P(target))
    stored_type_ = type;
  if (!ends_scope && type && !type->is_float()) note_fixed_target(target);
  if (!variable || !VAR_P(variable) || !auto_var_in_fn_p(variable, cfun->decl) ||
      lessons_.in_memory.count(variable))
    return;
  auto known = std::find_if(stored_variables_.begin(), stored_variables_.end(),
                            [&](auto &other) { return other.first == variable; });
  if (known == stored_variables_.end())
    known = stored_variables_.insert(known, {variable, nullptr});
  if (ends_scope && target == variable && TREE_CODE(TREE_TYPE(variable)) == ARRAY_TYPE &&
      !manner_.is_first_edition && !is_simd_array(variable) && !tables_.count(variable))
    if (std::vector<uint8_t> bytes = sole_constants(variable); !bytes.empty())
      tables_[variable] = constant_object(bytes);
  // Lanes last for one run of their loop.
  if (class loop *around = loop_outer(block->loop_father);
      is_simd_array(variable) && !ends_scope &&
      (!known->second || flow_loop_nested_p(around, known->second)))
    known->second = around;
  // The clobber of an aggregate may also be the start of its constructor.
  ends_scope &= target == variable && !AGGREGATE_TYPE_P(TREE_TYPE(variable));
  if (ends_scope && (!known->second || flow_loop_nested_p(known->second, block->loop_father)))
    known->second = block->loop_father;
  for (class loop *loop = block->loop_father; loop && !gimple_clobber_p(store);
       loop = loop_outer(loop))
    lessons_.changed_in.emplace(Variable{variable, {}}, loop);
}

bool Reader::is_private(tree variable) const {
  return manner_.is_whole_function || is_read_only_within(variable, region_.loops, detours_);
}

// Fortran's descriptors and whole fields are swapped as one.
size_t Reader::most_members() const {
  return manner_.is_first_edition ? few_members : 3 * few_members;
}

// The nest runs a simd loop with one lane.
void Reader::add_simd_array(tree variable, class loop *scope) {
  tree element = TREE_TYPE(TREE_TYPE(variable));
  if (!scope || !scalar_type(element) || !is_private(variable)) return;
  const Type type = stored_type(element, type_of(element));
  for (int64_t part = 0; part < int_size_in_bytes(element); part += type.bytes())
    temporaries_.push_back({{variable, {}},
                            "lane",
                            part,
                            type,
                            scope,
                            scope == around() ? constant(type, 0) : Expr()});
}

void Reader::find_temporaries() {
  for (auto [variable, scope] : stored_variables_) {
    if (is_simd_array(variable)) add_simd_array(variable, scope);
    std::vector<Member> members;
    if (!collect_members(TREE_TYPE(variable), 0, most_members(), members) ||
        TREE_CODE(TREE_TYPE(variable)) == ARRAY_TYPE || (!scope && !is_private(variable)))
      continue;
    tree first = scope || starts_midway() ? NULL_TREE : first_value(variable, region_.entry);
    reading_.skips_stores |= !scope;
    for (const Member &member : members) {
      Type type = stored_type(member.type, type_of(member.type));
      for (int64_t part = 0; part < int_size_in_bytes(member.type); part += type.bytes())
        temporaries_.push_back({{variable, {}},
                                source_name(variable),
                                member.offset + part,
                                type,
                                scope ? scope : around(),
                                first ? convert(type, value_of(first)) : Expr()});
    }
  }
}

void Reader::leave_in_memory(tree variable) {
  lessons_.in_memory.insert(variable);
  throw Retry{};
}

Reader::Temporary *Reader::temporary_at(const Expr &address, Type type) {
  auto [root, bytes] = root_of(address);
  tree variable = NULL_TREE;
  for (Temporary &temporary : temporaries_) {
    bool is_local = !temporary.root && objects_.count(temporary.variable.first) &&
                    objects_.at(temporary.variable.first) == root;
    if ((is_local || temporary.root == root) && temporary.offset == bytes && temporary.type == type)
      return &temporary;
    if (is_local) variable = temporary.variable.first;
  }
  if (variable) leave_in_memory(variable);
  return nullptr;
}

// A variable from outside the loops may have a value that only memory holds. Its address stands
// for that value, so that check_temporaries() sees any use.
Expr Reader::current_value(const Temporary &temporary) {
  if (temporary.value) return temporary.value;
  if (temporary.scope != around()) return constant(temporary.type, 0);
  // Or only the original loop may want it, in the iteration that follows the new code.
  if (starts_midway()) leave_in_memory(temporary.variable.first);
  return Expr({Op::Reinterpret, temporary.type, {address_of_object(temporary.variable.first)}});
}

void Reader::assign(Temporary &temporary, const Expr &value) {
  bool is_news = false;
  for (class loop *loop : open_loops_)
    is_news |= lessons_.changed_in.emplace(temporary.variable, loop).second;
  if (is_news) throw Retry{};
  add_witness(temporary);
  bool is_scoped = temporary.scope != around();
  if (!temporary.value && is_scoped) temporary.born_under = guard_;
  temporary.value = temporary.born_under == guard_ || is_true(guard_)
                        ? value
                        : select(guard_, value, current_value(temporary));
}

// False unless the bytes are whole members of a Temporary's variable.
bool Reader::clear_temporaries(const Expr &address, int64_t bytes) {
  auto [root, first] = root_of(address);
  std::vector<Temporary *> cleared;
  for (Temporary &temporary : temporaries_) {
    auto object = objects_.find(temporary.variable.first);
    const int64_t start = temporary.offset - first, end = start + temporary.type.bytes();
    if (temporary.root || object == objects_.end() || object->second != root || end <= 0 ||
        start >= bytes)
      continue;
    if (start < 0 || end > bytes) return false;
    cleared.push_back(&temporary);
  }
  for (Temporary *temporary : cleared) assign(*temporary, constant(temporary->type, 0));
  return !cleared.empty();
}

void Reader::end_lifetime(tree variable) {
  for (Temporary &temporary : temporaries_)
    if (temporary.variable == Variable{variable, {}} &&
        (is_true(guard_) || guard_ == temporary.born_under))
      temporary.value = {};
}

Expr Reader::carry(Temporary &temporary) {
  temporary.value = add_carried(temporary.name, current_value(temporary), NULL_TREE);
  temporary.born_under = {};
  return temporary.value;
}

std::map<size_t, Expr> Reader::carry_temporaries(class loop *loop) {
  std::map<size_t, Expr> carried;
  for (size_t place = 0; place < temporaries_.size(); ++place) {
    Temporary &temporary = temporaries_[place];
    if (temporary.scope == loop) temporary.value = {};
    if (flow_loop_nested_p(temporary.scope, loop) && (temporary.root || !is_resumed(loop)) &&
        lessons_.changed_in.count({temporary.variable, loop}))
      carried[place] = carry(temporary);
  }
  return carried;
}

// Their values after a loop, which is left by one of `ways`.
void Reader::merge_temporaries(const Level &level, const std::vector<Paths> &ways, int index) {
  for (size_t place = 0; place < temporaries_.size(); ++place) {
    Temporary &temporary = temporaries_[place];
    std::vector<std::pair<Paths, Expr>> values;
    for (size_t exit = 0; exit < ways.size(); ++exit)
      if (const Expr &value = level.departures[exit].temporaries[place])
        values.emplace_back(ways[exit], after_loop(index, value, temporary.name));
    if (values.empty() || !lessons_.changed_in.count({temporary.variable, level.loop})) continue;
    if (loop_ == outside_loops && temporary.scope != loop_outer(level.loop))
      leave_in_memory(temporary.variable.first);
    assign(temporary, Paths::merged(values));
  }
}

// An address that the Source still needs is used for more than to read or write a member.
void Reader::check_temporaries() {
  if (temporaries_.empty()) return;
  std::set<int> needed = source_.needed_steps(source_.results);
  for (const Temporary &temporary : temporaries_)
    if (tree variable = temporary.variable.first;
        !temporary.root && objects_.count(variable) &&
        needed.count(Source::number_of(objects_.at(variable))))
      leave_in_memory(variable);
}

} // namespace looptile::lifting

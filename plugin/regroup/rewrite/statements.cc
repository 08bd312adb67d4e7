#include "plugin/regroup/rewrite/statements.h"

namespace looptile::regroup {
namespace {

// New statements that go beside an old one.
class Builder {
public:
  explicit Builder(gimple *beside) : where(gimple_location(beside)) {}

  tree compute(tree_code code, tree left, tree right) {
    return gimple_build(&sequence, where, code, TREE_TYPE(left), left, right);
  }
  tree convert(tree type, tree value) { return gimple_convert(&sequence, where, type, value); }
  tree load(tree value) {
    tree result = make_ssa_name(TYPE_MAIN_VARIANT(TREE_TYPE(value)));
    assign(result, value);
    return result;
  }
  void copy(tree to, tree from) {
    assign(to, is_gimple_reg_type(TREE_TYPE(to)) && !is_gimple_val(from) ? load(from) : from);
  }
  void assign(tree to, tree from) {
    gimple *statement = gimple_build_assign(to, from);
    gimple_set_location(statement, where);
    silence(statement);
    gimple_seq_add_stmt_without_update(&sequence, statement);
  }
  void insert_before(gimple *statement) {
    gimple_stmt_iterator at = gsi_for_stmt(statement);
    gsi_insert_seq_before(&at, std::exchange(sequence, nullptr), GSI_SAME_STMT);
  }
  void insert_after(gimple *statement) {
    gimple_stmt_iterator at = gsi_for_stmt(statement);
    gsi_insert_seq_after(&at, std::exchange(sequence, nullptr), GSI_SAME_STMT);
  }

private:
  location_t where;
  gimple_seq sequence = nullptr;
};

tree element_of(tree array, tree index) {
  tree element = build4(ARRAY_REF, TREE_TYPE(TREE_TYPE(array)), array, index, NULL_TREE, NULL_TREE);
  silence(element);
  return element;
}

// `type` at `offset` bytes from an address, with no claim about aliasing or alignment.
tree bytes_at(tree address, int64_t offset, tree type) {
  return build2(MEM_REF, build_aligned_type(type, BITS_PER_UNIT), address,
                build_int_cst(build_pointer_type(char_type_node), offset));
}

void remove_statement(gimple *statement) {
  gimple_stmt_iterator at = gsi_for_stmt(statement);
  if (gimple_code(statement) == GIMPLE_PHI) return remove_phi_node(&at, true);
  unlink_stmt_vdef(statement);
  gsi_remove(&at, true);
  release_defs(statement);
}

// Splits a cell number into a row and a place in it, where the subscripts show the two apart.
std::optional<std::pair<Sum, Sum>> split_at_row(const Sum &cell, int64_t row) {
  Sum outer;
  Sum inner;
  inner.constant = (cell.constant % row + row) % row;
  outer.constant = (cell.constant - inner.constant) / row;
  int64_t furthest = inner.constant;
  for (const Summand &summand : cell.summands) {
    if (summand.factor % row == 0) {
      outer.add(summand.value, summand.factor / row);
      continue;
    }
    if (summand.extent == 0 || summand.extent > row || summand.factor < 0) return std::nullopt;
    inner.add(summand.value, summand.factor);
    furthest += summand.factor * (summand.extent - 1);
  }
  return furthest < row ? std::optional(std::pair(outer, inner)) : std::nullopt;
}

class Rewriter {
public:
  Rewriter(const FunctionUses &found, const Candidates &candidates, const Storage &storage)
      : found(found), candidates(candidates), storage(storage) {}

  bool run();

private:
  void forget_in_debug_statements() const;
  void number_pointer(tree pointer);
  tree value_of(Builder &builder, const Sum &sum) const;
  tree field_at(Builder &builder, Column column, const Sum &cell) const;
  tree address_in_field(Builder &builder, const Use &use) const;
  tree bits_in_field(Builder &builder, const Use &use) const;
  void rewrite(const Use &use);
  void rewrite_whole_cell(const Use &use);
  void rewrite_comparison(const Use &use);
  void clear_cell(Builder &builder, int array, const Sum &cell) const;
  void clear_by_loop(const Use &use);
  void end_lifetimes(const Use &use);
  int64_t offset_in_field(const Use &use) const {
    return use.place.offset - candidates[use.place.array].shape.fields[use.field].offset;
  }

  const FunctionUses &found;
  const Candidates &candidates;
  const Storage &storage;
  std::map<unsigned, tree> cell_numbers; // by the pointer's SSA version
  std::vector<gimple *> dead;
};

// A debugger is told that these values are optimised out.
void Rewriter::forget_in_debug_statements() const {
  const auto is_moved = [](tree *node, int *, void *data) -> tree {
    const auto *self = static_cast<const Rewriter *>(data);
    const std::optional<int> array = self->found.places.array_of(*node);
    return array && self->storage.has_moved(*array) ? *node : NULL_TREE;
  };
  basic_block block = nullptr;
  FOR_EACH_BB_FN(block, cfun) {
    for (gimple_stmt_iterator at = gsi_start_bb(block); !gsi_end_p(at); gsi_next(&at)) {
      gimple *bind = gsi_stmt(at);
      if (gimple_debug_bind_p(bind) &&
          walk_tree(gimple_debug_bind_get_value_ptr(bind), is_moved, const_cast<Rewriter *>(this),
                    nullptr) != NULL_TREE) {
        gimple_debug_bind_reset_value(bind);
        update_stmt(bind);
      }
    }
  }
}

tree Rewriter::value_of(Builder &builder, const Sum &sum) const {
  // A plain subscript keeps its type, and with it what GCC knows about overflow.
  if (sum.constant == 0 && sum.summands.size() == 1 && sum.summands[0].factor == 1 &&
      INTEGRAL_TYPE_P(TREE_TYPE(sum.summands[0].value)))
    return sum.summands[0].value;
  tree total = size_int(sum.constant);
  for (const Summand &summand : sum.summands) {
    tree value = POINTER_TYPE_P(TREE_TYPE(summand.value))
                     ? cell_numbers.at(SSA_NAME_VERSION(summand.value))
                     : builder.convert(sizetype, summand.value);
    if (summand.factor != 1) value = builder.compute(MULT_EXPR, value, size_int(summand.factor));
    total = integer_zerop(total) ? value : builder.compute(PLUS_EXPR, value, total);
  }
  return total;
}

void Rewriter::number_pointer(tree pointer) {
  gimple *definition = SSA_NAME_DEF_STMT(pointer);
  tree number = cell_numbers.at(SSA_NAME_VERSION(pointer));
  Builder builder(definition);
  if (auto *phi = dyn_cast<gphi *>(definition)) {
    // An argument is a pointer or a constant address, so it needs no statements.
    gphi *twin = create_phi_node(number, gimple_bb(phi));
    for (unsigned i = 0; i < gimple_phi_num_args(phi); i++) {
      const Sum cell = found.places.of_pointer(gimple_phi_arg_def(phi, i)).value().cell;
      add_phi_arg(twin, value_of(builder, cell), gimple_phi_arg_edge(phi, i), UNKNOWN_LOCATION);
    }
  } else {
    tree value = value_of(builder, found.places.definition(pointer).cell);
    builder.assign(number, builder.convert(sizetype, value));
    builder.insert_before(definition);
  }
  dead.push_back(definition);
}

tree Rewriter::field_at(Builder &builder, Column column, const Sum &cell) const {
  const Home &home = storage.home(column);
  tree record = NULL_TREE;
  tree place = NULL_TREE;
  if (const auto parts = split_at_row(cell, home.row)) {
    record = value_of(builder, parts->first);
    place = value_of(builder, parts->second);
  } else {
    tree number = builder.convert(sizetype, value_of(builder, cell));
    record = builder.compute(TRUNC_DIV_EXPR, number, size_int(home.row));
    place = builder.compute(TRUNC_MOD_EXPR, number, size_int(home.row));
  }
  tree slot = build3(COMPONENT_REF, TREE_TYPE(home.member), element_of(home.table, record),
                     home.member, NULL_TREE);
  return home.row == 1 ? slot : element_of(slot, place);
}

tree Rewriter::address_in_field(Builder &builder, const Use &use) const {
  const Column column{use.place.array, use.field};
  TREE_ADDRESSABLE(storage.home(column).table) = 1;
  tree start = builder.load(build_fold_addr_expr(field_at(builder, column, use.place.cell)));
  return builder.compute(POINTER_PLUS_EXPR, start, size_int(offset_in_field(use)));
}

tree Rewriter::bits_in_field(Builder &builder, const Use &use) const {
  const Candidate &candidate = candidates[use.place.array];
  const auto [first, bits] = bit_range(*use.operand);
  tree type = TREE_TYPE(*use.operand);
  tree field = field_at(builder, {use.place.array, use.field}, use.place.cell);
  if (TREE_CODE(*use.operand) == COMPONENT_REF)
    return build3(COMPONENT_REF, type, field, candidate.bit_fields.at(first), NULL_TREE);
  const int64_t start = candidate.shape.fields[use.field].offset * BITS_PER_UNIT;
  return build3(BIT_FIELD_REF, type, field, bitsize_int(bits), bitsize_int(first - start));
}

// The statement works on a temporary structure, which scalar replacement later takes apart.
void Rewriter::rewrite_whole_cell(const Use &use) {
  const Candidate &candidate = candidates[use.place.array];
  tree temporary = create_tmp_var(TYPE_MAIN_VARIANT(TREE_TYPE(*use.operand)), "cell");
  silence(temporary);
  Builder builder(use.statement);
  for (int field = 0; field < int(candidate.field_types.size()); field++) {
    tree type = candidate.field_types[field];
    const int64_t offset = candidate.shape.fields[field].offset;
    tree part = member_at(temporary, offset, type);
    if (part == NULL_TREE) part = bytes_at(build_fold_addr_expr(temporary), offset, type);
    tree home = field_at(builder, {use.place.array, field}, use.place.cell);
    use.writes ? builder.copy(home, part) : builder.copy(part, home);
  }
  *use.operand = temporary;
  use.writes ? builder.insert_after(use.statement) : builder.insert_before(use.statement);
}

// Compares distances from the start of the array as it was declared.
void Rewriter::rewrite_comparison(const Use &use) {
  const auto [left, right] = compared_operands(use.statement);
  const Place first = found.places.of_pointer(*left).value();
  const Place second = found.places.of_pointer(*right).value();
  const bool is_difference =
      is_gimple_assign(use.statement) && gimple_assign_rhs_code(use.statement) == POINTER_DIFF_EXPR;
  const bool in_bytes = is_difference || first.offset != second.offset;
  tree type = is_difference ? TREE_TYPE(gimple_assign_lhs(use.statement)) : ssizetype;
  Builder builder(use.statement);
  const auto distance = [&](const Place &place) {
    Sum sum{{}, in_bytes ? place.offset : 0};
    sum.add(place.cell, in_bytes ? candidates[place.array].shape.cell_size : 1);
    return builder.convert(type, value_of(builder, sum));
  };
  *left = distance(first);
  *right = distance(second);
  if (is_difference) gimple_assign_set_rhs_code(use.statement, MINUS_EXPR);
  builder.insert_before(use.statement);
}

void Rewriter::clear_cell(Builder &builder, int array, const Sum &cell) const {
  const std::vector<tree> &types = candidates[array].field_types;
  for (int field = 0; field < int(types.size()); field++)
    builder.assign(field_at(builder, {array, field}, cell), build_zero_cst(types[field]));
}

void Rewriter::clear_by_loop(const Use &use) {
  basic_block body = split_edge(split_block(gimple_bb(use.statement), use.statement));
  edge entry = single_pred_edge(body);
  edge exit = single_succ_edge(body);
  edge again = make_edge(body, body, EDGE_TRUE_VALUE);
  exit->flags = EDGE_FALSE_VALUE;
  exit->probability = profile_probability::guessed_always().apply_scale(1, 100);
  again->probability = exit->probability.invert();
  body->count = body->count.apply_scale(100, 1);

  tree cell = make_ssa_name(sizetype);
  gphi *phi = create_phi_node(cell, body);
  Builder builder(use.statement);
  Sum reached = use.place.cell;
  reached.add(cell, 1);
  clear_cell(builder, use.place.array, reached);
  tree next = builder.compute(PLUS_EXPR, cell, size_one_node);
  add_phi_arg(phi, size_zero_node, entry, UNKNOWN_LOCATION);
  add_phi_arg(phi, next, again, UNKNOWN_LOCATION);
  gimple *test = gimple_build_cond(LT_EXPR, next, size_int(use.cells), nullptr, nullptr);
  gimple_stmt_iterator end = gsi_last_bb(body);
  gsi_insert_after(&end, test, GSI_NEW_STMT);
  builder.insert_before(test);
  loops_state_set(LOOPS_NEED_FIXUP);
}

// A table's lifetime ends where those of all its arrays do, so that it can share its stack slot.
void Rewriter::end_lifetimes(const Use &use) {
  if (!VAR_P(*use.operand) || TREE_STATIC(*use.operand)) return;
  std::set<int> ended; // here and in the clobbers just before
  for (gimple_stmt_iterator at = gsi_for_stmt(use.statement);
       !gsi_end_p(at) && gimple_clobber_p(gsi_stmt(at)); gsi_prev_nondebug(&at))
    if (const std::optional<int> array = found.places.array_of(gimple_assign_lhs(gsi_stmt(at))))
      ended.insert(*array);
  std::set<tree> passed; // tables that live on, or are done
  for (const auto &[column, home] : storage.all_homes())
    if (ended.count(column.array) == 0) passed.insert(home.table);
  Builder builder(use.statement);
  for (const auto &[column, home] : storage.all_homes()) {
    if (column.array != use.place.array || !passed.insert(home.table).second) continue;
    tree clobber = copy_node(gimple_assign_rhs1(use.statement));
    TREE_TYPE(clobber) = TREE_TYPE(home.table);
    builder.assign(home.table, clobber);
  }
  builder.insert_before(use.statement);
}

void Rewriter::rewrite(const Use &use) {
  Builder builder(use.statement);
  switch (use.kind) {
  case Use::Kind::Member:
    *use.operand = member_at(field_at(builder, {use.place.array, use.field}, use.place.cell),
                             offset_in_field(use), TREE_TYPE(*use.operand));
    break;
  case Use::Kind::Bits: *use.operand = bits_in_field(builder, use); break;
  case Use::Kind::Inside:
    *use.operand = bytes_at(address_in_field(builder, use), 0, TREE_TYPE(*use.operand));
    break;
  case Use::Kind::Argument: *use.operand = address_in_field(builder, use); break;
  case Use::Kind::WholeCell: rewrite_whole_cell(use); break;
  case Use::Kind::Comparison: rewrite_comparison(use); break;
  case Use::Kind::Clear:
    use.cells == 1 ? clear_cell(builder, use.place.array, use.place.cell) : clear_by_loop(use);
    dead.push_back(use.statement);
    break;
  case Use::Kind::Clobber: end_lifetimes(use); return dead.push_back(use.statement);
  }
  builder.insert_before(use.statement);
  update_stmt(use.statement);
}

bool Rewriter::run() {
  std::vector<tree> pointers;
  for (tree pointer : found.places.all_pointers())
    if (storage.has_moved(found.places.definition(pointer).array)) pointers.push_back(pointer);
  std::vector<const Use *> uses;
  for (const Use &use : found.uses)
    if (storage.has_moved(use.place.array)) uses.push_back(&use);
  if (pointers.empty() && uses.empty()) return false;

  free_dominance_info(CDI_DOMINATORS);
  forget_in_debug_statements();
  // Until it is defined, a number passes for a value that folding knows nothing about.
  for (tree pointer : pointers)
    cell_numbers[SSA_NAME_VERSION(pointer)] = make_ssa_name(sizetype, gimple_build_nop());
  for (tree pointer : pointers) number_pointer(pointer);
  for (const Use *use : uses) rewrite(*use);
  for (gimple *statement : dead) remove_statement(statement);
  mark_virtual_operands_for_renaming(cfun);
  return true;
}

} // namespace

bool rewrite_uses(const FunctionUses &found, const Candidates &candidates, const Storage &storage) {
  return Rewriter(found, candidates, storage).run();
}

} // namespace looptile::regroup

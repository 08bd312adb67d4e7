#include "plugin/regroup/survey/subscripts.h"

namespace looptile::regroup {
namespace {

constexpr int deepest_derivation = 40;
// Stands for a stride that is only known at run time.
constexpr int64_t unknown_stride = 1024;
// Keeps the cost model's arithmetic far from overflow.
constexpr int64_t largest_stride = int64_t(1) << 30;

enum Identity { LoopCounter, Name, Operation };

} // namespace

void Subscripts::Form::add(const Form &other, int64_t factor) {
  constant = wrapping_sum(constant, wrapping_product(other.constant, factor));
  for (const auto &[value, mover] : other.movers) {
    const auto [place, is_new] = movers.emplace(value, mover);
    int64_t &stride = place->second.term.stride;
    stride = wrapping_sum(is_new ? 0 : stride, wrapping_product(mover.term.stride, factor));
    stride = std::clamp(stride, -largest_stride, largest_stride);
    if (stride == 0) movers.erase(place);
  }
}

bool Subscripts::Form::has(Motion motion) const {
  return std::any_of(movers.begin(), movers.end(),
                     [&](const auto &entry) { return entry.second.term.motion == motion; });
}

Subscripts::Form Subscripts::single(const std::vector<int64_t> &identity, Motion motion,
                                    class loop *loop) {
  const int value = values.emplace(identity, int(values.size())).first->second;
  return {{{value, {{value, 1, motion, int(loop_depth(loop))}, loop}}}, 0};
}

// A number or a followed pointer as a sum of its operands.
std::optional<Sum> Subscripts::one_step(tree value) const {
  if (TREE_CODE(value) == ADDR_EXPR) {
    const std::optional<Place> place = places.of_pointer(value);
    return place ? std::optional(place->cell) : std::nullopt;
  }
  if (TREE_CODE(value) != SSA_NAME || !is_gimple_assign(SSA_NAME_DEF_STMT(value)))
    return std::nullopt;
  return places.array_of(value) ? places.definition(value).cell : linear_definition(value);
}

Subscripts::Form Subscripts::form_of(const Sum &sum) {
  Form form{{}, sum.constant};
  for (const Summand &summand : sum.summands) form.add(form_of(summand.value), summand.factor);
  return form;
}

Subscripts::Form Subscripts::form_of(tree value) {
  if (TREE_CODE(value) == INTEGER_CST) return {{}, int64_t(TREE_INT_CST_LOW(value))};
  if (TREE_CODE(value) != SSA_NAME) return form_of(one_step(value).value_or(Sum{}));
  const unsigned version = SSA_NAME_VERSION(value);
  if (const auto found = forms.find(version); found != forms.end()) return found->second;

  // This stands where the derivation comes round to itself, or goes too deep.
  basic_block block = gimple_bb(SSA_NAME_DEF_STMT(value));
  class loop *home = block != nullptr ? block->loop_father : current_loops->tree_root;
  const bool moves = loop_depth(home) > 0 || (block == nullptr && is_called_often);
  forms[version] = single({Name, version}, moves ? Motion::Irregular : Motion::Fixed, home);
  if (block != nullptr && nesting < deepest_derivation) {
    nesting++;
    const Form form = derive(value);
    nesting--;
    forms[version] = form;
  }
  return forms[version];
}

Subscripts::Form Subscripts::derive(tree name) {
  if (const std::optional<Sum> sum = one_step(name)) return form_of(*sum);
  gimple *statement = SSA_NAME_DEF_STMT(name);
  auto *phi = dyn_cast<gphi *>(statement);
  const std::optional<Form> form =
      phi != nullptr && bb_loop_header_p(gimple_bb(phi)) ? as_counter(phi) : as_regular(statement);
  return form ? *form : as_opaque(name);
}

std::optional<Subscripts::Form> Subscripts::as_counter(gphi *phi) {
  class loop *loop = gimple_bb(phi)->loop_father;
  tree result = gimple_phi_result(phi);
  Form start;
  int64_t step = 0;
  for (unsigned i = 0; i < gimple_phi_num_args(phi); i++) {
    tree value = gimple_phi_arg_def(phi, i);
    if (!flow_bb_inside_loop_p(loop, gimple_phi_arg_edge(phi, i)->src)) {
      start = form_of(value);
      continue;
    }
    for (step = 0; value != result;) {
      const std::optional<Sum> sum = one_step(value);
      if (!sum || sum->summands.size() != 1 || sum->summands[0].factor != 1) return std::nullopt;
      // An unsigned counter goes down by adding a large number.
      step = sext_hwi(wrapping_sum(step, sum->constant), TYPE_PRECISION(TREE_TYPE(result)));
      value = sum->summands[0].value;
    }
  }
  start.add(single({LoopCounter, loop->num}, Motion::Counter, loop), step);
  return start;
}

// Values that are no linear function of the counters, yet walk through memory in order.
std::optional<Subscripts::Form> Subscripts::as_regular(gimple *statement) {
  std::vector<tree> operands;
  tree_code code = ERROR_MARK;
  if (auto *phi = dyn_cast<gphi *>(statement)) {
    for (unsigned i = 0; i < gimple_phi_num_args(phi); i++)
      operands.push_back(gimple_phi_arg_def(phi, i));
  } else if (is_gimple_assign(statement) && gimple_num_ops(statement) == 3) {
    code = gimple_assign_rhs_code(statement);
    operands = {gimple_assign_rhs1(statement), gimple_assign_rhs2(statement)};
  }
  std::optional<Form> moving;
  for (tree operand : operands) {
    const Form form = form_of(operand);
    if (form.has(Motion::Irregular)) return std::nullopt;
    if (!moving && !form.is_fixed()) moving = form;
  }
  if (!moving) return std::nullopt;
  switch (code) {
  case MULT_EXPR: {
    Form product;
    product.add(*moving, unknown_stride);
    return product;
  }
  case ERROR_MARK:
  case BIT_AND_EXPR:
  case MAX_EXPR:
  case MIN_EXPR:
  case RSHIFT_EXPR:
  case TRUNC_DIV_EXPR:
  case TRUNC_MOD_EXPR: return moving;
  default: return std::nullopt;
  }
}

// Two loads or operations with equal operands get one number, as `at[k]` read twice should.
Subscripts::Form Subscripts::as_opaque(tree name) {
  gimple *statement = SSA_NAME_DEF_STMT(name);
  if (!is_gimple_assign(statement)) return forms[SSA_NAME_VERSION(name)];
  std::vector<int64_t> identity{Operation, gimple_assign_rhs_code(statement)};
  if (gimple_assign_load_p(statement)) {
    poly_int64 offset, size, extent;
    bool reversed = false;
    tree base =
        get_ref_base_and_extent(gimple_assign_rhs1(statement), &offset, &size, &extent, &reversed);
    identity.push_back(offset.coeffs[0]);
    if (DECL_P(base)) identity.push_back(DECL_UID(base));
    if (TREE_CODE(base) == MEM_REF) identity.push_back(form_of(TREE_OPERAND(base, 1)).constant);
  } else if (gimple_num_ops(statement) == 3) {
    identity.push_back(form_of(gimple_assign_rhs2(statement)).constant);
  }

  class loop *home = current_loops->tree_root;
  bool moves = false;
  tree operand = NULL_TREE;
  ssa_op_iter at;
  FOR_EACH_SSA_TREE_OPERAND(operand, statement, at, SSA_OP_USE) {
    const Form form = form_of(operand);
    identity.push_back(form.constant);
    for (const auto &[value, mover] : form.movers) {
      identity.insert(identity.end(), {value, mover.term.stride});
      if (mover.term.motion == Motion::Fixed) continue;
      moves = true;
      if (loop_depth(mover.loop) > loop_depth(home)) home = mover.loop;
    }
  }
  // A variable that the loop both loads and stores, such as the state of a random generator.
  if (!moves && gimple_assign_load_p(statement) && TYPE_UNSIGNED(TREE_TYPE(name)) &&
      INTEGRAL_TYPE_P(TREE_TYPE(name)) && DECL_P(gimple_assign_rhs1(statement)) &&
      !TREE_READONLY(gimple_assign_rhs1(statement)))
    return forms[SSA_NAME_VERSION(name)];
  return single(identity, moves ? Motion::Irregular : Motion::Fixed, home);
}

void Subscripts::describe(Reference &reference, const Sum &cell, class loop *loop) {
  const Form form = form_of(cell);
  reference.constant = form.constant;
  for (auto [value, mover] : form.movers) {
    // What an earlier loop left behind changes only with the loops around both.
    if (class loop *common = find_common_loop(mover.loop, loop); common != mover.loop) {
      mover.term.depth = int(loop_depth(common));
      mover.term.motion = mover.term.depth > 0 ? Motion::Irregular : Motion::Fixed;
    }
    reference.terms.push_back(mover.term);
  }
}

int64_t Subscripts::trips(class loop *loop) {
  const auto_vec<edge> exits = get_loop_exit_edges(loop);
  for (edge exit : exits) {
    const auto *test = safe_dyn_cast<gcond *>(gsi_stmt(gsi_last_nondebug_bb(exit->src)));
    if (test == nullptr) continue;
    Form gap = form_of(gimple_cond_rhs(test));
    gap.add(form_of(gimple_cond_lhs(test)), -1);
    if (gap.movers.size() != 1) continue;
    const Mover &mover = gap.movers.begin()->second;
    if (mover.term.motion != Motion::Counter || mover.loop != loop) continue;
    tree_code stays = gimple_cond_code(test);
    if ((exit->flags & EDGE_TRUE_VALUE) != 0) stays = invert_tree_comparison(stays, false);
    const bool inclusive = stays == LE_EXPR || stays == GE_EXPR;
    const int64_t steps = std::clamp(gap.constant, -largest_stride, largest_stride);
    return std::max<int64_t>(0, -steps / mover.term.stride + (inclusive ? 1 : 0));
  }
  return 0;
}

} // namespace looptile::regroup

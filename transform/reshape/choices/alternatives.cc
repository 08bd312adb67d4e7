#include "transform/reshape/choices/alternatives.h"

#include "analysis/poly/budget.h"
#include "transform/reshape/choices/shared_loads.h"
#include "transform/reshape/support/instances.h"
#include "transform/reshape/support/invariants.h"

#include <algorithm>

namespace looptile {
namespace {

// Beyond this many loads, a gather is cheaper.
constexpr int most_alternatives = 6;

struct NotAffine {};

bool is_extremum(const Expr &node) { return node->op == Op::Min || node->op == Op::Max; }

bool is_arithmetic(const Expr &node) { return node->type.is_integer() && node->op != Op::Cell; }

bool has_condition(const Expr &node) {
  return node->op == Op::Select || (node->op == Op::Convert && node[0]->type == bool_type);
}

Expr arm_of(const Expr &choice, bool holds) {
  return choice->op == Op::Select ? choice[holds ? 1 : 2] : constant(choice->type, holds);
}

// `decide` gives the value of each choice that is settled, and null for the others.
using Decision = std::function<Expr(const Expr &)>;

Expr decided(const Expr &node, const Decision &decide) {
  WorkBudget::spend(1);
  if (!is_arithmetic(node)) return node;
  if (Expr value = decide(node)) return decided(value, decide);
  std::vector<Expr> operands;
  for (const Expr &operand : node->operands) operands.push_back(decided(operand, decide));
  return with_operands(node, operands);
}

Decision by_test(const Expr &condition, bool holds) {
  return [=](const Expr &node) {
    return has_condition(node) && node[0] == condition ? arm_of(node, holds) : Expr();
  };
}

// Of a type with fewer than 64 bits.
std::pair<int64_t, int64_t> limits_of(Type type) {
  int64_t size = int64_t{1} << type.bits, least = type.kind == Type::Signed ? -size / 2 : 0;
  return {least, least + size - 1};
}

// Reads integer arithmetic without choices as affine forms over one statement's domain.
class FormReader {
public:
  FormReader(Nest &nest, const Statement &statement)
      : nest_(nest), domain_(statement.domain), counters_(nest.counter_set(statement)) {}

  Affine exact(const Expr &value) {
    Affine form = modular(value);
    if (value->type.kind == Type::Unsigned && !points().implies(form)) throw NotAffine{};
    if (value->type.bits == 64) return form;
    auto [least, most] = limits_of(value->type);
    require_throughout(form - least);
    require_throughout(Affine(most) - form);
    return form;
  }

  Polyhedron points() const { return domain_ & sizes(); }
  bool varies(const Affine &form) const {
    return std::any_of(counters_.begin(), counters_.end(),
                       [&](const std::string &counter) { return form.mentions(counter); });
  }

private:
  // The context, and what the parameters' types add to it.
  Polyhedron sizes() const {
    Polyhedron known = nest_.context;
    for (const EntryStep &step : nest_.entry)
      if (nest_.parameters.count(step.name) && step.value->op == Op::Convert &&
          step.value[0]->type.is_integer() && step.value[0]->type.bits < 64) {
        auto [least, most] = limits_of(step.value[0]->type);
        known.add_between(least, Affine::symbol(step.name), most);
      }
    return known;
  }

  void require_throughout(const Affine &nonnegative) {
    if (points().implies(nonnegative)) return;
    Polyhedron wraps = Polyhedron(domain_).add(violated(nonnegative)).shadow(counters_);
    wraps = wraps.given(sizes());
    if (wraps.is_universe()) throw NotAffine{};
    Expr never = truth(false);
    for (const Affine &constraint : wraps.constraints()) {
      if (!is_within_limits(constraint)) throw NotAffine{};
      never = either(never, is_nonnegative(violated(constraint)));
    }
    require_on_entry(nest_, never, "no chosen subscript wraps");
  }

  // Equal to the value in all the bits of its type.
  Affine modular(const Expr &value) {
    if (!value->type.is_integer()) throw NotAffine{};
    Affine form = modular_node(value);
    if (!is_within_limits(form)) throw NotAffine{};
    return form;
  }

  Affine modular_node(const Expr &value) {
    switch (value->op) {
    case Op::Constant: return *integer_value(convert({Type::Signed, value->type.bits}, value));
    case Op::Symbol:
      if (counters_.count(value->name)) return Affine::symbol(value->name);
      return parameter_for(nest_, value->name, value);
    case Op::Add: return modular(value[0]) + modular(value[1]);
    case Op::Sub: return modular(value[0]) - modular(value[1]);
    case Op::Neg: return -modular(value[0]);
    case Op::Not: return -modular(value[0]) - 1;
    case Op::Mul: {
      Affine a = modular(value[0]), b = modular(value[1]);
      if (!a.is_constant() && !b.is_constant()) throw NotAffine{};
      return a.is_constant() ? b * a.constant() : a * b.constant();
    }
    case Op::And:
      if (value->type.bits != 64 || integer_value(value[1]) != UINT32_MAX) throw NotAffine{};
      return exact(convert({Type::Unsigned, 32}, value[0]));
    case Op::Convert:
      return value[0]->type.bits < value->type.bits ? exact(value[0]) : modular(value[0]);
    default: throw NotAffine{};
    }
  }

  Nest &nest_;
  Polyhedron domain_;
  Names counters_;
};

class Selector {
public:
  Selector(Nest &nest, const Statement &statement, Expr read)
      : forms_(nest, statement), read_(std::move(read)) {}

  Expr value(const std::vector<ChosenIndex> &indices, const Expr &mask) {
    for (const ChosenIndex &chosen : indices)
      if (Expr choice = first_choice(chosen.index))
        return is_extremum(choice) ? by_extremum(indices, mask, choice)
                                   : by_condition(indices, mask, choice[0]);
    if (++alternatives_ > most_alternatives) throw NotAffine{};
    Access access = read_->access;
    for (const ChosenIndex &chosen : indices) {
      Affine &subscript = access.subscripts[chosen.dimension];
      subscript += forms_.exact(chosen.index) * chosen.step;
      if (!is_within_limits(subscript)) throw NotAffine{};
    }
    return alternative_load(read_->type, access, mask);
  }

private:
  Expr branch(const std::vector<ChosenIndex> &indices, const Expr &mask, const Expr &condition,
              const std::function<Expr(const Expr &, bool)> &decide) {
    auto arm = [&](bool holds) {
      std::vector<ChosenIndex> rest = indices;
      for (ChosenIndex &chosen : rest)
        chosen.index = decided(chosen.index, [&](const Expr &node) { return decide(node, holds); });
      return value(rest, both(mask, holds ? condition : unary(Op::Not, condition)));
    };
    if (integer_value(condition)) return arm(is_true(condition));
    Expr if_true = arm(true), if_false = arm(false);
    return select(condition, if_true, if_false);
  }

  Expr by_condition(const std::vector<ChosenIndex> &indices, const Expr &mask,
                    const Expr &condition) {
    return branch(indices, mask, condition,
                  [&](const Expr &node, bool holds) { return by_test(condition, holds)(node); });
  }

  Expr by_extremum(const std::vector<ChosenIndex> &indices, const Expr &mask, const Expr &choice) {
    Expr moving = choice[0], limit = choice[1];
    if (!forms_.varies(forms_.exact(moving))) std::swap(moving, limit);
    int64_t sign = choice->op == Op::Min ? 1 : -1;
    Affine room = forms_.exact(limit) * sign;
    room += forms_.exact(moving) * -sign;
    Polyhedron points = forms_.points();
    // A limit that is passed by only one step is a neighbour, whose load others may share.
    if (points.implies(room + 1)) limit = plus(moving, -sign);
    Expr is_inside = points.implies(room)             ? truth(true)
                     : points.implies(violated(room)) ? truth(false)
                                                      : is_nonnegative(room);
    return branch(indices, mask, is_inside, [&](const Expr &node, bool holds) {
      return node != choice ? Expr() : holds ? moving : limit;
    });
  }

  FormReader forms_;
  Expr read_;
  int alternatives_ = 0;
};

// Adds the values that an integer may take, whatever its conditions. False where one is from data.
bool collect_outcomes(const Expr &value, std::vector<Expr> &outcomes) {
  WorkBudget::spend(1);
  if (cells_of(value).empty()) {
    if (!std::count(outcomes.begin(), outcomes.end(), value)) outcomes.push_back(value);
    return outcomes.size() <= most_alternatives;
  }
  Expr choice = first_choice(value);
  if (!choice || !has_condition(choice)) return false;
  for (bool holds : {true, false})
    if (!collect_outcomes(decided(value, by_test(choice[0], holds)), outcomes)) return false;
  return true;
}

// What a scalar may hold where statement `s` reads it. Empty unless this iteration has set it.
std::vector<Expr> outcomes_of(const Nest &nest, int s, const Expr &scalar) {
  const Statement &reader = nest.statements[s];
  std::vector<Expr> outcomes;
  std::vector<Polyhedron> domains;
  std::set<size_t> depths;
  for (const Reference &reference : references_to(nest, scalar->access.array)) {
    if (!reference.writes) continue;
    const Statement &writer = nest.statements[reference.statement];
    if (reference.statement >= s || writer.target != scalar ||
        shared_depth(writer, reader) != writer.loops.size() ||
        !collect_outcomes(writer.value, outcomes))
      return {};
    domains.push_back(writer.domain);
    depths.insert(writer.loops.size());
  }
  if (depths.size() != 1 || !(reader.domain & nest.context).is_covered_by(domains)) return {};
  return outcomes;
}

} // namespace

Expr with_scalars_as_choices(const Nest &nest, int statement, const Expr &index) {
  if (!index->type.is_integer()) return index;
  if (index->op != Op::Cell) {
    std::vector<Expr> operands;
    for (const Expr &operand : index->operands)
      operands.push_back(with_scalars_as_choices(nest, statement, operand));
    WorkBudget::spend(1);
    return with_operands(index, operands);
  }
  if (nest.array_of(index).kind == Array::Memory || !is_true(index[0]) || is_gathered(index))
    return index;
  Expr choice;
  for (const Expr &outcome : outcomes_of(nest, statement, index))
    choice = choice ? select(binary(Op::Equal, index, outcome), outcome, choice) : outcome;
  return choice ? choice : index;
}

Expr first_choice(const Expr &index) {
  WorkBudget::spend(1);
  if (!is_arithmetic(index)) return {};
  if (has_condition(index)) return index;
  for (const Expr &operand : index->operands)
    if (Expr choice = first_choice(operand)) return choice;
  return is_extremum(index) ? index : Expr();
}

Expr select_alternatives(Nest &nest, const Statement &statement, const Expr &read,
                         const std::vector<ChosenIndex> &indices) {
  try {
    Expr value = Selector(nest, statement, read).value(indices, read[0]);
    return select(read[0], value, constant(read->type, 0));
  } catch (const NotAffine &) {
    return {};
  }
}

} // namespace looptile

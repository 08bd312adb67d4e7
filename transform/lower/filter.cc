#include "transform/lower/filter.h"

#include "analysis/nest/every.h"
#include "analysis/nest/steps_ahead.h"
#include "transform/cost/work.h"
#include "transform/lower/bounds.h"

#include <algorithm>

namespace looptile {
namespace {

bool may_trap(const Expr &value) {
  bool found = false;
  visit(value, [&](const Expr &node) {
    found |= node->op == Op::Load || node->op == Op::Call || node->op == Op::Div ||
             node->op == Op::Rem || node->type.is_float();
  });
  return found;
}

// The filter spares tiny sizes the count of the steps ahead. It takes any to be the most.
Expr without_counting(const Expr &value) {
  std::optional<StepsAhead> ahead = StepsAhead::of(value);
  return ahead ? select(ahead->at_first(ahead->goes_on), index_constant(StepsAhead::most),
                        index_constant(0))
               : value;
}

Expr may_suit(const Nest &nest, const Plan &plan) {
  const Polyhedron common = common_bounds(plan);
  Polyhedron bounds;
  for (const Affine &bound : common.constraints())
    if (!nest.steps_ahead || std::all_of(bound.terms().begin(), bound.terms().end(),
                                         [](const auto &term) { return term.second > 0; }))
      bounds.add(bound);
  Expr any = holds(bounds);
  any = rewrite(any, [&](const Expr &node) {
    return node->op == Op::Symbol && node->name == work_symbol ? work_of(nest) : node;
  });
  return rewrite(any, [&](const Expr &node) {
    bool is_steps =
        nest.early_exit && node->op == Op::Symbol && node->name == nest.early_exit->steps;
    return is_steps ? nest.early_exit->most_steps : node;
  });
}

} // namespace

// Without the other requirements the test's arithmetic may wrap. That does no harm, since the code
// behind the filter tests everything again.
Block size_filter(const Nest &lifted, const Nest &nest, const Plan &plan) {
  Expr test = may_suit(lifted, plan);
  if (is_true(test)) return {};
  Block backwards{{Instruction::Require, "the sizes are worth the trouble", {}, {}, test}};
  Names needed;
  collect_symbols(test, needed);
  bool needs_protection = false;
  for (auto step = nest.entry.rbegin(); step != nest.entry.rend(); ++step) {
    if (step->name.empty() ? !needs_protection : !needed.count(step->name)) continue;
    if (is_for_every_row(step->value)) return {};
    Expr value = without_counting(step->value);
    collect_symbols(value, needed);
    needs_protection |= may_trap(value);
    backwards.push_back(step->name.empty()
                            ? Instruction{Instruction::Require, step->reason, {}, {}, value}
                            : Instruction{Instruction::Assign, step->name, value});
  }
  return {backwards.rbegin(), backwards.rend()};
}

} // namespace looptile

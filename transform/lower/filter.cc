#include "transform/lower/filter.h"

#include "analysis/every.h"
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

} // namespace

// Without the other requirements the test's arithmetic may wrap. That does no harm, since the code
// behind the filter tests everything again.
Block size_filter(const Nest &nest, const Plan &plan) {
  Names unknown{footprint_symbol};
  if (nest.early_exit) unknown.insert(nest.early_exit->steps);
  Expr may_suit = truth(false);
  for (const Arm &arm : plan.arms) {
    Polyhedron known;
    for (const Affine &constraint : arm.condition.constraints())
      if (std::none_of(unknown.begin(), unknown.end(),
                       [&](const std::string &name) { return constraint.mentions(name); }))
        known.add(constraint);
    // The arms of a ranked plan take ever smaller sizes.
    bool is_widest = std::all_of(plan.arms.begin(), plan.arms.end(),
                                 [&](const Arm &other) { return other.condition.implies(known); });
    may_suit = is_widest ? holds(known) : either(may_suit, holds(known));
    if (is_widest) break;
  }
  if (is_true(may_suit)) return {};

  Block backwards{{Instruction::Require, "the sizes are worth the trouble", {}, {}, may_suit}};
  Names needed;
  collect_symbols(may_suit, needed);
  bool needs_protection = false;
  for (auto step = nest.entry.rbegin(); step != nest.entry.rend(); ++step) {
    if (step->name.empty() ? !needs_protection : !needed.count(step->name)) continue;
    if (is_for_every_row(step->value)) return {};
    collect_symbols(step->value, needed);
    needs_protection |= may_trap(step->value);
    backwards.push_back(step->name.empty()
                            ? Instruction{Instruction::Require, step->reason, {}, {}, step->value}
                            : Instruction{Instruction::Assign, step->name, step->value});
  }
  return {backwards.rbegin(), backwards.rend()};
}

} // namespace looptile

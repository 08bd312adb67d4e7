#include "transform/lower/lower.h"

#include "analysis/poly/budget.h"
#include "transform/cost/work.h"
#include "transform/lower/filter.h"
#include "transform/lower/guard.h"
#include "transform/lower/prune.h"
#include "transform/lower/speculation/speculation.h"
#include "transform/lower/steps.h"

namespace looptile {
namespace {

using Variables = std::map<int, Expr>;

void lower_arm(const Nest &nest, const Arm &arm, const Machine &machine, const Variables &variables,
               const std::optional<Speculation> &speculation, CodeBuilder &code) {
  Lowering lowering{speculation ? speculation->nest : nest, machine, code, variables};
  if (speculation) {
    lowering.speculation = &*speculation;
    lowering.chunks = chunk_step(nest, arm.root);
    if (!lowering.chunks)
      throw Refusal{Cause::Plan, "it does not start by tiling the loop that may end early"};
    lowering.variables[speculation->first_leaving] =
        code.variable("first_leaving", index_constant(Speculation::no_step));
  }
  Scope scope;
  Names passing = measure_symbols;
  if (speculation) passing.insert(nest.early_exit->steps);
  scope.known = nest.context & arm.condition.shadow(passing);
  for (int number : statements_of(arm.root)) {
    const Statement &statement = lowering.nest.statements[number];
    scope.pieces.push_back(Piece::of(number, statement, nest.counters(statement)));
  }
  scope.drop_empty_pieces();
  Block loops = code.capture([&] { StepLowering(lowering).lower(arm.root, scope); });
  if (!lowering.heap) return code.add(std::move(loops));
  if (!nest.semantics.heap)
    throw Refusal{Cause::Plan, "its buffers need malloc, which a freestanding build lacks"};
  code.require(lowering.heap_fits, "the buffers' sizes do not overflow");
  code.add(
      {Instruction::Allocate, lowering.heap->name, lowering.heap_bytes, {}, {}, std::move(loops)});
}

// For each arm, whether the sizes suit it.
std::vector<Expr> arm_conditions(const Nest &lifted, const Plan &plan, CodeBuilder &code) {
  std::vector<Expr> conditions;
  Affine::Substitution measures;
  for (const Arm &arm : plan.arms) {
    for (const std::string &name : arm.tested_symbols()) {
      if (!measure_symbols.count(name) || measures.count(name)) continue;
      Expr value = name == work_symbol ? work_of(lifted) : footprint_bytes(lifted, code);
      measures[name] = Affine::symbol(code.variable(name.substr(1), value)->name);
    }
    Expr any = truth(arm.alternatives.empty());
    for (const Polyhedron &alternative : arm.alternatives)
      any = either(any, holds(alternative.substituted(measures)));
    conditions.push_back(both(holds(arm.condition.substituted(measures)), any));
  }
  return conditions;
}

} // namespace

Code lower_guard(const Nest &lifted) {
  const Phase phase(Phase::Lowering);
  CodeBuilder code;
  Block body = code.capture([&] {
    lower_entry(lifted, code);
    require_no_overlap(lifted, code);
    require_premises(lifted, code);
  });
  prune_unused(body, {});
  return {std::move(body)};
}

Code lower(const Nest &lifted, const Nest &nest, const Plan &plan, const Machine &machine) {
  const Phase phase(Phase::Lowering);
  std::optional<Speculation> speculation;
  if (nest.early_exit) speculation = prepare_speculation(lifted, nest);
  CodeBuilder code;
  Block body = code.capture([&] {
    lower_entry(nest, code);
    if (nest.early_exit)
      code.assign(symbol(index_type, nest.early_exit->steps), nest.early_exit->most_steps);
    std::vector<Expr> suits = arm_conditions(lifted, plan, code);
    Expr any = truth(false);
    for (const Expr &condition : suits) any = either(any, condition);
    code.require(any, "the sizes are worth the trouble");
    require_no_overlap(lifted, code);
    require_premises(lifted, code);

    Variables variables;
    for (size_t array = 0; array < nest.arrays.size(); array++)
      if (nest.arrays[array].kind == Array::Variable)
        variables[static_cast<int>(array)] =
            code.variable(nest.arrays[array].name, nest.arrays[array].base);

    std::function<void(size_t)> lower_from = [&](size_t arm) {
      code.if_then(
          arm + 1 == plan.arms.size() ? truth(true) : suits[arm],
          [&] { lower_arm(nest, plan.arms[arm], machine, variables, speculation, code); },
          [&] { lower_from(arm + 1); });
    };
    lower_from(0);

    for (const Output &output : nest.outputs) {
      Expr value = rewrite(output.value, [&](const Expr &node) {
        return node->op == Op::Cell ? variables.at(node->access.array) : node;
      });
      if (output.pointer)
        code.store(output.pointer, value);
      else
        code.assign(symbol(value->type, output.name), value);
    }
  });
  Names outputs;
  for (const Output &output : nest.outputs)
    if (!output.pointer) outputs.insert(output.name);
  prune_unused(body, outputs);
  return {std::move(body), size_filter(lifted, nest, plan)};
}

} // namespace looptile

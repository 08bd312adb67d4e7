// From a Source to a Nest: the stages in order, and the Nest's last checks.
#include "analysis/poly/budget.h"
#include "analysis/lifting/draft.h"
#include "analysis/lifting/evaluator.h"

#include <algorithm>

namespace looptile::lifting {
namespace {

constexpr int most_attempts = 16;
constexpr uint64_t operations_allowed = 4'000'000;

void check_limits(const Affine &form, const Location &where) {
  bool is_within = std::abs(form.constant()) <= parameter_limit;
  for (const auto &term : form.terms()) is_within &= std::abs(term.second) <= coefficient_limit;
  if (!is_within)
    throw Refusal{Cause::Size, "the numbers in " + form.str() + " are too large", "", where};
}

// Steps past the real exit run too, so they must touch only what the first step does, and not trap.
void check_speculation(const Draft &draft) {
  const Nest &nest = draft.nest;
  std::set<int> touched;
  for (size_t index = 0; index < nest.statements.size(); ++index) {
    const Statement &statement = nest.statements[index];
    auto refuse = [&](const std::string &problem) {
      throw Refusal{Cause::DataExit, "the loop may end early, and " + problem, "", statement.where};
    };
    for (const Expr &cell : statement.cells()) {
      const Array &array = nest.array_of(cell);
      if (array.kind != Array::Memory) continue;
      auto moves = [&](const Affine &subscript) {
        return subscript.mentions(nest.loops[0].counter);
      };
      if (is_gathered(cell) ||
          std::any_of(cell->access.subscripts.begin(), cell->access.subscripts.end(), moves))
        refuse("later steps use other parts of " + array.name);
      if (index < draft.sure_statements) touched.insert(cell->access.array);
      if (!touched.count(cell->access.array)) refuse("it may never use " + array.name);
    }
    for (const Expr &root : {statement.target, statement.value})
      visit(root, [&](const Expr &node) {
        if ((node->op == Op::Div || node->op == Op::Rem) && node->type.is_integer() &&
            node[1]->op != Op::Constant)
          refuse("a later step might divide by zero");
      });
  }
}

void drop_idle_statements(Nest &nest, const Polyhedron &known) {
  auto is_idle = [&](const Statement &statement) {
    return statement.value == statement.target || (statement.domain & known).is_empty();
  };
  nest.statements.erase(std::remove_if(nest.statements.begin(), nest.statements.end(), is_idle),
                        nest.statements.end());
  if (nest.statements.empty()) throw Refusal{Cause::Empty, "it stores nothing and carries no data"};
  if (nest.statements.size() > most_statements) throw too_large("statements", most_statements);
}

void drop_unused_loops(Nest &nest) {
  std::vector<Loop> loops;
  std::map<int, int> numbers;
  for (Statement &statement : nest.statements)
    for (int &loop : statement.loops) {
      if (numbers.emplace(loop, loops.size()).second) loops.push_back(nest.loops[loop]);
      loop = numbers.at(loop);
    }
  nest.loops = loops;
}

void find_parameters(Nest &nest, Polyhedron known) {
  if (nest.early_exit) {
    Affine steps = Affine::symbol(nest.early_exit->steps);
    known.add_between(0, steps, Affine::symbol(nest.early_exit->most_steps->name));
    for (Statement &statement : nest.statements)
      if (!statement.loops.empty())
        statement.domain.add(steps - 1 - Affine::symbol(nest.loops[0].counter));
    nest.parameters.insert(nest.early_exit->steps);
  }
  for (Statement &statement : nest.statements) {
    statement.domain = statement.domain.given(known);
    std::vector<Affine> forms = statement.domain.constraints();
    for (const Expr &cell : statement.cells())
      forms.insert(forms.end(), cell->access.subscripts.begin(), cell->access.subscripts.end());
    Names counters = nest.counter_set(statement);
    for (const Affine &form : forms) {
      check_limits(form, statement.where);
      for (const auto &term : form.terms())
        if (!counters.count(term.first)) nest.parameters.insert(term.first);
    }
  }
  if (nest.parameters.size() > most_parameters) throw too_large("parameters", most_parameters);
  Names others = known.symbols();
  for (const std::string &name : nest.parameters) others.erase(name);
  nest.context = known.shadow(others).given({});
}

void name_arrays(Nest &nest) {
  Names taken;
  for (bool is_users : {true, false})
    for (Array &array : nest.arrays) {
      if ((array.kind == Array::Memory) != is_users) continue;
      std::string stem = identifier_like(array.name);
      array.name = stem;
      for (int number = 2; !taken.insert(array.name).second; ++number)
        array.name = stem + std::to_string(number);
    }
}

Names symbols_of(const Nest &nest) {
  Names used = nest.parameters;
  for (const Statement &statement : nest.statements)
    for (const Expr &root : {statement.target, statement.value}) collect_symbols(root, used);
  for (const Array &array : nest.arrays) {
    collect_symbols(array.base, used);
    for (const Dimension &dimension : array.dimensions) collect_symbols(dimension.stride, used);
  }
  for (const HoistedLoad &hoisted : nest.hoisted_loads) collect_symbols(hoisted.pointer, used);
  for (const Output &output : nest.outputs)
    for (const Expr &root : {output.value, output.pointer}) collect_symbols(root, used);
  if (nest.early_exit) collect_symbols(nest.early_exit->most_steps, used);
  return used;
}

// The guard then makes sure that they stay as the entry has seen them.
void hoist_foreseen_reads(Attempt &attempt) {
  for (int read : attempt.source.foreseen_reads)
    if (const Step &step = attempt.source.steps[read]; !attempt.hoisted(read))
      throw Refusal{Cause::DataExit,
                    "the steps of the loop depend on " + identifier_like(step.name) +
                        ", which may change in it",
                    "if it does not, read it into a local variable before the loops", step.where};
}

Model attempt_model(Attempt &attempt) {
  Draft draft = draft_statements(attempt);
  if (attempt.wants_retry) throw Retry{};
  hoist_foreseen_reads(attempt);
  split_flat_loops(attempt, draft.nest);
  resolve_arrays(attempt, draft, find_arrays(attempt, draft));
  name_arrays(draft.nest);
  if (draft.nest.early_exit) check_speculation(draft);

  draft.nest.where = attempt.source.where;
  draft.nest.semantics = attempt.source.semantics;
  drop_idle_statements(draft.nest, attempt.entry.known());
  remove_block_loops(attempt, draft);

  Model model{std::move(draft.nest), {}, {}, attempt.has_guessed_stride};
  Nest &nest = model.nest;
  drop_unused_loops(nest);
  find_parameters(nest, attempt.entry.known());
  simplify_values(nest);
  for (const DraftOutput &output : draft.outputs) {
    nest.outputs.push_back({attempt.entry.fresh_name(identifier_like(output.hint) + "_out"),
                            output.value, output.pointer});
    if (!output.pointer) model.outputs[nest.outputs.back().name] = output.origin;
  }
  Names used = symbols_of(nest);
  nest.entry = attempt.entry.steps_for(used);
  for (const auto &input : attempt.inputs)
    if (used.count(input.first)) {
      const Step &step = attempt.source.steps[input.second];
      if (step.allocated_in)
        throw Refusal{Cause::Call, "the loop allocates memory that outlives an iteration",
                      "allocate it before the loop", step.where};
      model.inputs.insert(input);
    }
  return model;
}

} // namespace

Model build_model(const Source &source, const SourceOracle &oracle) {
  WorkBudget budget("reading the loops", operations_allowed);
  if (!source.has_one_way_out && !source.is_resumed) throw EndsEarly{};
  Choices choices;
  choices.leaves_early = !source.has_one_way_out;
  for (int attempts = 0; attempts < most_attempts; ++attempts) try {
      Attempt attempt(source, oracle, choices);
      return attempt_model(attempt);
    } catch (const Retry &) {
      continue;
    } catch (const NotAffine &) {
      throw Refusal{Cause::Bound, "a bound or a condition is not affine in the counters"};
    } catch (const Split &) {
      throw Refusal{Cause::Bound, "a bound differs from case to case"};
    }
  throw too_large("values to keep or loops to unroll", most_attempts);
}

} // namespace looptile::lifting

// What loops carry from one iteration to the next: inductions, cycles, and all else, which is data.
#include "analysis/lifting/evaluator.h"

#include <algorithm>
#include <utility>

namespace looptile::lifting {
namespace {

constexpr size_t longest_cycle = 4;

// The Carried steps of its loop that a value's future depends on, if nothing else that varies.
std::optional<std::set<int>> closed_group(const Source &source, int carried) {
  std::set<int> group{carried};
  for (std::vector<int> open{carried}; !open.empty();) {
    const Step &member = source.steps[open.back()];
    open.pop_back();
    for (int number : Source::steps_in(member.next)) {
      const Step &step = source.steps[number];
      if (step.kind == Step::Input) continue;
      if (step.kind != Step::Carried || step.loop != member.loop) return std::nullopt;
      if (group.insert(number).second) open.push_back(number);
    }
  }
  return group;
}

// Whether a Carried value serves only to end its loop.
bool only_counts(const Source &source, int carried) {
  int loop = source.steps[carried].loop;
  for (int number = source.loops[loop].step + 1; number < source.loops[loop].end; ++number) {
    const Step &step = source.steps[number];
    if (number == carried || (step.kind == Step::Exit && step.loop == loop)) continue;
    for (const Expr &operand : {step.value, step.address, step.next, step.guard})
      for (int used : Source::steps_in(operand))
        if (used == carried) return false;
  }
  return true;
}

// Whether a Carried value runs through an inner loop whose length another one may decide.
bool crosses_triangle(const Source &source, int carried) {
  const Step &itself = source.steps[carried];
  std::function<bool(const Expr &)> follows_row = [&](const Expr &value) {
    const std::vector<int> numbers = Source::steps_in(value);
    return std::any_of(numbers.begin(), numbers.end(), [&](int number) {
      const Step &step = source.steps[number];
      if (step.kind != Step::Carried || number == carried) return false;
      return step.loop == itself.loop || follows_row(step.value);
    });
  };
  for (int number : Source::steps_in(itself.next))
    if (source.steps[number].kind == Step::Final)
      for (int exit : source.loops[source.steps[number].inner].exits)
        if (follows_row(source.steps[exit].value)) return true;
  return false;
}

Expr with_values(const Expr &value, const std::map<Expr, Expr> &values) {
  return rewrite(value,
                 [&](const Expr &node) { return values.count(node) ? values.at(node) : node; });
}

} // namespace

const std::optional<Induction> &Attempt::induction(int carried) {
  auto [known, is_new] = inductions_.try_emplace(carried);
  const Step &step = source.steps[carried];
  if (!is_new || !(step.type.is_integer() || step.type.kind == Type::Pointer)) return known->second;
  if (crosses_triangle(source, carried) && series(carried)) return known->second;
  try {
    Evaluator anywhere(*this, {}, {});
    Form next = anywhere.form(step.next);
    Polynomial stride = next.value - anywhere.form(source.value_of(carried)).value;
    if (!stride.mentions(is_data) && !stride.mentions(is_pointer)) {
      anywhere.settle();
      if (auto blocks = choices.blocked.find(step.loop);
          blocks != choices.blocked.end() && blocks->second.counter == carried) {
        Affine size = block_sizes_[step.loop] = entry.linearised(std::exchange(stride, 1));
        entry.require(size - 1, "a block is not empty");
      }
      known->second = {stride, next.is_exact};
      if (step.initial && next.is_exact && stride.is_constant() && stride.constant() > 0)
        entry.require(entry.parameter(at_entry().value(step.value)) - *integer_value(step.initial),
                      "the counter has not gone back");
    }
  } catch (const Split &) { // the step differs from case to case
    known->second = std::nullopt;
  }
  return known->second;
}

const std::vector<Expr> &Attempt::cycle(int carried) {
  auto [known, is_new] = cycles_.try_emplace(carried);
  const Step &step = source.steps[carried];
  bool is_worth_unrolling =
      step.type.kind == Type::Pointer ||
      (source.has_inner_loops(step.loop) && (!step.type.is_float() || !source.is_first_edition));
  std::optional<std::set<int>> group;
  if (is_new && is_worth_unrolling) group = closed_group(source, carried);
  if (!group) return known->second;

  std::map<Expr, Expr> first;
  for (int member : *group) {
    const Step &each = source.steps[member];
    first[source.value_of(member)] = each.initial ? each.initial : each.value;
  }
  std::vector<Expr> values;
  for (std::map<Expr, Expr> state = first; values.size() < longest_cycle;) {
    values.push_back(state.at(source.value_of(carried)));
    std::map<Expr, Expr> next;
    for (int member : *group)
      next[source.value_of(member)] = with_values(source.steps[member].next, state);
    state = std::move(next);
    if (state != first) continue;
    for (int member : *group)
      if (const Step &each = source.steps[member]; each.initial)
        entry.require(binary(Op::Equal, at_entry().value(each.value), each.initial),
                      "the buffers are in their first order");
    return known->second = values;
  }
  return known->second;
}

bool Attempt::is_delayed(int carried) {
  auto [known, is_new] = delayed_.try_emplace(carried, false);
  const Step &itself = source.steps[carried];
  if (!is_new || itself.type.is_float() || choices.undelayed.count(carried) ||
      choices.splits.count(itself.loop) || choices.blocked.count(itself.loop))
    return known->second;
  // An inner loop that runs at all overwrites a delayed value, so its first value does not count.
  std::function<bool(const Expr &)> follows_counters = [&](const Expr &value) {
    std::vector<int> numbers = Source::steps_in(value);
    return std::all_of(numbers.begin(), numbers.end(), [&](int number) {
      const Step &step = source.steps[number];
      if (step.kind == Step::Final) return follows_counters(step.value);
      if (step.kind != Step::Carried) return fixity(source.value_of(number)) == Fixity::Fixed;
      if (induction(number)) return follows_counters(step.value);
      return step.loop != itself.loop && source.is_inside(step.loop, itself.loop) &&
             is_delayed(number);
    });
  };
  return known->second = follows_counters(itself.next);
}

std::optional<int> Attempt::source_counter(int loop) {
  if (choices.counted.count(loop) || choices.splits.count(loop) || period(loop) > 1 ||
      (choices.leaves_early && loop == 0))
    return std::nullopt;
  if (choices.blocked.count(loop)) return choices.blocked.at(loop).counter;
  for (int exit : source.loops[loop].exits)
    for (int number : Source::steps_in(source.steps[exit].value)) {
      const Step &step = source.steps[number];
      if (step.kind == Step::Carried && step.loop == loop && step.type.is_integer() &&
          induction(number) &&
          (induction(number)->step == 1 ||
           (induction(number)->step == -1 && !only_counts(source, number))))
        return number;
    }
  return std::nullopt;
}

void Attempt::assume_same_in_each_phase(const Expr &source_value, const Polynomial &size) {
  if (source.is_first_edition || phases.empty() || choices.periods.empty()) return;
  const Polynomial now = entry.versioned(size);
  const Names names = now.symbols();
  if (names.size() != 1 || now != Polynomial::symbol(*names.begin()) ||
      !entry.is_parameter(*names.begin()))
    return;
  const std::string &earlier =
      sizes_in_first_phase_.emplace(source_value, *names.begin()).first->second;
  if (Polynomial first = entry.versioned(Polynomial::symbol(earlier));
      first != now && first.affine())
    entry.require_value(*names.begin(), *first.affine());
}

Polynomial Attempt::in_phase(const Polynomial &value, int64_t divisor) {
  if (!source.steps_ahead || period(0) % divisor != 0) return value;
  Polynomial result = value;
  for (int carried : source.loops[0].carried) {
    const Step &step = source.steps[carried];
    if (!step.type.is_integer() || !Source::is_step(step.value) || !induction(carried) ||
        !(induction(carried)->step == 1 || induction(carried)->step == -1))
      continue;
    const Affine start = entry.parameter(at_entry().value(step.value));
    if (value.factor_of(start.str()).content() % divisor != 0)
      result = result.substituted(start.str(), entry.exact_quotient(start, divisor) * divisor);
  }
  return result;
}

bool Attempt::has_closed_form(int final) {
  int loop = source.steps[final].inner;
  std::function<bool(const Expr &)> is_closed = [&](const Expr &value) {
    std::vector<int> numbers = Source::steps_in(value);
    return std::all_of(numbers.begin(), numbers.end(), [&](int number) {
      const Step &step = source.steps[number];
      if (!source.is_inside(step.loop, loop)) return true;
      if (step.kind == Step::Final) return has_closed_form(number) && is_closed(step.value);
      if (step.kind == Step::Carried) return !needs_scalar(number) && is_closed(step.value);
      return fixity(source.value_of(number)) == Fixity::Fixed;
    });
  };
  return is_closed(source.steps[final].value);
}

} // namespace looptile::lifting

// The counters of a loop over blocks of run-time size. Its position counts elements, and takes
// every value until remove_block_loops(). Any counter that steps by a constant numbers the blocks.
#include "analysis/lifting/evaluator.h"

#include <algorithm>

namespace looptile::lifting {

void Attempt::try_as_blocks(int loop, const Polynomial &size) {
  if (choices.blocked.count(loop) || period(loop) > 1 || (source.is_resumed && loop == 0)) return;
  for (int carried : source.loops[loop].carried)
    if (source.steps[carried].type.is_integer() && induction(carried) &&
        induction(carried)->step == size) {
      choices.blocked[loop] = {carried};
      choices.counted.clear();
      throw Retry{};
    }
}

void Attempt::try_blocks_behind(const Expr &test, int loop) {
  auto outer_counter = [&](const Expr &value) -> std::optional<int> {
    for (int number : Source::steps_in(value))
      if (const Step &step = source.steps[number];
          step.kind == Step::Carried && step.loop != loop && induction(number))
        return number;
    return std::nullopt;
  };
  if (source.is_first_edition) return;
  visit(test, [&](const Expr &node) {
    if (std::optional<int> counter = node->op == Op::Symbol ? outer_counter(node) : std::nullopt;
        counter && !induction(*counter)->step.is_constant())
      try_as_blocks(source.steps[*counter].loop, induction(*counter)->step);
    for (size_t side = 0; node->op == Op::Mul && side < 2; ++side) {
      const std::optional<int> counter = outer_counter(node[side]);
      const int outer = counter ? source.steps[*counter].loop : outside_loops;
      if (!counter || node[1 - side]->op == Op::Constant || period(outer) > 1 ||
          fixity(node[1 - side]) == Fixity::Varying || (source.is_resumed && outer == 0) ||
          !choices.blocked.emplace(outer, Blocking{{}, node[1 - side]}).second)
        continue;
      choices.counted.clear();
      throw Retry{};
    }
  });
}

const Affine &Attempt::block_size(int loop) {
  const Blocking &blocking = choices.blocked.at(loop);
  if (blocking.counter) induction(*blocking.counter);
  if (!blocking.counter && !block_sizes_.count(loop)) {
    block_sizes_[loop] = entry.linearised(at_entry().exact(blocking.factor));
    entry.require(block_sizes_.at(loop) - 1, "a block is not empty");
  }
  if (!block_sizes_.count(loop)) throw NotAffine{};
  return block_sizes_.at(loop);
}

Polynomial Attempt::block_number(int loop, const Polynomial &count) {
  const Polynomial number = atom(binary(Op::Div, to_expr(count), to_expr(block_size(loop))));
  block_numbers_[number.str()] = {loop, count};
  return number;
}

Polynomial Attempt::in_elements(Polynomial value) const {
  for (const auto &[name, number] : block_numbers_)
    if (const Polynomial factor = value.factor_of(name); !factor.is_zero())
      if (auto times = exact_quotient(factor, entry.expanded(block_sizes_.at(number.first))))
        value += *times * number.second - factor * Polynomial::symbol(name);
  return value;
}

// False unless the test compares the number of the block with an invariant.
bool Evaluator::add_block_bound(const Expr &comparison, bool wanted, Iteration &found, int loop) {
  if (!attempt_.choices.blocked.count(loop)) return false;
  const Affine count = Affine::symbol(found.probe) - found.start;
  const Polynomial number = attempt_.block_number(loop, count);
  const bool is_equality = comparison->op == Op::Equal || comparison->op == Op::NotEqual;
  Polynomial slack = form(comparison[1]).value - form(comparison[0]).value;
  const Polynomial step = slack.factor_of(number.str());
  if (step.is_zero()) return false;
  if (is_equality && wanted != (comparison->op == Op::NotEqual)) throw NotAffine{};
  if (is_equality)
    slack = (step == 1 ? -slack : slack) - 1;
  else
    slack = wanted == (comparison->op == Op::Less) ? (wanted ? slack : -slack) - 1
            : wanted                               ? slack
                                                   : -slack;
  const Polynomial most = slack + number; // the last block that passes
  if (has_counters(most) || most.mentions(Attempt::is_data)) throw NotAffine{};
  const Affine room = affine(most + 1);
  const int64_t largest = (int64_t{1} << std::min(comparison[0]->type.bits - 1, 40)) - 1;
  if (comparison[0]->type.kind == Type::Unsigned || is_equality)
    for (const Affine &fits : {room, Affine(largest) - room})
      attempt_.entry.require(fits, "the number of blocks does not wrap");
  const bool tests_last = source_.loops[loop].tests_last;
  found.stays.back().push_back(
      affine((most + tests_last) * attempt_.entry.expanded(attempt_.block_size(loop))) -
      tests_last - count);
  attempt_.numbered_blocks.insert(loop);
  return true;
}

} // namespace looptile::lifting

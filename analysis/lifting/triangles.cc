// The indices of packed triangles: i * (i + 1) / 2, and counters that step by the length of a row.
// Half a square is no integer polynomial, so it counts as data until an element's size doubles it.
#include "analysis/lifting/evaluator.h"

#include <algorithm>

namespace looptile::lifting {
namespace {

// Always even.
Polynomial twice_pairs(const Polynomial &count) { return count * count - count; }

} // namespace

Polynomial Attempt::pairs_of(const std::string &counter) {
  const Expr twice = to_expr(twice_pairs(Polynomial::symbol(counter)));
  const Polynomial pairs = atom(binary(Op::Div, twice, index_constant(2)));
  paired_counters_[pairs.str()] = counter;
  return pairs;
}

Polynomial Attempt::with_squares(Polynomial bytes) const {
  for (const auto &[pairs, counter] : paired_counters_)
    if (const int64_t times = bytes.coefficient({pairs}); times % 2 == 0)
      bytes += twice_pairs(Polynomial::symbol(counter)) * (times / 2) - Polynomial({pairs}, times);
  return bytes;
}

bool Attempt::counts_iterations(const Expr &value, int carried) {
  const std::vector<int> numbers = Source::steps_in(value);
  return std::all_of(numbers.begin(), numbers.end(), [&](int number) {
    const Step &step = source.steps[number];
    if (number == carried) return true;
    if (step.kind == Step::Final)
      return has_closed_form(number) && counts_iterations(step.value, carried);
    if (step.kind == Step::Carried)
      return induction(number) && counts_iterations(step.value, carried);
    return fixity(source.value_of(number)) != Fixity::Varying;
  });
}

const std::optional<Induction> &Attempt::series(int carried) {
  auto [known, is_new] = series_.try_emplace(carried);
  const Step &step = source.steps[carried];
  const int loop = step.loop;
  if (!is_new || source.is_first_edition || step.type.is_float() || !source.has_inner_loops(loop) ||
      !choices.periods.empty() || !choices.splits.empty() || !choices.blocked.empty() ||
      (source.is_resumed && loop == 0) || !counts_iterations(step.next, carried))
    return known->second;
  for (int exit : source.loops[loop].exits)
    for (int number : Source::steps_in(source.steps[exit].value))
      if (const Step &used = source.steps[number];
          used.loop == loop &&
          (used.kind == Step::Carried ? !induction(number) : used.kind == Step::Final))
        return known->second;

  // An empty row is a piece of its own, which the step of the others must fit too.
  std::vector<std::pair<Polyhedron, Polynomial>> steps;
  bool is_exact = true;
  for (const Polyhedron &piece : pieces(loop, static_cast<int>(source.loops[loop].exits.size())))
    for_each_piece(piece, positions(loop), [&](Evaluator &here) {
      const Form next = here.form(step.next);
      const Polynomial moved = next.value - here.form(source.value_of(carried)).value;
      is_exact &= next.is_exact;
      steps.emplace_back(here.piece() & entry.known(), moved);
    });
  auto is_foreign = [&](const std::string &name) {
    return is_data(name) || is_pointer(name) || (is_counter(name) && name != counters[loop]);
  };
  for (const auto &candidate : steps) {
    const Polynomial &moved = candidate.second;
    auto agrees = [&](const auto &other) {
      const std::optional<Affine> gap = (other.second - moved).affine();
      return gap && !other.second.mentions(is_foreign) && other.first.implies(*gap) &&
             other.first.implies(-*gap);
    };
    if (moved.affine() && moved.coefficient({counters[loop]}) != 0 &&
        std::all_of(steps.begin(), steps.end(), agrees))
      return known->second = {moved, is_exact};
  }
  return known->second;
}

std::optional<Polynomial> Evaluator::half_of_square(const Polynomial &value) {
  if (source_.is_first_edition || value.mentions(Attempt::is_data)) return std::nullopt;
  Polynomial half, rest = value, parity = value;
  for (const std::string &name : value.symbols()) {
    const int64_t times = value.coefficient({name, name});
    const Polynomial even = twice_pairs(Polynomial::symbol(name)) * times;
    parity -= even;
    if (times == 0 || !attempt_.is_counter(name)) continue;
    half += attempt_.pairs_of(name) * times;
    rest -= even;
  }
  if (half.is_zero() || parity.content() % 2 != 0) return std::nullopt;
  return half + floor_quotient(rest, 2);
}

Polynomial Evaluator::series_sum(int carried) {
  const int loop = source_.steps[carried].loop;
  const std::string &counter = attempt_.counters[loop];
  const Polynomial &step = attempt_.series(carried)->step, count = count_of(loop);
  return count * step.substituted(counter, start(loop)) +
         floor_quotient(twice_pairs(count), 2) * step.coefficient({counter});
}

} // namespace looptile::lifting

// The Evaluator's reading of conditions: what holds in a piece, and when a loop ends.
#include "analysis/lifting/evaluator.h"

#include <algorithm>

namespace looptile::lifting {
namespace {

// The steps of an EarlyExit that no counter bounds; the original loop runs any others.
constexpr int64_t most_unbounded_steps = int64_t{1} << 30;

bool is_conjunction(const Expr &condition, bool wanted) {
  return condition->op == (wanted ? Op::And : Op::Or);
}

bool is_equality(const Expr &comparison) {
  return comparison->op == Op::Equal || comparison->op == Op::NotEqual;
}

Affine at(const Affine &bound, const Iteration &found, const Affine &position) {
  return bound.substituted({{found.probe, position}});
}

// The name of something in an exit test that changes with the data.
std::string culprit_of(Attempt &attempt, const Expr &test) {
  for (int number : Source::steps_in(test)) {
    const Step &step = attempt.source.steps[number];
    bool is_counter = step.kind == Step::Carried && !attempt.needs_scalar(number);
    if (std::string first = is_counter ? culprit_of(attempt, step.value) : ""; !first.empty())
      return first;
    if (!is_counter && attempt.fixity(attempt.source.value_of(number)) == Fixity::Varying)
      return step.name.empty() ? "data" : step.name;
  }
  return {};
}

[[noreturn]] void refuse_bound(Attempt &attempt, int loop, int exit) {
  const Source &source = attempt.source;
  attempt.try_blocks_behind(source.steps[exit].value, loop);
  std::string culprit = culprit_of(attempt, source.steps[exit].value);
  if (culprit.empty())
    throw Refusal{Cause::Bound,
                  "the number of iterations is not affine in the counters around the loop",
                  "step the counter by a constant towards a bound", source.place_of(loop)};
  bool is_sole_outermost =
      loop == 0 && source.is_inside(static_cast<int>(source.loops.size()) - 1, 0);
  if (is_sole_outermost && source.has_inner_loops(0) && !source.is_resumed) throw EndsEarly{};
  throw Refusal{
      Cause::DataExit, "the end of the loop depends on " + culprit + ", which may change in it",
      "if it does not, read it into a local variable before the loops", source.place_of(loop)};
}

} // namespace

std::optional<bool> Evaluator::proved(const Affine &nonnegative) const {
  if (nonnegative.is_constant()) return nonnegative.constant() >= 0;
  Polyhedron known = piece_ & attempt_.entry.known();
  if (known.implies(nonnegative)) return true;
  if (known.implies(violated(nonnegative))) return false;
  return std::nullopt;
}

bool Evaluator::decide(const Affine &nonnegative) {
  if (std::optional<bool> known = proved(nonnegative)) return *known;
  if (mode_ != InLoops || Polynomial(nonnegative).mentions(is_probe)) throw NotAffine{};
  throw Split{nonnegative};
}

bool Evaluator::assume(const Affine &nonnegative) {
  if (has_counters(nonnegative) || proved(nonnegative)) return decide(nonnegative);
  attempt_.entry.require(nonnegative, Polyhedron{nonnegative}.str());
  return true;
}

// Nonnegative where an ordered comparison has the wanted outcome.
Polynomial Evaluator::slack(const Expr &comparison, bool wanted) {
  Polynomial low = exact(comparison[0]), high = exact(comparison[1]);
  Polynomial holds = attempt_.with_equal_rows(high - low) - (comparison->op == Op::Less ? 1 : 0);
  return wanted ? holds : -holds - 1;
}

// Zero where the operands are equal.
Polynomial Evaluator::difference(const Expr &equality) {
  Form a = form(equality[0]), b = form(equality[1]);
  Polynomial gap = attempt_.with_equal_rows(a.value - b.value);
  if (gap.mentions(Attempt::is_data)) throw NotAffine{};
  int bits = equality[0]->type.bits;
  if (bits < 64 && !(a.is_exact && b.is_exact))
    oblige(without_pointers(gap), 1 - (int64_t{1} << bits), (int64_t{1} << bits) - 1);
  return gap;
}

void Evaluator::demand(const Expr &condition, bool wanted, const std::string &reason) {
  if (condition->op == Op::Not) return demand(condition[0], !wanted, reason);
  if (is_conjunction(condition, wanted)) {
    for (const Expr &part : condition->operands) demand(part, wanted, reason);
  } else if (is_index_comparison(condition) && !is_equality(condition)) {
    Polynomial holds = slack(condition, wanted);
    if (holds.mentions(Attempt::is_data)) throw NotAffine{};
    obligations_.push_back({without_pointers(holds), reason});
  } else if (attempt_.fixity(condition) != Fixity::Varying) {
    Expr holds = attempt_.at_entry().value(condition);
    attempt_.entry.require(wanted ? holds : unary(Op::Not, holds), reason);
  } else if (integer_value(value(condition)) != wanted) {
    throw NotAffine{};
  }
}

Affine Evaluator::start(int loop) {
  if (attempt_.choices.blocked.count(loop)) attempt_.block_size(loop);
  std::optional<int> counter = attempt_.source_counter(loop);
  if (!counter) return 0;
  try {
    return affine(form(source_.steps[*counter].value).value * attempt_.induction(*counter)->step);
  } catch (const NotAffine &) {
    attempt_.choices.counted.insert(loop);
    throw Retry{};
  }
}

Iteration Evaluator::iteration(int loop) {
  Iteration found{start(loop), "#" + std::to_string(loop), {}};
  Affine position = Affine::symbol(found.probe);
  Evaluator inside(attempt_, Polyhedron(piece_).add(position - found.start), positions_);
  inside.positions_[loop] = position;
  inside.recalling_ = recalling_;
  const std::vector<int> &exits = source_.loops[loop].exits;
  for (int exit : exits) {
    found.stays.emplace_back();
    try {
      inside.collect_bounds(source_.steps[exit].value, true, found, loop);
    } catch (const NotAffine &) {
      refuse_bound(attempt_, loop, exit);
    }
  }

  if (attempt_.choices.leaves_early && loop == 0)
    found.stays.back().push_back(Affine(most_unbounded_steps - 1) - position);
  auto is_empty = [](const std::vector<Affine> &bounds) { return bounds.empty(); };
  if (std::all_of(found.stays.begin(), found.stays.end(), is_empty))
    throw Refusal{Cause::Bound, "no counter bounds the loop", "step a counter towards a bound",
                  source_.place_of(loop)};

  // By induction, the tests that are run are those up to one past the bounds just found.
  Polyhedron tested = inside.piece_;
  for (const std::vector<Affine> &bounds : found.stays)
    for (const Affine &bound : bounds) tested.add(at(bound, found, position - 1));
  inside.settle_over(tested);
  inside.settle_over(Polyhedron(inside.piece_).add(found.start - position));
  return found;
}

void Evaluator::collect_bounds(const Expr &condition, bool wanted, Iteration &found, int loop) {
  if (condition->op == Op::Not) return collect_bounds(condition[0], !wanted, found, loop);
  if (is_conjunction(condition, wanted)) {
    for (const Expr &part : condition->operands) collect_bounds(part, wanted, found, loop);
    return;
  }
  size_t obligations = obligations_.size(), bounds = found.stays.back().size();
  try {
    if (is_index_comparison(condition)) return add_comparison(condition, wanted, found, loop);
    if (attempt_.choices.leaves_early && loop == 0) throw NotAffine{};
    std::optional<int64_t> outcome = integer_value(value(condition));
    if (!outcome) throw NotAffine{};
    if (*outcome != wanted) add_bound(-1, found, loop);
  } catch (const NotAffine &) {
    if (!attempt_.choices.leaves_early || loop != 0) throw;
    obligations_.resize(obligations);
    forms_.clear();
    values_.clear();
    found.stays.back().resize(bounds);
  }
}

void Evaluator::add_comparison(const Expr &comparison, bool wanted, Iteration &found, int loop) {
  if (add_block_bound(comparison, wanted, found, loop)) return;
  if (is_equality(comparison)) {
    if (wanted == (comparison->op == Op::NotEqual)) return add_inequality(comparison, found, loop);
    Polynomial gap = difference(comparison);
    add_bound(gap, found, loop);
    return add_bound(-gap, found, loop);
  }
  // for (unsigned i = n - 1; i < n; i--) ends by wrapping.
  const Expr &small = comparison[wanted ? 0 : 1], &large = comparison[wanted ? 1 : 0];
  Polynomial falling = form(small).value;
  int64_t step = falling.coefficient({found.probe});
  if (small->type.kind != Type::Unsigned || step >= 0)
    return add_bound(slack(comparison, wanted), found, loop);
  Polynomial limit = exact(large);
  add_bound(falling, found, loop);
  add_bound(limit - falling - (wanted == (comparison->op == Op::Less) ? 1 : 0), found, loop);
  if (limit.mentions(is_probe)) throw NotAffine{};
  if (small->type.bits == 64) return;
  int64_t half = int64_t{1} << (small->type.bits - 1);
  oblige(falling, -half, half - 1);
  oblige(limit, 0, half - 1);
}

Affine Evaluator::bound_of(const Polynomial &value, const Iteration &found, int loop) {
  Polynomial step = value.factor_of(found.probe);
  if (step.is_constant() || value.mentions(Attempt::is_data) || has_counters(step))
    return affine(value);
  // for (row = a; row < a + m*n; row += n): a positive step divides out. The remainder of a strict
  // comparison leaves the sign alone.
  Polynomial size = step.terms().rbegin()->second < 0 ? -step : step;
  for (int64_t rest : {0, -1})
    if (std::optional<Polynomial> steps = exact_quotient(value - rest, size);
        steps && assume(affine(size) - 1))
      return affine(*steps) + rest;
  // An innermost loop that steps by a variable most likely steps by 1; an outer one, by a block.
  if (step.degree() == 1 && step.terms().size() == 1 && !source_.has_inner_loops(loop))
    attempt_.entry.require_value(*step.symbols().begin(), 1);
  else if (source_.has_inner_loops(loop))
    attempt_.try_as_blocks(loop, -step);
  return affine(value);
}

void Evaluator::add_bound(const Polynomial &nonnegative, Iteration &found, int loop) {
  Affine bound = bound_of(nonnegative, found, loop);
  if (bound.coefficient(found.probe) < 0)
    found.stays.back().push_back(bound);
  else if (!assume(at(bound, found, found.start))) // it fails at once or never
    found.stays.back().push_back(found.start - 1 - Affine::symbol(found.probe));
}

void Evaluator::add_inequality(const Expr &equality, Iteration &found, int loop) {
  Polynomial apart = difference(equality), step = apart.factor_of(found.probe);
  if (step.is_zero()) {
    Affine gap = affine(apart);
    if (decide(gap) && decide(-gap)) add_bound(-1, found, loop);
    return;
  }
  if (step.terms().rbegin()->second > 0) apart = -apart;
  if (!step.is_constant() && !exact_quotient(apart, step) && exact_quotient(apart + 1, step))
    throw NotAffine{};
  Affine gap = bound_of(apart, found, loop);
  int64_t size = -gap.coefficient(found.probe);
  if (size <= 0) throw NotAffine{};
  Affine whole, rest;
  for (const auto &[name, factor] : gap.terms())
    (factor % size == 0 ? whole : rest) += Affine::symbol(name, factor);
  rest += gap.constant();
  if (has_counters(rest) || (rest.is_constant() && rest.constant() % size != 0)) throw NotAffine{};
  Affine left = whole.floor_divided(size) + attempt_.entry.exact_quotient(rest, size);
  // A counter that starts past its end would run until it wraps.
  obligations_.push_back({at(left, found, found.start), "the counter starts before its end"});
  found.stays.back().push_back(left - 1);
}

Affine Evaluator::last_position(int loop) {
  Iteration found = iteration(loop);
  std::optional<Affine> last;
  for (const std::vector<Affine> &bounds : found.stays)
    for (const Affine &bound : bounds) try {
        Affine end =
            affine(floor_quotient(bound.without(found.probe), -bound.coefficient(found.probe))) + 1;
        if (!last || (proved(end - *last) != true && decide(*last - end))) last = end;
      } catch (const NotAffine &) {
        throw Refusal{Cause::Bound, "the value of the counter after the loop is not affine",
                      "step it by 1, or do not use it after the loop", source_.place_of(loop)};
      }
  return last && assume(*last - found.start) ? *last : found.start;
}

} // namespace looptile::lifting

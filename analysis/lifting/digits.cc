// A counter that is decoded by / and %, as in im2col, stands for several loops:
//
//   for (c = 0; c < m * n; c++) a[c / n][c % n]    =>    for (c1 < m) for (c0 < n) a[c1][c0]
//
// The entry requires that the range is whole rows.
#include "analysis/lifting/evaluator.h"

#include <algorithm>
#include <utility>

namespace looptile::lifting {
namespace {

constexpr size_t most_splits = 3;

Polyhedron bounds_on(const std::string &counter, const Polyhedron &piece, bool wanted) {
  Polyhedron bounds;
  for (const Affine &constraint : piece.constraints())
    if (constraint.mentions(counter) == wanted) bounds.add(constraint);
  return bounds;
}

Refusal irregular(const Location &where) {
  return {Cause::Subscript, "a counter is divided, and its loop has no fixed number of iterations",
          "write a loop for the quotient and one for the remainder", where};
}

} // namespace

size_t Attempt::depth_of(int loop) const {
  size_t depth = 0;
  for (int outer : source.loops_around(loop)) depth += digits.at(outer).size();
  return depth;
}

Names Attempt::all_counters() const {
  Names all;
  for (const auto &loop : digits) all.insert(loop.second.begin(), loop.second.end());
  return all;
}

Polynomial Attempt::whole_quotient(const Polynomial &dividend, const Polynomial &divisor) {
  if (std::optional<Polynomial> exact = exact_quotient(dividend, divisor)) return *exact;
  const Affine whole = entry.linearised(dividend), part = entry.linearised(divisor);
  if (part.is_constant()) return entry.exact_quotient(whole, part.constant());
  const Expr a = looptile::to_expr(whole), b = looptile::to_expr(part);
  entry.require(binary(Op::Equal, binary(Op::Rem, a, b), index_constant(0)),
                whole.str() + " is a multiple of " + part.str());
  return entry.parameter(binary(Op::Div, a, b), entry.hint_of(a) + "_by_" + entry.hint_of(b));
}

void Attempt::open_digits(int loop) {
  if (!choices.splits.count(loop) || widths.count(loop)) return;
  const SourceLoop &shape = source.loops[loop];
  const std::vector<Polyhedron> &flat =
      pieces(loop, shape.tests_last ? 0 : static_cast<int>(shape.exits.size()));
  const Affine counter = Affine::symbol(counters[loop]);
  const Polyhedron range =
      flat.empty() ? Polyhedron() : bounds_on(counters[loop], flat.front(), true);
  const std::vector<Affine> &bounds = range.constraints();
  if (bounds.size() != 2 || !std::count(bounds.begin(), bounds.end(), counter))
    throw irregular(source.place_of(loop));
  const Polynomial trips = entry.expanded(bounds[bounds[0] == counter ? 1 : 0] + counter + 1);
  if (trips.mentions([&](const std::string &name) { return is_counter(name); }))
    throw irregular(source.place_of(loop));

  std::vector<Polynomial> found{trips};
  for (const DigitSplit &split : choices.splits.at(loop)) {
    if (fixity(split.divisor) == Fixity::Varying) throw irregular(source.place_of(loop));
    const Polynomial width = entry.versioned(at_entry().exact(split.divisor));
    entry.require(entry.linearised(width) - 1, "a divisor is positive");
    const Polynomial rest = whole_quotient(std::exchange(found[split.digit], width), width);
    found.insert(found.begin() + static_cast<ptrdiff_t>(split.digit) + 1, rest);
  }
  for (size_t digit = 0; digit < found.size(); ++digit)
    boxes_[loop].add_between(0, Affine::symbol(digits.at(loop)[digit]),
                             entry.linearised(found[digit]) - 1);
  flat_ranges_[loop] = range;
  widths[loop] = found;
}

Polyhedron Attempt::in_digits(int loop, const Polyhedron &piece) const {
  const Polyhedron others = bounds_on(counters[loop], piece, false);
  const Polyhedron &range = flat_ranges_.at(loop);
  if (!(piece & entry.known()).implies(range) || !(others & range & entry.known()).implies(piece))
    throw irregular(source.place_of(loop));
  return others & boxes_.at(loop);
}

void Attempt::propose_split(const Polynomial &dividend, const Expr &divisor,
                            const Positions &positions) {
  for (const auto &[loop, position] : positions) {
    if (loop < 0 || period(loop) > 1 || choices.blocked.count(loop) ||
        (loop == 0 && source.is_resumed) || digits.at(loop).size() > most_splits ||
        (proposed_split_ && proposed_split_->loop >= loop))
      continue;
    for (size_t digit = 0; digit < digits.at(loop).size(); ++digit)
      if (dividend.factor_of(digits.at(loop)[digit]) == 1) proposed_split_ = {loop, digit, divisor};
  }
}

void Attempt::try_split() {
  if (!proposed_split_) return;
  choices.splits[proposed_split_->loop].push_back(*proposed_split_);
  throw Retry{};
}

Polynomial Evaluator::count_of(int loop) {
  Polynomial count = positions_.at(loop) - start(loop), weight = 1;
  for (size_t digit = 1; positions_.count(digit_key(loop, digit)); ++digit) {
    weight = weight * attempt_.widths.at(loop)[digit - 1];
    count += weight * positions_.at(digit_key(loop, digit));
  }
  return count;
}

Form Evaluator::digit_form(const Expr &source) {
  if (mode_ != InLoops || source_.is_first_edition || attempt_.fixity(source[1]) == Fixity::Varying)
    throw NotAffine{};
  const Polynomial dividend = attempt_.entry.versioned(exact(source[0])),
                   divisor = attempt_.entry.versioned(exact(source[1]));
  if (!has_counters(dividend) || dividend.mentions(is_probe) ||
      dividend.mentions(Attempt::is_data) || dividend.mentions(Attempt::is_pointer) ||
      (divisor.is_constant() && divisor.constant() < 1))
    throw NotAffine{};
  std::optional<Polynomial> quotient = digit_quotient(dividend, divisor, source[1]);
  if (!quotient || !assume(affine(divisor) - 1)) throw NotAffine{};
  obligations_.push_back({dividend, dividend.str() + " is not negative"});
  return {source->op == Op::Div ? *quotient : dividend - *quotient * divisor, true};
}

// Rounded down. `written` is the divisor as the source has it; null for a factor of that.
std::optional<Polynomial> Evaluator::digit_quotient(const Polynomial &dividend,
                                                    const Polynomial &divisor,
                                                    const Expr &written) {
  std::vector<Polynomial> widths;
  for (const auto &[loop, all] : attempt_.widths)
    for (size_t digit = 0; digit < all.size(); ++digit)
      if (!dividend.factor_of(attempt_.digits.at(loop)[digit]).is_zero())
        widths.push_back(all[digit]);
  Polynomial whole, rest = dividend;
  if (!widths.empty()) {
    for (const std::string &name : dividend.symbols())
      if (auto times = attempt_.is_counter(name) ? exact_quotient(dividend.factor_of(name), divisor)
                                                 : std::nullopt)
        whole += *times * Polynomial::symbol(name);
    rest -= whole * divisor;
    const Polynomial moving =
        rest.part_with([&](const std::string &name) { return attempt_.is_counter(name); });
    const Polynomial start = rest - moving - rest.constant();
    if (moving.affine() && assume(affine(divisor) - 1) &&
        is_near(*moving.affine() + rest.constant(), affine(divisor))) {
      // Such as the start of a thread's share.
      if (!start.is_zero()) whole += attempt_.whole_quotient(start, divisor);
      return whole + turns_of(*moving.affine() + rest.constant(), affine(divisor));
    }
  }
  for (const Polynomial &width : widths)
    if (auto other = width == divisor || width == 1 ? std::nullopt : exact_quotient(divisor, width))
      if (auto part = digit_quotient(dividend, width, {}))
        if (auto quotient = digit_quotient(*part, *other, {})) return quotient;
  if (written) attempt_.propose_split(rest, written, positions_);
  return std::nullopt;
}

} // namespace looptile::lifting

#include "analysis/poly/polyhedron.h"

#include "analysis/poly/budget.h"
#include "analysis/poly/elimination.h"
#include "analysis/poly/isl_sets.h"

#include <algorithm>
#include <numeric>

namespace looptile {
namespace {

void put_in_lowest_terms(Affine &form) {
  int64_t divisor = 0;
  for (const auto &term : form.terms())
    if ((divisor = std::gcd(divisor, term.second)) == 1) return;
  if (divisor > 1) form = form.floor_divided(divisor);
}

bool has_earlier_terms(const Affine &a, const Affine &b) { return a.terms() < b.terms(); }

std::vector<std::string> in_order(const Names &names) { return {names.begin(), names.end()}; }

// The kept symbols first, so that isl can drop the last dimensions.
std::vector<std::string> removed_last(const Names &all, const Names &removed, unsigned &kept) {
  std::vector<std::string> columns = in_order(all);
  auto is_kept = [&](const std::string &name) { return !removed.count(name); };
  kept = std::stable_partition(columns.begin(), columns.end(), is_kept) - columns.begin();
  return columns;
}

// A symbol that is bounded on one side only can satisfy all of its constraints. Most parameters
// are like that, so dropping them leaves isl a far smaller question.
Polyhedron without_one_sided(const Polyhedron &points, const Names &kept = {}) {
  std::vector<const Affine *> left;
  for (const Affine &constraint : points.constraints()) left.push_back(&constraint);
  for (size_t before = 0; before != left.size();) {
    before = left.size();
    std::map<std::string_view, int> sides;
    for (const std::string &name : kept) sides[name] = 3;
    for (const Affine *constraint : left)
      for (const auto &[name, factor] : constraint->terms())
        sides[name.str()] |= factor > 0 ? 1 : 2;
    auto is_slack = [&](const Affine *constraint) {
      return std::any_of(constraint->terms().begin(), constraint->terms().end(),
                         [&](const auto &term) { return sides[term.first.str()] != 3; });
    };
    left.erase(std::remove_if(left.begin(), left.end(), is_slack), left.end());
  }
  Polyhedron result;
  for (const Affine *constraint : left) result.add(*constraint);
  return result;
}

using Constraints = std::vector<const Affine *>;

Constraints constraints_of(const Polyhedron &points) {
  Constraints all;
  all.reserve(points.constraints().size() + 1);
  for (const Affine &constraint : points.constraints()) all.push_back(&constraint);
  return all;
}

bool have_no_solution(const Constraints &constraints) {
  WorkBudget::spend(constraints.size());
  if (std::optional<bool> answer = is_plainly_empty(constraints)) return *answer;
  Polyhedron points;
  for (const Affine *constraint : constraints) points.add(*constraint);
  Polyhedron core = without_one_sided(points);
  IslQuestion isl(in_order(core.symbols()));
  return isl.answer(isl_basic_set_is_empty(isl.to_isl(core).get()));
}

bool imply(Constraints constraints, const Affine &nonnegative) {
  if (nonnegative.is_constant() && nonnegative.constant() >= 0) return true;
  for (const Affine *known : constraints)
    if (known->constant() <= nonnegative.constant() && known->terms() == nonnegative.terms())
      return true;
  Affine negation = violated(nonnegative);
  constraints.push_back(&negation);
  return have_no_solution(constraints);
}

} // namespace

Polyhedron::Polyhedron(std::initializer_list<Affine> constraints) {
  for (const Affine &constraint : constraints) add(constraint);
}

Names Polyhedron::symbols() const {
  Names names;
  for (const Affine &constraint : constraints_)
    for (const auto &term : constraint.terms()) names.insert(term.first);
  return names;
}

Polyhedron &Polyhedron::add(Affine nonnegative) {
  if (nonnegative.is_constant() && nonnegative.constant() >= 0) return *this;
  put_in_lowest_terms(nonnegative);
  auto place =
      std::lower_bound(constraints_.begin(), constraints_.end(), nonnegative, has_earlier_terms);
  if (place == constraints_.end() || place->terms() != nonnegative.terms())
    constraints_.insert(place, std::move(nonnegative));
  else if (nonnegative.constant() < place->constant())
    *place = std::move(nonnegative);
  return *this;
}

Polyhedron &Polyhedron::add_equal(const Affine &a, const Affine &b) { return add_between(b, a, b); }

Polyhedron &Polyhedron::add_between(const Affine &low, const Affine &value, const Affine &high) {
  return add(value - low).add(high - value);
}

Polyhedron &Polyhedron::operator&=(const Polyhedron &other) {
  if (this == &other || other.is_universe()) return *this;
  std::vector<Affine> merged;
  merged.reserve(constraints_.size() + other.constraints_.size());
  auto own = constraints_.begin();
  for (const Affine &added : other.constraints_) {
    while (own != constraints_.end() && has_earlier_terms(*own, added))
      merged.push_back(std::move(*own++));
    bool is_parallel = own != constraints_.end() && own->terms() == added.terms();
    merged.push_back(is_parallel && own->constant() < added.constant() ? *own : added);
    own += is_parallel;
  }
  std::move(own, constraints_.end(), std::back_inserter(merged));
  constraints_ = std::move(merged);
  return *this;
}

Polyhedron Polyhedron::substituted(const Affine::Substitution &values) const {
  Polyhedron result;
  result.constraints_.reserve(constraints_.size());
  for (const Affine &constraint : constraints_) result.add(constraint.substituted(values));
  return result;
}

bool Polyhedron::is_empty() const { return have_no_solution(constraints_of(*this)); }

bool Polyhedron::implies(const Affine &nonnegative) const {
  return imply(constraints_of(*this), nonnegative);
}

bool Polyhedron::implies(const Polyhedron &other) const {
  return std::all_of(other.constraints_.begin(), other.constraints_.end(),
                     [&](const Affine &constraint) { return implies(constraint); });
}

std::optional<int64_t> Polyhedron::minimum(const Affine &value) const {
  WorkBudget::spend(constraints_.size());
  if (auto answer = plain_minimum(constraints_of(*this), value)) return *answer;
  Names names;
  for (const auto &term : value.terms()) names.insert(term.first);
  Polyhedron core = without_one_sided(*this, names);
  names.merge(core.symbols());
  return IslQuestion(in_order(names)).minimum(core, value);
}

std::optional<int64_t> Polyhedron::maximum(const Affine &value) const {
  auto least = minimum(-value);
  return least ? std::optional(-*least) : std::nullopt;
}

Polyhedron Polyhedron::shadow(const Names &removed) const {
  Polyhedron untouched, touched;
  for (const Affine &constraint : constraints_) {
    bool loses = std::any_of(constraint.terms().begin(), constraint.terms().end(),
                             [&](const auto &term) { return removed.count(term.first); });
    (loses ? touched : untouched).constraints_.push_back(constraint);
  }
  if (touched.is_universe()) return untouched;
  unsigned kept = 0;
  std::vector<std::string> columns = removed_last(touched.symbols(), removed, kept);
  IslQuestion isl(columns);
  IslBasicSet cast(isl_basic_set_remove_divs(isl_basic_set_remove_dims(
      isl.to_isl(touched).release(), isl_dim_set, kept, columns.size() - kept)));
  return untouched & isl.from_isl(cast);
}

std::optional<Polyhedron> Polyhedron::projection(const Names &removed) const {
  Polyhedron cast = shadow(removed);
  unsigned kept = 0;
  std::vector<std::string> columns = removed_last(symbols(), removed, kept);
  IslQuestion isl(columns);
  auto project = [&](const Polyhedron &points) {
    return IslSet(isl_set_project_out(isl_set_from_basic_set(isl.to_isl(points).release()),
                                      isl_dim_set, kept, columns.size() - kept));
  };
  if (!isl.answer(isl_set_is_subset(project(cast).get(), project(*this).get())))
    return std::nullopt;
  return cast;
}

Polyhedron Polyhedron::given(const Polyhedron &known) const {
  // The longest constraints go first, so that of two equivalent ones the simpler stays.
  Constraints open = constraints_of(*this), settled = constraints_of(known);
  std::stable_sort(open.begin(), open.end(),
                   [](auto *a, auto *b) { return a->terms().size() < b->terms().size(); });
  Polyhedron kept;
  while (!open.empty()) {
    const Affine *constraint = open.back();
    open.pop_back();
    Constraints others = settled;
    others.insert(others.end(), open.begin(), open.end());
    if (imply(std::move(others), *constraint)) continue;
    kept.add(*constraint);
    settled.push_back(constraint);
  }
  return kept;
}

std::vector<Polyhedron> Polyhedron::minus(const Polyhedron &other) const {
  if ((*this & other).is_empty())
    return is_empty() ? std::vector<Polyhedron>{} : std::vector{*this};
  std::vector<Polyhedron> pieces;
  Polyhedron inside = *this;
  for (const Affine &constraint : other.constraints_) {
    if (inside.implies(constraint)) continue;
    pieces.push_back(Polyhedron(inside).add(violated(constraint)));
    inside.add(constraint);
  }
  return pieces;
}

bool Polyhedron::is_covered_by(const std::vector<Polyhedron> &parts) const {
  if (parts.empty()) return is_empty();
  std::vector<Polyhedron> rest(parts.begin() + 1, parts.end()), left = minus(parts.front());
  return std::all_of(left.begin(), left.end(),
                     [&](const Polyhedron &piece) { return piece.is_covered_by(rest); });
}

std::string Polyhedron::str() const {
  std::string text;
  for (const Affine &constraint : constraints_) {
    Affine smaller;
    for (const auto &[name, factor] : constraint.terms())
      if (factor < 0) smaller += Affine::symbol(name, -factor);
    if (smaller.is_constant()) smaller = -constraint.constant();
    text += (text.empty() ? "" : ", ") + (constraint + smaller).str() + " >= " + smaller.str();
  }
  return text.empty() ? "true" : text;
}

} // namespace looptile

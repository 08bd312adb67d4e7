#include "transform/cost/site.h"

#include "analysis/poly/budget.h"

#include <algorithm>
#include <cmath>

namespace looptile {
namespace {

size_t last_nonzero(const Row &row) {
  for (size_t c = row.size(); c-- > 0;)
    if (std::abs(row[c]) > 1e-9) return c;
  return row.size();
}

// The counter that a new level narrows: its innermost, unless another axis has taken that.
size_t narrowed_counter(const std::vector<Level> &levels, const Row &factors) {
  Row rest = factors;
  for (const Level &level : levels) {
    if (level.coordinate.factors == factors) return level.counter;
    if (level.counter >= rest.size() || level.coordinate.factors[level.counter] == 0) continue;
    double share = rest[level.counter] / level.coordinate.factors[level.counter];
    for (size_t c = 0; c < rest.size(); c++) rest[c] -= share * level.coordinate.factors[c];
  }
  size_t fresh = last_nonzero(rest);
  return fresh < rest.size() ? fresh : last_nonzero(factors);
}

void narrow_reach(const Level &level, Row &reach) {
  const Row &factors = level.coordinate.factors;
  double spread = level.width() - 1;
  for (size_t c = 0; c < reach.size(); c++) spread += std::abs(factors[c]) * (reach[c] - 1);
  for (size_t c = 0; c < reach.size(); c++)
    if (factors[c] != 0)
      reach[c] = std::min(reach[c], spread / std::abs(factors[c]) - (reach[c] - 1) + 1);
}

// One constraint of a Split, for one statement.
class Test {
public:
  Test(const StatementAtStep &here, const Affine &constraint) {
    form_ = here.profile->form_of(constraint.constant());
    for (const auto &[name, integer] : constraint.terms()) {
      auto factor = static_cast<double>(integer);
      auto strip =
          std::find_if(here.levels.rbegin(), here.levels.rend(), [&, &name = name](auto &level) {
            return name == low_end(level.axis) || name == high_end(level.axis);
          });
      if (strip != here.levels.rend()) {
        ends_.emplace_back(&*strip, factor);
        if (name == high_end(strip->axis)) form_.constant += factor * (strip->width() - 1);
        continue;
      }
      Form term = here.coordinate(name);
      for (size_t c = 0; c < term.factors.size(); c++) form_.factors[c] += factor * term.factors[c];
      form_.constant += factor * term.constant;
    }
  }

  // With the ends of the strips that hold `point`.
  double ends_at(const Row &point) const {
    double sum = 0;
    for (const auto &[strip, factor] : ends_)
      sum += factor * std::floor(strip->coordinate.at(point) / strip->width()) * strip->width();
    return sum;
  }
  bool holds(const Row &point) const { return form_.at(point) + ends_at(point) >= 0; }

  // Whether `bound` holds wherever both the test and `other` do.
  bool settles(const Form &bound, const Form &other) const {
    for (size_t c = 0; c < bound.factors.size(); c++)
      if (bound.factors[c] != form_.factors[c] + other.factors[c]) return false;
    return ends_.empty() && &bound != &other && bound.constant >= form_.constant + other.constant;
  }

  // The side of the test that `point` is on.
  Form side_of(const Row &point) const {
    Form side{form_.factors, form_.constant + ends_at(point)};
    if (holds(point)) return side;
    for (double &factor : side.factors) factor = -factor;
    side.constant = -side.constant - 1;
    return side;
  }

private:
  Form form_;
  std::vector<std::pair<const Level *, double>> ends_;
};

StatementAtStep branch_of(StatementAtStep here, const std::vector<Test> &tests, bool inside) {
  WorkBudget::spend(here.samples->size() / 8 + 40);
  std::vector<Sample> kept;
  double weight = 0, total = 0;
  for (const Sample &sample : *here.samples) {
    total += sample.weight;
    if (inside !=
        std::all_of(tests.begin(), tests.end(), [&](auto &t) { return t.holds(sample.point); }))
      continue;
    kept.push_back(sample);
    weight += sample.weight;
  }
  // A sliver that no sample hits still needs a plan that suits it.
  constexpr double sliver = 1e-4;
  here.instances *= total > 0 ? std::max(weight / total, sliver) : sliver;
  auto sides = [&](const Sample &sample, std::vector<Form> &forms) {
    for (const Test &test : tests) forms.push_back(test.side_of(sample.point));
  };
  Row before = line_lengths(kept, {}, here.profile->domain);
  Row after = line_lengths(kept, sides, here.profile->domain);
  for (size_t c = 0; c < after.size(); c++) {
    if (after[c] > 0.9 * before[c]) continue;
    for (Row *row : {&here.lines, &here.sides, &here.reach})
      (*row)[c] = std::min((*row)[c], after[c]);
  }
  here.samples = std::make_shared<const std::vector<Sample>>(std::move(kept));
  const std::vector<Form> &all = *here.bounds;
  std::vector<Form> open;
  for (const Form &bound : all) {
    auto is_settled = [&](const Form &other) {
      return std::any_of(tests.begin(), tests.end(),
                         [&](auto &t) { return t.settles(bound, other); });
    };
    if (!inside || std::none_of(all.begin(), all.end(), is_settled)) open.push_back(bound);
  }
  here.bounds = std::make_shared<const std::vector<Form>>(std::move(open));
  return here;
}

} // namespace

const Arithmetic &StatementAtStep::arithmetic() const {
  if (is_left_to_gcc) return profile->takes_arms ? shape().dearest_path : shape().cheapest_path;
  return profile->takes_arms ? shape().arithmetic : shape().idle_arithmetic;
}

double StatementAtStep::runs() const {
  double volume = 1;
  for (double side : sides) volume *= side;
  return instances / volume;
}

Form StatementAtStep::coordinate(const std::string &axis) const {
  auto own = defined.find(axis);
  return own != defined.end() ? own->second : profile->form_of(Affine::symbol(axis));
}

void StatementAtStep::enter(const Step &step) {
  if (step.kind == Step::Define) defined[step.axis] = profile->form_of(step.value);
  if (step.kind == Step::Pack) packed[step.reference] = !step.axis.empty();
  if (!step.iterates()) return;

  Level level{step.axis, step.kind, step.size, step.lanes, coordinate(step.axis), 0, 1, 1};
  level.is_lean = step.is_lean;
  level.counter = narrowed_counter(levels, level.coordinate.factors);
  if (size_t c = level.counter; c < sides.size()) {
    level.extent = sides[c];
    level.length = lines[c];
    // Tiles that strips do not divide have a remainder each.
    for (const Level &outer : levels) {
      if (outer.counter != c) continue;
      if (outer.kind == Step::Tile && outer.coordinate.factors != level.coordinate.factors)
        level.cut_share = std::min(1.0, level.length / outer.width());
      if (std::fmod(outer.width(), level.width()) != 0)
        level.length = std::min(level.length, outer.width());
    }
    const Row &factors = level.coordinate.factors;
    bool is_skewed = factors.size() - std::count(factors.begin(), factors.end(), 0) > 1;
    double strips = is_skewed && step.kind == Step::Tile ? (sides[c] - 1) / level.width() + 1
                                                         : std::ceil(sides[c] / level.width());
    // The rows that a short axis leaves over run one by one.
    bool has_lone_rows = step.kind == Step::Register && step.lanes == 1 && !step.is_lean &&
                         sides[c] <= 4 * level.width() && sides[c] == std::floor(sides[c]);
    if (has_lone_rows)
      strips = std::floor(sides[c] / level.width()) + std::fmod(sides[c], level.width());
    sides[c] = step.kind == Step::Tile || has_lone_rows ? sides[c] / std::max(1.0, strips)
                                                        : std::min(sides[c], level.width());
  }
  levels.push_back(std::move(level));
  narrow_reach(levels.back(), reach);
  for (const Level &outer : levels) narrow_reach(outer, reach);
  for (const auto &[inner, outer] : shape().bands)
    reach[inner] = std::min(reach[inner], reach[outer] + lines[inner] - 1);
}

Site::Site(const std::vector<Profile> &profiles) {
  for (const Profile &profile : profiles) {
    Row lines = line_lengths(profile.samples, {}, profile.domain);
    lines.resize(profile.extents.size(), 1);
    // A line along either counter of a band is short, but the outer one goes all the way.
    Row sides = profile.extents;
    for (const auto &[inner, outer] : profile.shape.bands) {
      sides[inner] = lines[inner];
      lines[outer] = sides[outer];
    }
    statements_.emplace(
        statements_.size(),
        StatementAtStep{&profile, profile.instances,
                        std::make_shared<const std::vector<Sample>>(profile.samples),
                        std::make_shared<const std::vector<Form>>(profile.domain), sides,
                        profile.extents, lines});
  }
}

Site Site::left_to_gcc() const {
  Site site = *this;
  for (auto &entry : site.statements_) entry.second.is_left_to_gcc = true;
  return site;
}

void Site::share_levels() {
  for (auto &entry : statements_) entry.second.shared_levels = entry.second.levels.size();
}

int Site::heaviest() const {
  auto weight = [](const auto &entry) {
    const StatementAtStep &here = entry.second;
    return here.instances * (1 + 0.01 * here.shape().arithmetic.operations());
  };
  return std::max_element(statements_.begin(), statements_.end(),
                          [&](auto &a, auto &b) { return weight(a) < weight(b); })
      ->first;
}

double Site::instances() const {
  double sum = 0;
  for (const auto &entry : statements_) sum += entry.second.instances;
  return sum;
}

void Site::enter(const Step &step) {
  WorkBudget::spend(statements_.size());
  for (auto &[statement, here] : statements_)
    if (step.kind != Step::Define || step.statement == Step::every_statement ||
        step.statement == statement)
      here.enter(step);
}

Site Site::only(const std::set<int> &statements) const {
  Site result;
  for (const auto &entry : statements_)
    if (statements.count(entry.first)) result.statements_.insert(entry);
  return result;
}

std::pair<Site, Site> Site::split(const Polyhedron &condition) const {
  Site first, second;
  for (const auto &[statement, here] : statements_) {
    std::vector<Test> tests;
    for (const Affine &constraint : condition.constraints()) tests.emplace_back(here, constraint);
    first.statements_.emplace(statement, branch_of(here, tests, true));
    second.statements_.emplace(statement, branch_of(here, tests, false));
  }
  return {std::move(first), std::move(second)};
}

} // namespace looptile

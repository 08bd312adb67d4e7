#include "transform/schedule/partial_schedule.h"

#include <algorithm>

namespace looptile {

double Space::time_score(const Cost &cost) const {
  // A copy of a statement must save this many cycles for each instance in the nest, so that rare
  // corners get small code. Code is dearer where the file has little room for it.
  constexpr double usual_price = 4e-5, ample_bytes = 30 << 10, most_scarcity = 6;
  const double price_of_code =
      usual_price *
      std::clamp(ample_bytes / std::max(1.0, request.allowance.share), 1.0, most_scarcity);
  // A plan also serves smaller sizes, at which the caches keep up. They get this share of the say.
  constexpr double weight_in_cache = 0.2;
  return (1 - weight_in_cache) * cost.cycles(machine()) + weight_in_cache * cost.core_cycles +
         price_of_code * instances * cost.code_size;
}

double Space::score(const Cost &cost) const {
  double time = time_score(cost);
  constexpr double tie_break = 1e-4;
  size_t last = std::min(machine().caches.size(), most_cache_levels) - 1;
  switch (request.objective) {
  case Objective::Time: return time;
  case Objective::L1: return cost.accesses + tie_break * time;
  case Objective::L2: return cost.misses[0] + tie_break * time;
  case Objective::Memory: return cost.misses[last] + tie_break * time;
  }
  return time;
}

void sort_candidates(Candidates &candidates, size_t most) {
  std::stable_sort(candidates.begin(), candidates.end(),
                   [](auto &a, auto &b) { return a.score < b.score; });
  std::set<std::string> seen;
  Candidates distinct;
  for (Candidate &candidate : candidates)
    if (distinct.size() < most && seen.insert(print_step(candidate.root)).second)
      distinct.push_back(std::move(candidate));
  candidates = std::move(distinct);
}

void append(Candidates &candidates, Candidates more) {
  std::move(more.begin(), more.end(), std::back_inserter(candidates));
}

bool is_independent(const Affine &form, const std::vector<Affine> &others, const Names &counters) {
  std::vector<std::pair<std::string, Affine>> pivots;
  auto reduce = [&](Affine rest) {
    for (const auto &[name, row] : pivots)
      if (rest.mentions(name)) rest = rest * row.coefficient(name) - row * rest.coefficient(name);
    for (const auto &term : rest.terms())
      if (counters.count(term.first)) {
        pivots.emplace_back(term.first, rest);
        return true;
      }
    return false;
  };
  for (const Affine &other : others) reduce(other);
  return reduce(form);
}

Candidates unless_illegal(const std::function<Candidates()> &attempt) {
  try {
    return attempt();
  } catch (const Refusal &refusal) {
    if (refusal.cause != Cause::Plan) throw;
    return {};
  }
}

std::set<int> PartialSchedule::statements() const {
  std::set<int> numbers;
  for (const auto &member : order.members()) numbers.insert(member.first);
  return numbers;
}

std::vector<std::string> PartialSchedule::open_counters(int statement) const {
  std::vector<Affine> known;
  for (const std::string &axis : fixed) known.push_back(order.coordinate(statement, axis));
  Names all = nest().counter_set(nest().statements[statement]);
  std::vector<std::string> open;
  for (const std::string &counter : nest().counters(nest().statements[statement]))
    if (is_independent(Affine::symbol(counter), known, all)) {
      open.push_back(counter);
      known.push_back(Affine::symbol(counter));
    }
  return open;
}

bool PartialSchedule::is_bounded(int statement, const std::string &axis) const {
  constexpr int64_t longest = 1024;
  // The checker leaves the sizes of strips open; any will do to tell a bound from none.
  Polyhedron strips;
  for (const Level &level : site.statements().at(statement).levels)
    strips.add(order.ends().at(low_end(level.axis)) + (level.copies * level.lanes - 1) -
               order.ends().at(high_end(level.axis)));
  Affine::Substitution twin = as_sink(nest(), nest().statements[statement]);
  Affine coordinate = order.coordinate(statement, axis);
  const std::vector<Polyhedron> &parts = order.members().at(statement).parts;
  return parts.size() == 1 && (strips & parts[0] & parts[0].substituted(twin))
                                  .implies(coordinate + longest - coordinate.substituted(twin));
}

std::string PartialSchedule::fresh_axis(const std::string &hint) const {
  if (hint == "S") return fresh_axis("s"); // S1 is a statement
  for (int number = 1;; number++) {
    std::string name = hint + std::to_string(number);
    auto has = [&](const Loop &loop) { return loop.counter == name; };
    auto defines = [&](const auto &member) { return member.second.axes.count(name); };
    if (!nest().parameters.count(name) &&
        std::none_of(nest().loops.begin(), nest().loops.end(), has) &&
        std::none_of(order.members().begin(), order.members().end(), defines))
      return name;
  }
}

PartialSchedule PartialSchedule::inside(const std::vector<Step> &steps) const {
  PartialSchedule result = *this;
  for (const Step &step : steps) {
    result.order.enter(step);
    result.site.enter(step);
    if (step.kind == Step::Loop) result.fixed.push_back(step.axis);
  }
  return result;
}

std::pair<PartialSchedule, PartialSchedule>
PartialSchedule::split(const Polyhedron &condition) const {
  auto [first_order, second_order] = order.split(condition);
  auto [first_site, second_site] = site.split(condition);
  auto branch = [&](Ordering &branch_order, const Site &branch_site) {
    PartialSchedule result{
        space, std::move(branch_order), branch_site, fixed, is_blocked, is_in_strips, is_main};
    result.site = branch_site.only(result.statements());
    result.is_main &= 2 * result.site.instances() > site.instances();
    return result;
  };
  return {branch(first_order, first_site), branch(second_order, second_site)};
}

PartialSchedule PartialSchedule::only(const std::set<int> &statements) const {
  PartialSchedule result{
      space,  order.only(statements), site.only(statements), fixed, is_blocked, is_in_strips,
      is_main};
  result.is_main &= 2 * result.site.instances() > site.instances();
  return result;
}

Candidate PartialSchedule::candidate(Step root) const {
  // The steps around a strip or a block go over its data again and again.
  Footprint reused =
      is_in_strips || is_blocked ? footprint_of(site, space->machine()) : space->data;
  Cost cost = priced(features_of(root, site, space->machine(), reused), space->machine());
  space->counts.ranked++;
  return {std::move(root), cost, space->score(cost)};
}

} // namespace looptile

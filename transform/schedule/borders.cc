#include "transform/schedule/borders.h"

#include "transform/cost/baseline.h"
#include "transform/schedule/search.h"

#include <algorithm>

namespace looptile {
namespace {

bool mentions_any(const Affine &form, const Names &names) {
  return std::any_of(names.begin(), names.end(),
                     [&](const std::string &name) { return form.mentions(name); });
}

// Where a window has two bounds on one side, the outputs at which the usual one of them decides.
// Nothing unless that happens on both of its sides: with one, it is a triangle.
Polyhedron interior_along(const PartialSchedule &partial, const std::string &window,
                          const Names &windows, const Names &outputs) {
  const std::vector<Affine> &bounds =
      partial.nest().statements[partial.heaviest()].domain.constraints();
  Site heaviest = partial.site.only({partial.heaviest()});
  Polyhedron interior;
  std::set<int64_t> sides;
  for (const Affine &usual : bounds)
    for (const Affine &other : bounds) {
      Affine decides = other - usual;
      if (std::abs(usual.coefficient(window)) != 1 || mentions_any(decides, windows) ||
          !mentions_any(decides, outputs) ||
          heaviest.split({decides}).first.instances() < 0.8 * heaviest.instances())
        continue;
      interior.add(decides);
      sides.insert(usual.coefficient(window));
    }
  return sides.size() == 2 ? interior : Polyhedron();
}

Polyhedron interior_of(const PartialSchedule &partial) {
  const Statement &statement = partial.nest().statements[partial.heaviest()];
  Names outputs, windows;
  for (const std::string &counter : partial.nest().counters(statement)) {
    const std::vector<Affine> &subscripts = statement.target->access.subscripts;
    auto moves = [&](const Affine &subscript) { return subscript.mentions(counter); };
    (std::any_of(subscripts.begin(), subscripts.end(), moves) ? outputs : windows).insert(counter);
  }
  Polyhedron interior;
  for (const std::string &window : windows)
    interior &= interior_along(partial, window, windows, outputs);
  return interior.given(partial.order.members().at(partial.heaviest()).parts.front());
}

// A border is thin, and stays as it is written unless it is as wide as ever along some other axis
// of the outputs, such as the channels of a layer.
Candidate plan_border(PartialSchedule border, const Polyhedron &interior) {
  const Statement &statement = border.nest().statements[border.heaviest()];
  Names uncut = border.nest().counter_set(statement);
  for (const std::string &name : interior.symbols()) uncut.erase(name);
  const std::vector<Affine> &subscripts = statement.target->access.subscripts;
  auto is_uncut = [&](const Affine &subscript) { return mentions_any(subscript, uncut); };
  border.is_blocked = true;
  Candidates found;
  if (std::any_of(subscripts.begin(), subscripts.end(), is_uncut)) found = search(border);
  return found.empty() ? border.candidate(
                             source_order(border.nest(), border.statements(), border.fixed.size()))
                       : found.front();
}

bool reads_chosen_rows(const StatementAtStep &here) {
  const std::vector<ReferenceGroup> &groups = here.shape().groups;
  return std::any_of(groups.begin(), groups.end(),
                     [](const ReferenceGroup &group) { return !group.displaced_by.empty(); });
}

bool is_at_row_end(const StatementAtStep &here) {
  constexpr double widest_end = 4;
  const std::vector<Row> &subscripts = here.shape().groups.front().subscripts;
  if (subscripts.empty()) return false;
  double length = dot(subscripts.back(), here.profile->extents);
  return length >= 1 && length <= widest_end;
}

} // namespace

Candidates with_plain_row_ends(const PartialSchedule &partial,
                               const std::vector<std::set<int>> &components) {
  const std::map<int, StatementAtStep> &all = partial.site.statements();
  auto is_end = [&](int statement) { return is_at_row_end(all.at(statement)); };
  if (partial.is_blocked || partial.is_in_strips ||
      std::none_of(all.begin(), all.end(), [&](auto &entry) {
        return is_end(entry.first) && reads_chosen_rows(entry.second);
      }))
    return {};
  std::vector<std::set<int>> parts;
  for (const std::set<int> &component : components) {
    if (std::any_of(component.begin(), component.end(), is_end) !=
        std::all_of(component.begin(), component.end(), is_end))
      return {};
    if (parts.empty() || is_end(*parts.back().begin()) != is_end(*component.begin()))
      parts.emplace_back();
    parts.back().insert(component.begin(), component.end());
  }
  if (parts.size() < 2) return {};

  std::vector<Candidates> plans;
  size_t most = 1;
  for (const std::set<int> &part : parts) {
    PartialSchedule own = partial.only(part);
    own.is_main = partial.is_main;
    plans.push_back(
        is_end(*part.begin())
            ? Candidates{own.candidate(source_order(partial.nest(), part, partial.fixed.size()))}
            : search(own));
    if (plans.back().empty()) return {};
    most = std::max(most, plans.back().size());
  }
  // The sweeps of a time step are alike, so they take plans of the same rank.
  constexpr size_t most_ranks = 12;
  Candidates found;
  for (size_t rank = 0; rank < std::min(most, most_ranks); rank++) {
    std::vector<Step> steps;
    steps.reserve(plans.size());
    for (const Candidates &own : plans) steps.push_back(own[std::min(rank, own.size() - 1)].root);
    found.push_back(partial.candidate(Step::sequence(std::move(steps))));
  }
  return found;
}

Bordered split_off_borders(const PartialSchedule &partial) {
  if (!partial.order.ends().empty() || partial.is_blocked || partial.nest().early_exit ||
      !partial.space->allows("splitting"))
    return {};
  Bordered result;
  result.plans = unless_illegal([&]() -> Candidates {
    Polyhedron interior = interior_of(partial);
    if (interior.is_universe()) return {};
    // One test at a time, so that each border is convex and has loops of its own.
    PartialSchedule inside = partial;
    std::vector<Candidate> borders;
    for (const Affine &test : interior.constraints()) {
      auto [kept, border] = inside.split({test});
      if (kept.statements().empty() || border.statements().empty()) return {};
      borders.push_back(plan_border(border, interior));
      inside = std::move(kept);
    }
    Candidates found = search(inside);
    for (Candidate &candidate : found)
      for (size_t test = borders.size(); test-- > 0;) {
        candidate.root = Step::split({interior.constraints()[test]}, std::move(candidate.root),
                                     borders[test].root);
        candidate.cost += borders[test].cost;
        candidate.score += borders[test].score;
      }
    result.has_thin_borders =
        !found.empty() && inside.site.instances() > 0.97 * partial.site.instances();
    return found;
  });
  return result;
}

} // namespace looptile

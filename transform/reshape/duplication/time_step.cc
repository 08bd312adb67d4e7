#include "transform/reshape/duplication/time_step.h"

#include <algorithm>

namespace looptile {

bool is_plain_copy(const Statement &statement) {
  auto is_plain = [](const Expr &any) {
    return any->op == Op::Cell && is_true(any[0]) && !is_gathered(any);
  };
  return is_plain(statement.target) && is_plain(statement.value) &&
         statement.target->access.array != statement.value->access.array;
}

int TimeStep::main_writer(int array) const {
  int best = -1;
  for (int s = body.first; s < body.end; s++)
    if (nest.statements[s].target->access.array == array &&
        (best < 0 || nest.statements[s].loops.size() > nest.statements[best].loops.size()))
      best = s;
  return best;
}

std::optional<Instance> TimeStep::visitor(int s, const Expr &cell,
                                          const std::vector<Affine> &subscripts,
                                          int steps_ago) const {
  std::vector<std::string> names = nest.counters(nest.statements[s]);
  Affine::Substitution outer{{counter(), Affine::symbol(counter()) - steps_ago}};
  for (size_t level = 0; level < body.level; level++)
    outer[names[level]] = Affine::symbol(names[level]);
  auto counters =
      solve_for({names.begin(), names.end()}, cell->access.subscripts, subscripts, outer);
  if (!counters) return std::nullopt;
  Instance instance = instance_at(nest, s, *counters);
  instance.domain &= all_equal(instance.sees(cell)->access.subscripts, subscripts);
  return instance;
}

std::optional<Sweep> TimeStep::sweep_of(int s, const Expr &cell) const {
  auto instance = visitor(s, cell, cell_coordinates(cell->access.subscripts.size()));
  if (!instance || !is_true(cell[0]) || mentions(cell, counter())) return std::nullopt;
  Affine::Substitution coordinates = at_cell(cell->access.subscripts);
  Polyhedron box, points = instance->domain.given(nest.context);
  std::vector<Affine> firsts, lasts;
  for (const Affine &constraint : points.constraints()) {
    int64_t factor = constraint.coefficient(counter());
    if (factor == 0) {
      box.add(constraint);
      continue;
    }
    auto is_mentioned = [&](const auto &coordinate) {
      return constraint.mentions(coordinate.first);
    };
    if (std::abs(factor) != 1 || std::any_of(coordinates.begin(), coordinates.end(), is_mentioned))
      return std::nullopt;
    (factor > 0 ? firsts : lasts).push_back(constraint.without(counter()) * -factor);
  }
  if (firsts.size() != 1 || lasts.size() != 1) return std::nullopt;
  return Sweep{*instance, box, firsts[0], lasts[0]};
}

bool TimeStep::may_come_first(int first, const std::vector<Affine> &first_place, int second,
                              const std::vector<Affine> &second_place) const {
  Instance early = any_instance(nest, first, "'"), late = any_instance(nest, second);
  Polyhedron known = known_of(second) & early.domain;
  for (size_t d = 0; d < first_place.size(); d++)
    known.add_equal(first_place[d].substituted(early.counters), second_place[d]);
  std::vector<Polyhedron> ways = orderings(nest, early, late);
  return std::any_of(ways.begin() + static_cast<int>(body.level) + 1, ways.end(),
                     [&](const Polyhedron &way) { return !(known & way).is_empty(); });
}

} // namespace looptile

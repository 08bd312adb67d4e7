#include "transform/schedule/directions.h"

#include "analysis/poly/budget.h"

#include <algorithm>

namespace looptile {
namespace {

void add_signs(Direction &direction, AxisSet axis, const Polyhedron &pairs,
               const Affine &distance) {
  bool is_backward = !pairs.implies(distance), is_forward = !pairs.implies(-distance);
  bool is_level =
      !(is_backward || is_forward) ||
      !(pairs.implies(distance - 1) || Polyhedron(pairs).add_equal(distance, 0).is_empty());
  if (is_backward) direction.axes[Direction::Backward] |= axis;
  if (is_level) direction.axes[Direction::Level] |= axis;
  if (is_forward) direction.axes[Direction::Forward] |= axis;
}

} // namespace

Directions directions_of(const PartialSchedule &partial, const std::vector<std::string> &axes) {
  Directions directions;
  std::set<std::tuple<int, int, Dependence::Kind, Expr, std::array<AxisSet, 3>>> seen;
  for (const Dependence &dependence : partial.order.open()) {
    Direction direction{
        dependence.source, dependence.sink, dependence.kind, {}, dependence.reorderable, {}};
    if (dependence.kind == Dependence::Flow) direction.sink_cell = dependence.sink_cell;
    for (size_t axis = 0; axis < axes.size(); axis++)
      add_signs(direction, 1U << axis, dependence.pairs,
                partial.order.distance(dependence, axes[axis]));
    if (seen.emplace(direction.source, direction.sink, direction.kind, direction.sink_cell,
                     direction.axes)
            .second)
      directions.push_back(std::move(direction));
  }
  return directions;
}

bool may_point(const Directions &directions, size_t axis, Direction::Sign sign) {
  return std::any_of(directions.begin(), directions.end(), [&](const Direction &direction) {
    return !direction.reorderable && direction.may_be(sign, axis);
  });
}

std::vector<std::set<int>> components_of(const std::set<int> &statements,
                                         const Directions &directions) {
  if (statements.size() == 1) return {statements};
  // By place in `numbers`: all that a statement waits for, itself included.
  std::vector<int> numbers(statements.begin(), statements.end());
  size_t count = numbers.size();
  std::vector<char> waits(count * count), is_done(count);
  auto place = [&](int number) {
    return std::lower_bound(numbers.begin(), numbers.end(), number) - numbers.begin();
  };
  for (size_t s = 0; s < count; s++) waits[s * count + s] = 1;
  for (const Direction &direction : directions)
    waits[place(direction.sink) * count + place(direction.source)] = 1;
  for (size_t middle = 0; middle < count; middle++)
    for (size_t s = 0; s < count; s++)
      for (size_t earlier = 0; waits[s * count + middle] && earlier < count; earlier++)
        if (waits[middle * count + earlier]) waits[s * count + earlier] = 1;

  std::vector<std::set<int>> components;
  for (size_t s = 0; s < count;) {
    bool is_ready = !is_done[s];
    for (size_t other = 0; is_ready && other < count; other++)
      is_ready = is_done[other] || !waits[s * count + other] || waits[other * count + s];
    if (!is_ready) {
      s++;
      continue;
    }
    components.emplace_back();
    for (size_t other = 0; other < count; other++)
      if (!is_done[other] && waits[s * count + other]) {
        components.back().insert(numbers[other]);
        is_done[other] = 1;
      }
    s = 0;
  }
  return components;
}

Arranger::Arranger(const Frame &frame)
    : frame_(frame), directions_(directions_of(frame.partial, frame.axes)) {}

size_t Arranger::index_of(const std::string &axis) const {
  return std::find(frame_.axes.begin(), frame_.axes.end(), axis) - frame_.axes.begin();
}

Arranger::State Arranger::State::only(const std::set<int> &kept) const {
  WorkBudget::spend(2 + directions.size() / 8);
  State result{kept, {}, entered, unrolled, vector};
  for (const Direction &direction : directions)
    if (kept.count(direction.source) && kept.count(direction.sink))
      result.directions.push_back(direction);
  return result;
}

bool Arranger::needs(int statement, AxisSet entered, size_t axis) const {
  auto [answer, is_new] = needs_.try_emplace({statement, entered, axis});
  if (!is_new) return answer->second;
  const PartialSchedule &partial = frame_.partial;
  std::vector<Affine> known;
  for (const std::string &fixed : partial.fixed)
    known.push_back(partial.order.coordinate(statement, fixed));
  for (size_t other = 0; other < frame_.axes.size(); other++)
    if ((entered >> other & 1U) != 0)
      known.push_back(partial.order.coordinate(statement, frame_.axes[other]));
  return answer->second =
             is_independent(partial.order.coordinate(statement, frame_.axes[axis]), known,
                            partial.nest().counter_set(partial.nest().statements[statement]));
}

bool Arranger::fits_tile(const State &state) {
  auto crosses_lanes = [&](const Direction &direction) {
    if (direction.reorderable || direction.kind == Dependence::Anti) return false;
    return direction.may_be_level(state.unrolled) &&
           (direction.axes[Direction::Forward] & state.vector) != 0;
  };
  return state.statements.size() == 1 &&
         std::none_of(state.directions.begin(), state.directions.end(), crosses_lanes);
}

// The rows of the tile become loops again, or else its lanes do.
bool Arranger::take_apart(State state, std::vector<Step> &sequence) const {
  AxisSet &released = state.unrolled != 0 ? state.unrolled : state.vector;
  std::vector<Step> loops;
  for (size_t axis = 0; axis < frame_.axes.size(); axis++)
    if ((released >> axis & 1U) != 0) loops.push_back(Step::loop(frame_.axes[axis]));
  state.entered &= ~released;
  released = 0;
  return !loops.empty() && arrange(loops.begin(), loops.end(), state, sequence);
}

bool Arranger::finish(const State &state, std::vector<Step> &sequence) const {
  // Such as the search for the best of the sums that the tile has made.
  auto is_light = [&](const std::set<int> &component) {
    const std::map<int, StatementAtStep> &all = frame_.partial.site.statements();
    return std::all_of(component.begin(), component.end(), [&](int statement) {
      return all.count(statement) &&
             8 * all.at(statement).instances < all.at(frame_.main).instances;
    });
  };
  for (const std::set<int> &component : components_of(state.statements, state.directions)) {
    State part = state.only(component);
    if (fits_tile(part))
      sequence.push_back(Step::run(*component.begin()));
    else if (!is_light(component) || !take_apart(std::move(part), sequence))
      return false;
  }
  return true;
}

bool Arranger::enter(Steps step, Steps end, State state, std::vector<Step> &sequence) const {
  Directions &directions = state.directions;
  if (step->kind == Step::Pack) {
    for (const Direction &direction : directions)
      if (direction.sink_cell &&
          reference_text(frame_.partial.nest(), direction.sink_cell) == step->reference)
        return false;
  } else {
    size_t axis = index_of(step->axis);
    if (may_point(directions, axis, Direction::Backward)) return false;
    if (step->kind != Step::Tile) state.entered |= 1U << axis;
    if (step->kind == Step::Register)
      (step->lanes > 1 ? state.vector : state.unrolled) |= 1U << axis;
    if (step->kind == Step::Loop) {
      auto is_carried = [&](const Direction &d) { return !d.may_be(Direction::Level, axis); };
      directions.erase(std::remove_if(directions.begin(), directions.end(), is_carried),
                       directions.end());
      for (Direction &direction : directions)
        for (auto sign : {Direction::Backward, Direction::Forward})
          direction.axes[sign] &= ~(1U << axis);
    }
  }
  std::vector<Step> inside;
  if (!arrange(step + 1, end, state, inside)) return false;
  sequence.push_back(*step);
  sequence.back().children.push_back(Step::sequence(std::move(inside)));
  return true;
}

bool Arranger::arrange(Steps step, Steps end, const State &state,
                       std::vector<Step> &sequence) const {
  if (step == end) return finish(state, sequence);
  bool has_main = state.statements.count(frame_.main) != 0;
  if (step->kind == Step::Pack || step->kind == Step::Tile)
    return has_main ? enter(step, end, state, sequence) : arrange(step + 1, end, state, sequence);

  size_t axis = index_of(step->axis);
  struct Group {
    std::set<int> statements;
    bool loops;
  };
  std::vector<Group> groups;
  for (std::set<int> &component : components_of(state.statements, state.directions)) {
    bool loops = std::any_of(component.begin(), component.end(),
                             [&](int s) { return needs(s, state.entered, axis); });
    std::set<int> joint = component;
    if (!groups.empty())
      joint.insert(groups.back().statements.begin(), groups.back().statements.end());
    if (!groups.empty() && groups.back().loops == loops &&
        !(loops && may_point(state.only(joint).directions, axis, Direction::Backward)))
      groups.back().statements = std::move(joint);
    else
      groups.push_back({std::move(component), loops});
  }
  return std::all_of(groups.begin(), groups.end(), [&](const Group &group) {
    State part = state.only(group.statements);
    return group.loops ? enter(step, end, std::move(part), sequence)
                       : arrange(step + 1, end, part, sequence);
  });
}

std::optional<Step> Arranger::arrange(const std::vector<Step> &steps) const {
  std::vector<Step> sequence;
  if (!arrange(steps.begin(), steps.end(), {frame_.partial.statements(), directions_}, sequence))
    return std::nullopt;
  return Step::sequence(std::move(sequence));
}

} // namespace looptile

#include "transform/schedule/axes.h"

#include "analysis/facts/equations.h"

#include <algorithm>

namespace looptile {
namespace {

bool has_sum_of_axes(const Frame &frame, const Expr &cell) {
  std::vector<Affine> subscripts = frame.subscripts(cell);
  return std::any_of(subscripts.begin(), subscripts.end(), [&](const Affine &subscript) {
    return std::count_if(frame.axes.begin(), frame.axes.end(),
                         [&](auto &axis) { return subscript.mentions(axis); }) > 1;
  });
}

} // namespace

std::vector<Frame> solved_frames(const Frame &frame) {
  const Nest &nest = frame.partial.nest();
  std::vector<Frame> frames;
  // Each solution costs a search of its own, so reads get one only where the search is wide.
  size_t most = frame.partial.is_main && frame.axes.size() <= 4 ? 3 : 0;
  std::set<std::vector<Affine>> seen;
  for (const Equation &equation : equations_of(nest, frame.statement())) {
    bool is_written = equation.type == Equation::Type2 && equation.cell == frame.statement().target;
    auto is_open = [&](const std::string &counter) { return frame.counters.count(counter); };
    if (equation.type == Equation::Type1 || (!is_written && frames.size() >= most) ||
        !std::all_of(equation.counters.begin(), equation.counters.end(), is_open))
      continue;
    // References to a triangle's rows and columns meet too, but blocking serves them better.
    if (equation.type == Equation::Type3 && nest.is_written(equation.cell->access.array) &&
        !has_sum_of_axes(frame, equation.cell) && !has_sum_of_axes(frame, equation.other_cell))
      continue;

    std::vector<Affine> solved = solve(nest, frame.statement(), equation).axes, forms;
    auto next = solved.begin();
    for (const std::string &counter : frame.partial.open_counters(frame.main)) {
      bool is_replaced =
          std::count(equation.counters.begin(), equation.counters.end(), counter) != 0;
      forms.push_back(
          (is_replaced ? *next++ : Affine::symbol(counter)).substituted(frame.counters));
    }
    if (!seen.insert(forms).second) continue;
    unless_illegal([&] {
      frames.push_back(with_axes(frame, forms));
      return Candidates();
    });
  }
  return frames;
}

std::vector<Frame> straightened_frames(const Frame &frame) {
  std::map<std::string, Affine> bands = band_positions(frame.partial.nest(), frame.statement());
  std::vector<Affine> forms;
  bool is_straightened = false;
  for (const std::string &counter : frame.partial.open_counters(frame.main)) {
    auto is_open = [&](const auto &term) { return frame.counters.count(term.first); };
    auto band = bands.find(counter);
    bool straightens = band != bands.end() && std::all_of(band->second.terms().begin(),
                                                          band->second.terms().end(), is_open);
    forms.push_back(
        (straightens ? band->second : Affine::symbol(counter)).substituted(frame.counters));
    is_straightened |= straightens;
  }
  return is_straightened ? std::vector{with_axes(frame, forms)} : std::vector<Frame>();
}

std::vector<Frame> skewed_frames(const Frame &frame, const Directions &directions) {
  constexpr int64_t steepest = 8;
  size_t count = frame.axes.size();
  if (count < 2) return {};
  // The heaviest of several statements may be a residual beside the recurrence.
  const Expr &target = frame.statement().target;
  if (frame.partial.statements().size() == 1 &&
      !(frame.moves(target, frame.axes[count - 1]) && frame.moves(target, frame.axes[count - 2])))
    return {};
  auto is_carried_by = [&](size_t axis) {
    return std::any_of(directions.begin(), directions.end(), [&](const Direction &direction) {
      return !direction.reorderable && direction.source >= direction.sink &&
             direction.may_be(Direction::Forward, axis) && direction.may_be_level((1U << axis) - 1);
    });
  };
  if (!is_carried_by(count - 1) || !is_carried_by(count - 2)) return {};

  const Ordering &order = frame.partial.order;
  const std::string &row = frame.axes[count - 2], &column = frame.axes[count - 1];
  int64_t lag = 1;
  for (const Dependence &dependence : order.open()) {
    Polyhedron across = Polyhedron(dependence.pairs).add(order.distance(dependence, row) - 1);
    for (size_t outer = 0; outer + 2 < count; outer++)
      across.add_equal(order.distance(dependence, frame.axes[outer]), 0);
    if (dependence.reorderable || across.is_empty()) continue;
    lag = std::max(lag, 1 - across.minimum(order.distance(dependence, column)).value_or(-steepest));
  }
  if (lag > steepest) return {};
  std::vector<Affine> forms;
  for (const std::string &axis : frame.axes) forms.push_back(Affine::symbol(axis));
  forms.back() += Affine::symbol(row, lag);
  return {with_axes(frame, forms)};
}

} // namespace looptile

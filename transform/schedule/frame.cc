#include "transform/schedule/frame.h"

#include <algorithm>

namespace looptile {
namespace {

using Coordinates = Affine::Substitution; // by the main statement's counter

// Places the statements one by one, the heaviest first, so that each can go by the arrays of those
// before it.
class Aligner {
public:
  Aligner(const PartialSchedule &partial, int main)
      : partial_(partial), nest_(partial.nest()), main_(main), open_(partial.open_counters(main)) {
    Coordinates own;
    for (const std::string &counter : nest_.counters(nest_.statements[main]))
      own[counter] = Affine::symbol(counter);
    settle(main, own);
  }

  const Coordinates &coordinates(int statement) const { return placed_.at(statement); }

  bool place(int number) {
    const Statement &statement = nest_.statements[number];
    Coordinates found;
    // Statements that share a loop share their place along it.
    for (const auto &[other, coordinates] : placed_) {
      std::vector<std::string> shared = nest_.counters(statement);
      Names unshared = nest_.counter_set(nest_.statements[other]);
      shared.resize(shared_depth(statement, nest_.statements[other]));
      for (const std::string &counter : shared) unshared.erase(counter);
      for (const auto &[axis, form] : coordinates)
        if (has_counters(other, form) && !is_independent(form, {}, unshared) &&
            is_new(number, form, found, false))
          found.emplace(axis, form);
    }
    // The steps around have settled some coordinates already.
    for (const auto &[axis, form] : partial_.order.members().at(main_).axes)
      if (partial_.order.ends().count(low_end(axis)) && form == Affine::symbol(axis))
        found[axis] = partial_.order.coordinate(number, axis);

    match_subscripts(number, statement.target, found);
    for (const Expr &read : statement.reads()) match_subscripts(number, read, found);
    std::vector<std::string> spare = partial_.open_counters(number);
    for (const std::string &axis : open_) {
      if (found.count(axis)) continue;
      auto counter = std::find_if(spare.begin(), spare.end(), [&](auto &c) {
        return is_new(number, Affine::symbol(c), found);
      });
      std::optional<Affine> form =
          counter != spare.end() ? Affine::symbol(*counter) : pivot_of(number, axis);
      if (!form) form = loop_end(number, axis, found);
      if (!form) return false;
      if (!has_counters(number, *form)) form = end_of_own_sweep(number, axis).value_or(*form);
      found[axis] = *form;
    }
    settle(number, found);
    return true;
  }

private:
  // A dimension whose subscript is sign * axis + shift.
  struct Dimension {
    std::string axis;
    int64_t sign;
    Affine shift;
  };

  bool is_new(int number, const Affine &form, const Coordinates &found,
              bool among_open = true) const {
    std::vector<Affine> known;
    for (const auto &entry : found) known.push_back(entry.second);
    for (const std::string &axis : partial_.fixed)
      if (among_open) known.push_back(partial_.order.coordinate(number, axis));
    return is_independent(form, known, nest_.counter_set(nest_.statements[number]));
  }

  bool has_counters(int number, const Affine &form) const {
    return is_independent(form, {}, nest_.counter_set(nest_.statements[number]));
  }

  void settle(int number, const Coordinates &found) {
    for (const Expr &cell : nest_.statements[number].cells())
      for (size_t d = 0; d < cell->access.subscripts.size(); d++)
        for (const std::string &axis : open_)
          for (int64_t sign : {1, -1}) {
            Affine shift = cell->access.subscripts[d] - found.at(axis) * sign;
            if (has_counters(number, found.at(axis)) && !has_counters(number, shift))
              dimensions_.emplace(std::pair(cell->access.array, d), Dimension{axis, sign, shift});
          }
    placed_[number] = found;
  }

  void match_subscripts(int number, const Expr &cell, Coordinates &found) const {
    const Statement &statement = nest_.statements[number];
    for (size_t d = 0; d < cell->access.subscripts.size(); d++) {
      auto known = dimensions_.find({cell->access.array, d});
      if (known == dimensions_.end() || found.count(known->second.axis)) continue;
      Affine form = (cell->access.subscripts[d] - known->second.shift) * known->second.sign;
      auto is_steep = [](const auto &term) { return std::abs(term.second) > 1; };
      if (std::any_of(form.terms().begin(), form.terms().end(), is_steep)) continue;
      // A statement on a boundary stands where it writes.
      if (cell == statement.target || is_new(number, form, found)) found[known->second.axis] = form;
    }
  }

  // A statement that saves a cell before the main one overwrites it stands at that cell.
  std::optional<Affine> pivot_of(int number, const std::string &axis) const {
    for (const Dependence &dependence : partial_.order.open()) {
      if (dependence.kind != Dependence::Anti || dependence.source != number ||
          dependence.sink != main_ || dependence.level < nest_.statements[number].loops.size())
        continue;
      const std::vector<Affine> &saved = dependence.source_cell->access.subscripts;
      for (size_t d = 0; d < saved.size(); d++)
        if (dependence.sink_cell->access.subscripts[d] == Affine::symbol(axis) &&
            has_counters(number, saved[d]))
          return saved[d];
    }
    return std::nullopt;
  }

  // At the start of the loop if it feeds a heavier statement of the same iteration, else at the
  // end.
  std::optional<Affine> loop_end(int number, const std::string &axis,
                                 const Coordinates &found) const {
    const std::vector<Dependence> &open = partial_.order.open();
    bool is_first = std::any_of(open.begin(), open.end(), [&](const Dependence &dependence) {
      return dependence.source == number && dependence.sink > number &&
             placed_.count(dependence.sink) && dependence.kind == Dependence::Flow &&
             dependence.sink_cell == nest_.statements[dependence.sink].target;
    });
    is_first |= number < main_;
    Names unknown;
    for (const std::string &counter : nest_.counters(nest_.statements[main_]))
      if (counter != axis && !found.count(counter)) unknown.insert(counter);
    Polyhedron bounds = nest_.statements[main_].domain.shadow(unknown).given(nest_.context);
    for (const Affine &bound : bounds.constraints()) {
      if (bound.coefficient(axis) != (is_first ? 1 : -1)) continue;
      Affine end = (bound.without(axis) * (is_first ? -1 : 1)).substituted(found);
      // Past a triangle's last iteration is its diagonal, where the recurrence puts the statement.
      return end + (!is_first && has_counters(number, end) ? 1 : 0);
    }
    return std::nullopt;
  }

  // The scalars of a residual stand at the ends of its sweep, whose sizes may not be the main
  // one's.
  std::optional<Affine> end_of_own_sweep(int number, const std::string &axis) const {
    std::vector<int> scalars{number};
    for (size_t next = 0; next < scalars.size(); next++)
      for (const Dependence &dependence : partial_.order.open()) {
        const bool is_source = dependence.source == scalars[next];
        const int other = is_source ? dependence.sink : dependence.source;
        if ((!is_source && dependence.sink != scalars[next]) ||
            dependence.kind != Dependence::Flow || dependence.source >= dependence.sink ||
            nest_.array_of(dependence.source_cell).kind == Array::Memory ||
            std::count(scalars.begin(), scalars.end(), other))
          continue;
        if (nest_.statements[other].loops == nest_.statements[number].loops) {
          scalars.push_back(other);
        } else if (placed_.count(other)) {
          std::optional<Affine> own = end_along(other, axis, is_source ? 1 : -1),
                                mains = end_along(main_, axis, is_source ? 1 : -1);
          return own && mains && !(*own - *mains).is_constant() ? own : std::nullopt;
        }
      }
    return std::nullopt;
  }

  // From below for a sign of 1, and from above for -1.
  std::optional<Affine> end_along(int number, const std::string &axis, int64_t sign) const {
    Polyhedron points = nest_.statements[number].domain;
    points.add_equal(Affine::symbol("#"), placed_.at(number).at(axis));
    Polyhedron bounds =
        points.shadow(nest_.counter_set(nest_.statements[number])).given(nest_.context);
    for (const Affine &bound : bounds.constraints())
      if (bound.coefficient("#") == sign) return bound.without("#") * -sign;
    return std::nullopt;
  }

  const PartialSchedule &partial_;
  const Nest &nest_;
  int main_;
  std::vector<std::string> open_;
  std::map<std::pair<int, size_t>, Dimension> dimensions_; // by array and dimension
  std::map<int, Coordinates> placed_;
};

// Euclid's steps on whole equations, until only one of them mentions `name`.
void reduce_to_gcd(std::vector<Affine> &equations, const std::string &name) {
  for (size_t next = 1; next < equations.size(); next++)
    for (Affine &first = equations.front(), &other = equations[next]; other.mentions(name);) {
      first = first - other * (first.coefficient(name) / other.coefficient(name));
      std::swap(first, other);
    }
}

bool covers(const Frame &frame, int statement) {
  PartialSchedule fixed = frame.partial;
  fixed.fixed.insert(fixed.fixed.end(), frame.axes.begin(), frame.axes.end());
  return fixed.open_counters(statement).empty();
}

} // namespace

std::vector<Affine> Frame::subscripts(const Expr &cell) const {
  std::vector<Affine> forms = cell->access.subscripts;
  for (Affine &form : forms) form = form.substituted(counters);
  return forms;
}

bool Frame::moves(const Expr &cell, const std::string &axis) const {
  std::vector<Expr> cells = cells_of(cell);
  return std::any_of(cells.begin(), cells.end(), [&](const Expr &inner) {
    std::vector<Affine> forms = subscripts(inner);
    return std::any_of(forms.begin(), forms.end(),
                       [&](const Affine &form) { return form.mentions(axis); });
  });
}

std::optional<int64_t> Frame::spacing(const Expr &cell, const std::string &axis) const {
  std::vector<int64_t> strides = strides_of(partial.nest().array_of(cell), cell->type.bytes());
  std::vector<Affine> forms = subscripts(cell);
  int64_t bytes = 0;
  for (size_t d = 0; d < forms.size(); d++) {
    if (forms[d].mentions(axis) && strides[d] == 0) return std::nullopt;
    bytes = checked_add(bytes, checked_multiply(forms[d].coefficient(axis), strides[d]));
  }
  return bytes;
}

void Frame::define(const std::string &axis, const std::function<Affine(int)> &coordinate) {
  std::vector<Step> steps;
  std::set<Affine> values;
  for (const auto &[statement, member] : partial.order.members()) {
    Affine value = coordinate(statement);
    values.insert(value);
    if (!member.axes.count(axis) || member.axes.at(axis) != value)
      steps.push_back(Step::define(statement, axis, value));
  }
  if (values.size() == 1 && steps.size() == partial.order.members().size())
    steps = {Step::define(Step::every_statement, axis, *values.begin())};
  partial = partial.inside(steps);
  defines.insert(defines.end(), steps.begin(), steps.end());
}

std::string Frame::combine(const std::string &hint, const Affine &form) {
  std::string axis = partial.fresh_axis(hint);
  define(axis, [&](int statement) {
    return form.substituted(partial.order.members().at(statement).axes);
  });
  return axis;
}

std::optional<Frame> frame_of(const PartialSchedule &partial, bool may_leave_counters) {
  Frame frame{partial, {}, {}, partial.heaviest(), {}};
  Aligner aligner(partial, frame.main);
  std::vector<int> others;
  for (int statement : partial.statements())
    if (statement != frame.main) others.push_back(statement);
  std::stable_sort(others.begin(), others.end(), [&](int a, int b) {
    return partial.nest().statements[a].loops.size() > partial.nest().statements[b].loops.size();
  });
  for (int statement : others)
    if (!aligner.place(statement)) return std::nullopt;

  for (const std::string &counter : partial.open_counters(frame.main)) {
    bool is_entered = partial.order.ends().count(low_end(counter)) != 0;
    bool is_own = partial.order.coordinate(frame.main, counter) == Affine::symbol(counter);
    std::string axis = is_entered && !is_own ? frame.partial.fresh_axis(counter) : counter;
    frame.define(axis, [&](int statement) { return aligner.coordinates(statement).at(counter); });
    frame.axes.push_back(axis);
    frame.counters[counter] = Affine::symbol(axis);
  }
  if (!may_leave_counters &&
      !std::all_of(others.begin(), others.end(), [&](int s) { return covers(frame, s); }))
    return std::nullopt;
  return frame;
}

Frame with_axes(Frame frame, const std::vector<Affine> &forms) {
  std::vector<std::string> axes;
  std::vector<Affine> equations;
  for (const Affine &form : forms) {
    bool is_old = form.terms().size() == 1 && form.terms().begin()->second == 1;
    axes.push_back(is_old ? form.terms().begin()->first : frame.combine("c", form));
    if (!is_old) equations.push_back(form - Affine::symbol(axes.back()));
  }
  // Solves for each axis that has gone.
  for (const std::string &old : frame.axes) {
    if (std::count(axes.begin(), axes.end(), old)) continue;
    reduce_to_gcd(equations, old);
    auto equation = std::find_if(equations.begin(), equations.end(),
                                 [&](auto &e) { return std::abs(e.coefficient(old)) == 1; });
    if (equation == equations.end())
      throw Refusal{Cause::Plan, "the axes cannot be inverted one by one"};
    Affine::Substitution solved{{old, equation->without(old) * -equation->coefficient(old)}};
    for (Affine &other : equations) other = other.substituted(solved);
    for (auto &counter : frame.counters) counter.second = counter.second.substituted(solved);
  }
  frame.axes = std::move(axes);
  return frame;
}

} // namespace looptile

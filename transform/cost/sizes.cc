#include "transform/cost/sizes.h"

#include "transform/cost/profile.h"

#include <algorithm>
#include <cmath>

namespace looptile {
namespace {

bool is_subscript_of(const Expr &cell, const std::string &counter) {
  const std::vector<Affine> &subscripts = cell->access.subscripts;
  return std::any_of(subscripts.begin(), subscripts.end(),
                     [&](auto &s) { return s.mentions(counter); });
}

// The counters of a sum that slide along another counter in one subscript, as j in out[i] +=
// in[i+j].
Names sliding_counters(const Nest &nest, const Statement &statement) {
  Names counters = nest.counter_set(statement), sliding;
  for (const Expr &read : statement.reads())
    for (const Affine &subscript : read->access.subscripts) {
      Names summed;
      bool has_output = false;
      for (const auto &term : subscript.terms()) {
        if (!counters.count(term.first)) continue;
        if (is_subscript_of(statement.target, term.first))
          has_output = true;
        else
          summed.insert(term.first);
      }
      if (has_output) sliding.merge(summed);
    }
  return sliding;
}

// Whether a slanted bound on a window's counter is the array's end, as in y + u < height.
bool is_padding_test(const Statement &statement, const Affine &constraint,
                     const std::string &window, const std::vector<std::string> &counters) {
  auto adds_up = [&](const std::string &counter) {
    return counter != window &&
           constraint.coefficient(counter) * constraint.coefficient(window) > 0;
  };
  auto is_constant_end = [&](const Affine &bound) {
    return bound.terms().size() == 1 && bound.coefficient(window) < 0;
  };
  const std::vector<Affine> &bounds = statement.domain.constraints();
  return std::any_of(counters.begin(), counters.end(), adds_up) ||
         std::any_of(bounds.begin(), bounds.end(), is_constant_end);
}

// Whether a parameter other than `name` makes the counter's loop longer.
bool has_other_end(const Nest &nest, const Statement &statement, const std::string &counter,
                   const std::string &name) {
  for (const Affine &bound : statement.domain.constraints())
    for (const auto &[other, factor] : bound.terms())
      if (bound.mentions(counter) && factor > 0 && other != name && nest.parameters.count(other))
        return true;
  return false;
}

// Whether the outermost loop goes over the same data again and again.
bool counts_steps(const Nest &nest, const Statement &statement) {
  std::vector<Expr> cells = statement.cells();
  return statement.loops.size() > 1 &&
         std::none_of(cells.begin(), cells.end(), [&](const Expr &cell) {
           return moves_through_memory(nest, statement, cell,
                                       nest.loops[statement.loops.front()].counter);
         });
}

// A row of constant length bounds the loops along it, if they stay inside it as they nearly always
// do. No code relies on that.
Polyhedron likely_bounds(const Nest &nest, const Statement &statement) {
  Polyhedron likely;
  for (const Expr &cell : statement.cells()) {
    std::vector<int64_t> strides = strides_of(nest.array_of(cell), cell->type.bytes());
    for (size_t d = 1; d < strides.size(); d++) {
      int64_t outer = strides[d - 1], inner = strides[d];
      if (inner <= 0 || outer <= inner) continue;
      for (const Affine &bound : statement.domain.constraints()) {
        Affine last = bound + cell->access.subscripts[d];
        if (last.terms().size() == 1 && last.terms().front().second == 1 &&
            bound.terms().size() == 2 && nest.parameters.count(last.terms().front().first))
          likely.add(-last + (outer / inner - 1));
      }
    }
  }
  return likely;
}

} // namespace

void SizeFamily::read_kinds(const Nest &nest, const Statement &statement) {
  // At a clamped border a statement does not slide, though the others in its loops do.
  Names sliding;
  for (const Statement &other : nest.statements)
    if (other.loops == statement.loops) sliding.merge(sliding_counters(nest, other));
  std::map<std::string, Affine> bands = band_positions(nest, statement);
  std::vector<std::string> counters = nest.counters(statement);
  for (const Affine &constraint : statement.domain.constraints()) {
    auto bounded = std::find_if(counters.rbegin(), counters.rend(),
                                [&](auto &counter) { return constraint.mentions(counter); });
    if (bounded == counters.rend()) continue;
    // The last column starts at `upper - lower`, which makes no length of `lower`.
    auto is_opposite = [&](const Affine &other) { return (constraint + other).is_constant(); };
    if (constraint.coefficient(*bounded) > 0 &&
        std::any_of(statement.domain.constraints().begin(), statement.domain.constraints().end(),
                    is_opposite))
      continue;
    bool is_time = *bounded == counters.front() && counts_steps(nest, statement);
    bool is_slanted = std::any_of(std::next(bounded), counters.rend(),
                                  [&](auto &counter) { return constraint.mentions(counter); });
    bool is_filter = sliding.count(*bounded) &&
                     (!is_slanted || (sliding.size() > 1 &&
                                      !is_padding_test(statement, constraint, *bounded, counters)));
    is_filter |= is_slanted && bands.count(*bounded);
    if (is_filter) most_windows_ = std::max(most_windows_, sliding.size() + bands.size());
    Kind kind = is_filter ? Kind::Window : is_time ? Kind::Steps : Kind::Length;
    // In i < n - m, j <= i + m, a large m would leave nothing of the trapezoid.
    auto is_margin = [&](const std::string &name) {
      const std::vector<Affine> &all = statement.domain.constraints();
      return is_slanted && kind == Kind::Length &&
             std::any_of(all.begin(), all.end(), [&](auto &c) { return c.coefficient(name) < 0; });
    };
    for (const auto &[name, factor] : constraint.terms())
      if (factor < 0 && kinds_.count(name) && has_other_end(nest, statement, *bounded, name))
        margins_.insert(name);
    for (const auto &[name, factor] : constraint.terms())
      if (factor > 0 && kinds_.count(name) && !is_margin(name))
        kinds_[name] = std::max(kinds_[name], kind);
  }
}

SizeFamily::SizeFamily(const Nest &nest) {
  for (const std::string &name : nest.parameters) kinds_[name] = Kind::Offset;
  size_t deepest = 0;
  for (const Statement &statement : nest.statements)
    deepest = std::max(deepest, statement.loops.size());
  // The deepest statements say most: a padding test elsewhere may mention any parameter.
  for (size_t depth = deepest; depth > 0; depth--) {
    std::map<std::string, Kind> settled = kinds_;
    for (const Statement &statement : nest.statements)
      if (statement.loops.size() == depth) read_kinds(nest, statement);
    for (const auto &[name, kind] : settled)
      if (kind != Kind::Offset) kinds_[name] = kind;
  }

  order_.assign(nest.parameters.begin(), nest.parameters.end());
  std::stable_sort(order_.begin(), order_.end(),
                   [&](auto &a, auto &b) { return kinds_[a] > kinds_[b]; });
  allowed_.resize(order_.size());
  Polyhedron context = nest.context;
  for (const Statement &statement : nest.statements) context &= likely_bounds(nest, statement);
  if (context.is_empty()) context = nest.context;
  for (size_t last = order_.size(); last-- > 0;) {
    allowed_[last] = context;
    context = context.shadow({order_[last]});
  }
}

Sizes SizeFamily::at(int64_t scale, const Sizes &chosen) const {
  double root = std::pow(scale, 0.5 / static_cast<double>(most_windows_));
  int64_t window = std::min(scale, std::max<int64_t>(3, static_cast<int64_t>(root) | 1));
  constexpr int64_t many_steps = 255; // more would only repeat the same tiles
  Sizes sizes;
  for (size_t next = 0; next < order_.size(); next++) {
    const std::string &name = order_[next];
    Kind kind = kinds_.at(name);
    int64_t wanted = kind == Kind::Offset ? 1 : kind == Kind::Window ? window : scale;
    if (kind == Kind::Steps) wanted = std::min(wanted, many_steps);
    if (kind == Kind::Length && margins_.count(name)) wanted = (wanted + 3) / 4;
    sizes[name] =
        nearest_allowed(allowed_[next], name, chosen.count(name) ? chosen.at(name) : wanted, sizes);
  }
  return sizes;
}

Names SizeFamily::counts() const {
  Names names;
  for (const auto &[name, kind] : kinds_)
    if (kind != Kind::Offset) names.insert(name);
  return names;
}

Names SizeFamily::steps() const {
  Names names;
  for (const auto &[name, kind] : kinds_)
    if (kind == Kind::Steps) names.insert(name);
  return names;
}

Sizes completed(Sizes sizes, const Nest &reshaped) {
  for (const EntryStep &step : reshaped.entry) {
    if (!reshaped.parameters.count(step.name) || sizes.count(step.name)) continue;
    Expr value = substituted(step.value, {sizes.begin(), sizes.end()});
    int64_t size =
        integer_value(value).value_or(nearest_allowed(reshaped.context, step.name, 1, sizes));
    sizes[step.name] = size;
  }
  return sizes;
}

std::map<std::string, Affine> band_positions(const Nest &nest, const Statement &statement) {
  std::map<std::string, Affine> positions;
  std::vector<std::string> counters = nest.counters(statement);
  auto among_counters = [&](const Affine &form) {
    Affine part;
    for (const std::string &counter : counters)
      part += Affine::symbol(counter, form.coefficient(counter));
    return part;
  };
  for (const Affine &low : statement.domain.constraints()) {
    Affine position = among_counters(low);
    auto inner = std::find_if(counters.rbegin(), counters.rend(),
                              [&](const std::string &counter) { return low.mentions(counter); });
    if (position.terms().size() != 2 || low.coefficient(*inner) != 1) continue;
    // In 0 <= i+u < n it is u that is short, and the sum that runs over the whole array.
    if (position.without(*inner).terms().front().second > 0) continue;
    // Nor is 0 <= i-u < n a band, where bounds of its own keep u short.
    bool has_other_side = false, slides = sliding_counters(nest, statement).count(*inner) != 0;
    for (const Affine &other : statement.domain.constraints())
      has_other_side |= among_counters(other) == -position;
    if (has_other_side && !slides) positions[*inner] = position;
  }
  return positions;
}

bool moves_through_memory(const Nest &nest, const Statement &statement, const Expr &cell,
                          const std::string &counter) {
  if (nest.array_of(cell).kind != Array::Memory) return false;
  std::map<std::string, Affine> bands = band_positions(nest, statement);
  return is_subscript_of(cell, counter) ||
         std::any_of(bands.begin(), bands.end(), [&](const auto &band) {
           return band.second.mentions(counter) && is_subscript_of(cell, band.first);
         });
}

int64_t nearest_allowed(const Polyhedron &constraints, const std::string &name, int64_t value,
                        const Sizes &others) {
  for (const Affine &constraint : constraints.constraints()) {
    int64_t factor = constraint.coefficient(name), rest = constraint.constant();
    for (const auto &[other, coefficient] : constraint.terms())
      if (other != name && others.count(other))
        rest = checked_add(rest, checked_multiply(coefficient, others.at(other)));
    if (factor > 0) value = std::max(value, -floor_divide(rest, factor));
    if (factor < 0) value = std::min(value, floor_divide(rest, -factor));
  }
  return value;
}

} // namespace looptile

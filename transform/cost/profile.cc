#include "transform/cost/profile.h"

#include "analysis/facts/dot_product.h"
#include "analysis/facts/reduction.h"
#include "analysis/poly/budget.h"
#include "transform/plan/check.h"
#include "transform/plan/packing.h"
#include "transform/reshape/support/edit.h"

#include <algorithm>
#include <cmath>

namespace looptile {
namespace {

constexpr double unbounded = 1e15;

// The values of counter `c` that the forms allow, with the others as in `point`.
std::pair<double, double> interval_of(const std::vector<Form> &forms, const Row &point, size_t c) {
  double low = -unbounded, high = unbounded;
  for (const Form &form : forms) {
    double factor = form.factors[c];
    if (factor == 0) continue;
    double limit = point[c] - form.at(point) / factor;
    if (factor > 0) low = std::max(low, std::ceil(limit));
    if (factor < 0) high = std::min(high, std::floor(limit));
  }
  return {low, high};
}

// A parameter that bounds no loop only picks among statements, such as those for an upper or a
// lower triangle. Each of them may be the one that runs, so the model counts them all.
Polyhedron without_flags(const Nest &nest, const Polyhedron &domain) {
  Names flags = nest.parameters;
  auto is_of_parameters = [](const Affine &bound, const Names &names) {
    return std::all_of(bound.terms().begin(), bound.terms().end(),
                       [&](const auto &term) { return names.count(term.first); });
  };
  for (const Statement &statement : nest.statements)
    for (const Affine &bound : statement.domain.constraints())
      if (!is_of_parameters(bound, nest.parameters))
        for (const auto &term : bound.terms()) flags.erase(term.first);
  Polyhedron rest;
  for (const Affine &bound : domain.constraints())
    if (bound.terms().empty() || !is_of_parameters(bound, flags)) rest.add(bound);
  return rest;
}

// Whether its displacement stays the same while its last subscript moves along the row.
bool has_chosen_row(const Expr &cell, const std::vector<std::string> &counters) {
  const std::vector<Affine> &subscripts = cell->access.subscripts;
  if (!is_gathered(cell) || subscripts.size() < 2 || !cells_of(cell[1]).empty()) return false;
  return std::none_of(counters.begin(), counters.end(), [&](const std::string &counter) {
    return subscripts.back().mentions(counter) && mentions(cell[1], counter);
  });
}

} // namespace

std::vector<int64_t> strides_of(const Array &array, int element_bytes) {
  std::vector<int64_t> strides;
  for (const Dimension &dimension : array.dimensions)
    strides.push_back(dimension.stride && !dimension.has_own_rows()
                          ? integer_value(dimension.stride).value_or(0)
                          : 0);
  if (array.kind == Array::Private && !strides.empty()) strides.back() = element_bytes;
  return strides;
}

StatementShape::StatementShape(const Nest &nest, const Statement &statement, bool fuses)
    : loops(statement.loops), counters(nest.counters(statement)), bounds(counters.size()),
      arithmetic(eager_arithmetic(statement, fuses)),
      idle_arithmetic(looptile::idle_arithmetic(statement, fuses)),
      cheapest_path(branching_arithmetic(statement, fuses, false)),
      dearest_path(branching_arithmetic(statement, fuses, true)), fuses(fuses),
      is_masked(!is_true(statement.target[0])),
      is_reorderable(reorderable_reduction(nest, statement)) {
  if (auto factors = dot_factors(nest, statement)) factor_bytes = factors->a->type.bytes();
  Polyhedron outer = without_flags(nest, statement.domain);
  for (size_t c = counters.size(); c-- > 0;) {
    bounds[c] = outer;
    outer = outer.shadow({counters[c]});
  }

  for (const std::string &counter : counters) {
    const std::vector<Affine> &all = statement.domain.constraints();
    is_constant.push_back(std::none_of(all.begin(), all.end(), [&](const Affine &bound) {
      return bound.mentions(counter) && bound.terms().size() > 1;
    }));
  }

  auto index_of = [&](const std::string &counter) {
    return std::find(counters.begin(), counters.end(), counter) - counters.begin();
  };
  for (const auto &[counter, position] : band_positions(nest, statement))
    bands[index_of(counter)] = index_of(position.without(counter).terms().front().first);

  std::map<std::pair<int, std::vector<Affine>>, size_t> group_of;
  auto member_for = [&](const Expr &cell) -> ReferenceGroup::Member & {
    std::vector<Affine> linear;
    std::vector<int64_t> constants;
    for (const Affine &subscript : cell->access.subscripts) {
      linear.push_back(subscript.linear_part());
      constants.push_back(subscript.constant());
    }
    auto [place, is_new] = group_of.emplace(std::pair(cell->access.array, linear), groups.size());
    if (is_new) groups.emplace_back();
    ReferenceGroup &group = groups[place->second];
    group.array = cell->access.array;
    group.kind = nest.array_of(cell).kind;
    group.bytes = cell->type.bytes();
    group.strides = strides_of(nest.array_of(cell), group.bytes);
    if (has_chosen_row(cell, counters)) {
      group.displaced_by.resize(counters.size());
      for (size_t c = 0; c < counters.size(); c++)
        if (mentions(cell[1], counters[c])) group.displaced_by[c] = 1;
    } else {
      group.is_gathered |= is_gathered(cell);
    }
    group.subscripts.assign(linear.size(), Row());
    for (size_t d = 0; d < linear.size(); d++)
      for (const std::string &counter : counters)
        group.subscripts[d].push_back(static_cast<double>(linear[d].coefficient(counter)));
    for (ReferenceGroup::Member &member : group.members)
      if (member.cell->access == cell->access && member.cell[1] == cell[1]) return member;
    return group.members.emplace_back(
        ReferenceGroup::Member{cell, reference_text(nest, cell), constants});
  };
  member_for(statement.target).is_written = true;
  member_for(statement.target).is_sure = !is_masked;
  groups.front().is_written = true;
  for (const Expr &read : statement.reads()) {
    ReferenceGroup::Member &member = member_for(read);
    member.is_read = true;
    member.is_sure |= is_true(read[0]);
    Expr packed = packed_value(statement.value, read, nest.counter_set(statement));
    member.foldable = is_masked ? 0 : count_arithmetic({packed}, fuses).operations();
    member.depth = std::max(depth_of(read, statement.value, fuses), is_masked ? 1 : 0);
  }

  const ReferenceGroup &target = groups.front();
  may_alias_target = std::any_of(groups.begin() + 1, groups.end(), [&](auto &group) {
    if (group.array == target.array)
      return std::count(group.strides.begin(), group.strides.end(), 0) > 0;
    return target.kind == Array::Memory && group.kind == Array::Memory &&
           !nest.arrays[target.array].apart_from.count(group.array);
  });

  for (const Expr &root : {statement.value, statement.target})
    visit(root, [&](const Expr &node) {
      may_be_vector &= node->type.kind != Type::Pointer && node->type.bits <= 64;
      if (node->type != index_type || node->op == Op::Cell)
        widest_bytes = std::max(widest_bytes, node->type.bytes());
    });
}

Form Profile::form_of(const Affine &form) const {
  Form result{Row(shape.counters.size()), static_cast<double>(form.constant())};
  for (const auto &[name, factor] : form.terms()) {
    auto counter = std::find(shape.counters.begin(), shape.counters.end(), name.str());
    if (counter != shape.counters.end())
      result.factors[counter - shape.counters.begin()] = static_cast<double>(factor);
    else if (auto size = sizes.find(name); size != sizes.end())
      result.constant += static_cast<double>(factor) * static_cast<double>(size->second);
  }
  return result;
}

Profile::Profile(const StatementShape &shape, const Sizes &sizes, int sample_count)
    : shape(shape), sizes(sizes), takes_arms(!sizes.count(idle_arms)) {
  size_t depth = shape.counters.size();
  WorkBudget::spend(30 + depth * sample_count / 6);
  std::vector<std::vector<Form>> bounds(depth);
  for (size_t c = 0; c < depth; c++)
    for (const Affine &constraint : shape.bounds[c].constraints())
      bounds[c].push_back(form_of(constraint));
  if (depth > 0) domain = bounds.back();

  Row lows(depth, unbounded), highs(depth, -unbounded);
  for (int number = 0; number < sample_count; number++) {
    Sample sample{Row(depth), 1.0 / sample_count};
    for (size_t c = 0; c < depth && sample.weight > 0; c++) {
      auto [low, high] = interval_of(bounds[c], sample.point, c);
      // Multiples of unrelated irrationals spread evenly, in every direction at once.
      static const double primes[] = {2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37};
      double turn = (number + 0.5) * std::sqrt(primes[c % std::size(primes)]);
      sample.point[c] = low + std::floor((turn - std::floor(turn)) * (high - low + 1));
      sample.weight *= std::max(0.0, high - low + 1);
      if (sample.weight == 0) break;
      lows[c] = std::min(lows[c], low);
      highs[c] = std::max(highs[c], high);
    }
    auto fails = [&](const Form &form) { return form.at(sample.point) < 0; };
    if (sample.weight == 0 || std::any_of(domain.begin(), domain.end(), fails)) continue;
    instances += sample.weight;
    samples.push_back(std::move(sample));
  }
  for (size_t c = 0; c < depth; c++) extents.push_back(std::max(1.0, highs[c] - lows[c] + 1));
}

Row line_lengths(const std::vector<Sample> &samples,
                 const std::function<void(const Sample &, std::vector<Form> &)> &constraints,
                 std::vector<Form> fixed) {
  constexpr size_t enough = 48;
  if (samples.empty()) return {};
  Row lines(samples.front().point.size());
  double weight = 0;
  size_t shared = fixed.size();
  for (size_t number = 0; number < std::min(enough, samples.size()); number++) {
    const Sample &sample = samples[number];
    fixed.resize(shared);
    if (constraints) constraints(sample, fixed);
    weight += sample.weight;
    for (size_t c = 0; c < lines.size(); c++) {
      auto [low, high] = interval_of(fixed, sample.point, c);
      lines[c] += sample.weight * std::max(1.0, high - low + 1);
    }
  }
  for (double &line : lines) line /= weight;
  return lines;
}

} // namespace looptile

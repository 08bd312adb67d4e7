#include "transform/reshape/bordering.h"
#include "transform/reshape/support/edit.h"
#include "transform/reshape/support/invariants.h"
#include "transform/reshape/unrolling.h"

#include <algorithm>

namespace looptile {
namespace {

// Where only some of a window's cases occur, such as `k <= 0` for the case `k + r < 0`.
std::set<Affine> ends_of_row(const Nest &nest, const LoopBody &row) {
  std::vector<Polyhedron> shadows;
  for (int s = row.first; s < row.end; s++) {
    std::vector<std::string> counters = nest.counters(nest.statements[s]);
    if (counters.size() > row.level + 1)
      shadows.push_back(nest.statements[s].domain.shadow(
          {counters.begin() + static_cast<ptrdiff_t>(row.level) + 1, counters.end()}));
  }
  std::set<Affine> ends;
  const std::string &counter = nest.loops[row.loop].counter;
  for (const Polyhedron &shadow : shadows)
    for (const Affine &bound : shadow.constraints()) {
      auto goes_beyond = [&](const Polyhedron &other) {
        return !(other & nest.context).implies(bound);
      };
      auto has_few_values = [&] {
        return std::any_of(shadow.constraints().begin(), shadow.constraints().end(),
                           [&](const Affine &other) { return (bound + other).is_constant(); });
      };
      if (bound.mentions(counter) && has_few_values() &&
          std::any_of(shadows.begin(), shadows.end(), goes_beyond))
        ends.insert(bound);
    }
  return ends;
}

// How many columns an end has, if their windows are few enough to write out.
std::optional<int64_t> columns_to_unroll(const Nest &nest, const LoopBody &row, const Affine &end) {
  constexpr int64_t most_terms = 64;
  int64_t columns = 0, window = 0;
  for (int s = row.first; s < row.end; s++) {
    const Statement &statement = nest.statements[s];
    const Polyhedron points = Polyhedron(statement.domain & nest.context).add(end);
    const std::vector<std::string> counters = nest.counters(statement);
    if (points.is_empty()) continue;
    int64_t terms = 1;
    for (size_t level = row.level; level < counters.size(); level++) {
      const Affine position = level == row.level ? end : Affine::symbol(counters[level]);
      std::optional<int64_t> low = points.minimum(position), high = points.maximum(position);
      if (!low || !high || *high - *low >= most_terms) return std::nullopt;
      if (level == row.level) columns = std::max(columns, *high + 1);
      terms *= *high - *low + 1;
    }
    window = std::max(window, terms);
  }
  return window <= most_terms ? std::optional(columns) : std::nullopt;
}

// Gives each end of a row its own copy of the loop's body. Each then has one case for each place in
// the window, so that unrolling leaves a single statement.
bool cut_ends(Nest &nest, const LoopBody &row) {
  const std::string counter = nest.loops[row.loop].counter;
  auto first = nest.statements.begin() + row.first, end = nest.statements.begin() + row.end;
  auto writes_along = [&](const Statement &statement) {
    const std::vector<Affine> &subscripts = statement.target->access.subscripts;
    return !subscripts.empty() && subscripts.back().mentions(counter);
  };
  std::set<Affine> ends =
      std::all_of(first, end, writes_along) ? ends_of_row(nest, row) : std::set<Affine>();
  if (ends.empty() || ends.size() > 2) return false;
  std::vector<Polyhedron> regions(1);
  std::set<size_t> columns; // among the regions
  for (const Affine &test : ends) {
    const Polyhedron end = Polyhedron(regions.front()).add(test);
    const std::optional<int64_t> count = columns_to_unroll(nest, row, test);
    for (int64_t column = 0; column < count.value_or(1); column++) {
      if (count) columns.insert(regions.size());
      regions.push_back(count ? Polyhedron(end).add_equal(test, column) : end);
    }
    regions.front().add(violated(test));
  }
  // The original loops can have rows that are all ends.
  Polyhedron sizes = regions.front().shadow({counter}).given(nest.context);
  for (const Affine &bound : sizes.constraints())
    if (bound.terms().size() == 1 && bound.terms().front().second > 0 &&
        nest.parameters.count(bound.terms().front().first)) {
      require_on_entry(nest, is_nonnegative(bound), "a row has more than its ends");
      nest.context.add(bound);
    }
  std::vector<Statement> copies;
  std::set<int> windows;
  for (size_t number = 0; number < regions.size(); number++) {
    const Polyhedron &region = regions[number];
    std::map<int, int> own_loops;
    for (auto statement = first; statement != end; ++statement) {
      Polyhedron domain = statement->domain & region;
      if ((domain & nest.context).is_empty()) continue;
      Statement &copy = copies.emplace_back(*statement);
      copy.domain = domain.given(nest.context);
      for (size_t level = row.level + 1; level < copy.loops.size(); level++) {
        auto [own, is_new] = own_loops.try_emplace(copy.loops[level], nest.loops.size());
        if (is_new) nest.loops.push_back(Loop(nest.loops[copy.loops[level]]));
        copy.loops[level] = own->second;
        if (columns.count(number)) windows.insert(own->second);
      }
    }
  }
  nest.statements.insert(nest.statements.erase(first, end), copies.begin(), copies.end());
  unroll_cases(nest, windows);
  return true;
}

} // namespace

bool cut_row_ends(Nest &nest) { return rewrite_loops(nest, cut_ends); }

} // namespace looptile

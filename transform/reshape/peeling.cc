#include "transform/reshape/peeling.h"

#include "transform/reshape/support/edit.h"
#include "transform/reshape/support/invariants.h"
#include "transform/reshape/unrolling.h"

#include <algorithm>

namespace looptile {
namespace {

constexpr size_t most_regions = 9, most_copies = 128;

bool has_inner_loops(const Nest &nest, const LoopBody &body) {
  return std::any_of(nest.statements.begin() + body.first, nest.statements.begin() + body.end,
                     [&](const Statement &each) { return each.loops.size() > body.level + 1; });
}

bool is_between_constants(const Nest &nest, const Statement &statement,
                          const std::string &counter) {
  const Polyhedron points = statement.domain & nest.context;
  return points.maximum(Affine::symbol(counter)) && points.minimum(Affine::symbol(counter));
}

// The loops inside a sweep along rows, if they are all windows, and some statement has a bound that
// ties a window to the sweep, or that cuts an end off the sweep.
std::optional<std::set<int>> windows_with_cases(const Nest &nest, const LoopBody &row) {
  const std::string &along = nest.loops[row.loop].counter;
  const Polyhedron &whole = nest.statements[row.first].domain;
  std::set<int> windows;
  bool has_cases = false;
  for (int s = row.first; s < row.end; s++) {
    const Statement &statement = nest.statements[s];
    const std::vector<Affine> &subscripts = statement.target->access.subscripts;
    if (subscripts.empty() || !subscripts.back().mentions(along)) return std::nullopt;
    for (const Affine &bound : statement.domain.constraints())
      has_cases |= bound.mentions(along) &&
                   !std::count(whole.constraints().begin(), whole.constraints().end(), bound);
  }
  for (int s = row.first; has_cases && s < row.end; s++)
    for (size_t level = row.level + 1; level < nest.statements[s].loops.size(); level++) {
      const int loop = nest.statements[s].loops[level];
      if (!is_between_constants(nest, nest.statements[s], nest.loops[loop].counter))
        return std::nullopt;
      windows.insert(loop);
    }
  return has_cases ? std::optional(windows) : std::nullopt;
}

// The edges of the sweep at which some statement starts or stops. Nothing if it does so elsewhere.
std::optional<std::set<Affine>> edges_of(const Nest &nest, const LoopBody &row) {
  const Polyhedron whole = nest.statements[row.first].domain & nest.context;
  std::set<Affine> edges;
  for (int s = row.first; s < row.end; s++) {
    const Polyhedron &domain = nest.statements[s].domain;
    const Polyhedron own = domain.given(whole);
    if (!(domain & nest.context).implies(whole)) return std::nullopt;
    for (const Affine &test : own.constraints()) {
      auto is_narrow = [&](const Affine &side) {
        return std::any_of(whole.constraints().begin(), whole.constraints().end(),
                           [&](const Affine &bound) { return (bound + side).is_constant(); });
      };
      if (!is_narrow(test) && !is_narrow(violated(test))) return std::nullopt;
      edges.insert(is_narrow(test) ? test : violated(test));
    }
  }
  return edges;
}

// The original loops can have the grids that are all edges.
void require_interior(Nest &nest, const Statement &sweep, const std::set<Affine> &edges) {
  Polyhedron interior = sweep.domain;
  for (const Affine &edge : edges) interior.add(violated(edge));
  const Polyhedron sizes = interior.shadow(nest.counter_set(sweep))
                               .given(nest.context & sweep.domain.shadow(nest.counter_set(sweep)));
  for (const Affine &bound : sizes.constraints()) {
    require_on_entry(nest, is_nonnegative(bound), "the grid has more than its edges");
    nest.context.add(bound);
  }
}

// The number of regions; 0 where it changes nothing.
size_t peel(Nest &nest, const LoopBody &row) {
  const std::optional<std::set<Affine>> edges = edges_of(nest, row);
  if (!edges || edges->empty() || edges->size() > most_regions || has_inner_loops(nest, row))
    return 0;
  require_interior(nest, nest.statements[row.first], *edges);
  std::vector<Polyhedron> regions{nest.statements[row.first].domain};
  for (const Affine &edge : *edges) {
    std::vector<Polyhedron> finer;
    for (const Polyhedron &region : regions)
      for (const Affine &side : {violated(edge), edge})
        if (Polyhedron part = Polyhedron(region).add(side); !(part & nest.context).is_empty())
          finer.push_back(part.given(nest.context));
    regions = std::move(finer);
    if (regions.size() > most_regions) return 0;
  }
  auto first = nest.statements.begin() + row.first, end = nest.statements.begin() + row.end;
  std::vector<Statement> copies;
  for (const Polyhedron &region : regions)
    for (auto statement = first; statement != end; ++statement)
      if ((region & nest.context).implies(statement->domain))
        copies.emplace_back(*statement).domain = region;
  if (copies.size() > most_copies) return 0;
  nest.statements.insert(nest.statements.erase(first, end), copies.begin(), copies.end());
  return regions.size();
}

} // namespace

size_t peel_edges(Nest &nest) {
  size_t regions = 0;
  for (const LoopBody &listed : loop_bodies(nest)) {
    auto body_in = [&](const Nest &whole) {
      const std::vector<LoopBody> all = loop_bodies(whole);
      auto found = std::find_if(all.begin(), all.end(),
                                [&](const LoopBody &body) { return body.loop == listed.loop; });
      return found == all.end() ? std::nullopt : std::optional(*found);
    };
    const std::optional<LoopBody> row = body_in(nest);
    const auto windows = row ? windows_with_cases(nest, *row) : std::nullopt;
    if (!windows || (windows->empty() && !edges_of(nest, *row))) continue;
    Nest peeled = nest;
    unroll_cases(peeled, windows);
    const std::optional<LoopBody> unrolled = body_in(peeled);
    const size_t count = unrolled ? peel(peeled, *unrolled) : 0;
    if (count > 0) nest = std::move(peeled);
    regions += count;
  }
  return regions;
}

} // namespace looptile

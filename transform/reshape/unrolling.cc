#include "transform/reshape/unrolling.h"

#include "transform/reshape/support/edit.h"

namespace looptile {
namespace {

constexpr int64_t most_trips = 32, most_copies = 128;

struct Trips {
  Affine first; // over outer counters and parameters
  int64_t count;
};

std::optional<Trips> trips_from(const Nest &nest, const LoopBody &body, const Affine &start) {
  Affine trip = Affine::symbol(nest.loops[body.loop].counter) - start;
  int64_t least = INT64_MAX, most = INT64_MIN;
  for (int s = body.first; s < body.end; s++) {
    Polyhedron points = nest.statements[s].domain & nest.context;
    std::optional<int64_t> high = points.maximum(trip), low = high ? points.minimum(trip) : high;
    if (!low) return std::nullopt;
    least = std::min(least, *low);
    most = std::max(most, *high);
  }
  if (checked_add(most, -least) >= most_trips) return std::nullopt;
  return Trips{start + least, most - least + 1};
}

std::optional<Trips> small_trips(const Nest &nest, const LoopBody &body) {
  if (auto trips = trips_from(nest, body, 0)) return trips;
  const std::string &counter = nest.loops[body.loop].counter;
  for (const Affine &constraint : nest.statements[body.first].domain.constraints())
    if (constraint.coefficient(counter) == 1 && constraint.terms().size() > 1)
      if (auto trips = trips_from(nest, body, -constraint.without(counter))) return trips;
  return std::nullopt;
}

bool unroll(Nest &nest, const LoopBody &body, bool drops_empty_copies) {
  if (body.level == 0) return false;
  for (int s = body.first; s < body.end; s++)
    if (nest.statements[s].loops.back() != body.loop) return false;
  std::optional<Trips> trips = small_trips(nest, body);
  const int64_t most = drops_empty_copies ? most_trips * most_copies / 4 : most_copies;
  if (!trips || trips->count * (body.end - body.first) > most) return false;
  std::vector<Statement> copies;
  for (int64_t trip = 0; trip < trips->count; trip++)
    for (int s = body.first; s < body.end; s++) {
      Statement &copy = copies.emplace_back(nest.statements[s]);
      substitute(copy, {{nest.loops[body.loop].counter, trips->first + trip}});
      copy.loops.pop_back();
      if (drops_empty_copies && (copy.domain & nest.context).is_empty()) copies.pop_back();
    }
  if (copies.size() > most_copies) return false;
  auto first = nest.statements.begin() + body.first;
  nest.statements.insert(nest.statements.erase(first, first + (body.end - body.first)),
                         copies.begin(), copies.end());
  return true;
}

} // namespace

bool unroll_small_loops(Nest &nest) {
  return rewrite_loops(
      nest, [](Nest &whole, const LoopBody &body) { return unroll(whole, body, false); });
}

bool unroll_cases(Nest &nest, const std::optional<std::set<int>> &loops) {
  bool changed = false;
  for (const LoopBody &listed : loop_bodies(nest)) {
    if (loops && !loops->count(listed.loop)) continue;
    for (const LoopBody &body : loop_bodies(nest))
      changed |= body.loop == listed.loop && unroll(nest, body, true);
  }
  return changed;
}

} // namespace looptile

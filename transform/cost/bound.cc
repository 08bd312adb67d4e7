#include "transform/cost/bound.h"

#include "transform/reshape/support/edit.h"

#include <algorithm>

namespace looptile {
namespace {

// Whether some call or division stays the same along a loop, so that a plan may do it less often.
bool may_hoist(const Nest &nest, const Statement &statement) {
  std::vector<std::string> counters = nest.counters(statement);
  bool found = false;
  visit(statement.value, [&](const Expr &node) {
    if (node->op == Op::Call || node->op == Op::Div || node->op == Op::Sqrt)
      for (const std::string &counter : counters) found |= !mentions(node, counter);
  });
  return found;
}

BodyFeatures least_body(const StatementAtStep &here, bool hoists, const Machine &machine) {
  constexpr double instances_in_pass = 1024; // so that the loop itself costs nothing
  const Arithmetic &arithmetic = here.shape().cheapest_path;
  auto turns = [&](double count, double bytes) {
    return instances_in_pass * count * std::min(1.0, bytes / machine.datapath_bytes);
  };
  double bytes = arithmetic.bytes / std::max(1.0, arithmetic.operations());
  BodyFeatures body;
  body.passes = here.instances / instances_in_pass;
  body.operations.multiplications = turns(arithmetic.multiplications, bytes);
  body.operations.additions = turns(arithmetic.additions, bytes);
  if (hoists) return body;
  body.operations.divisions =
      turns(arithmetic.divisions, arithmetic.division_bytes / std::max(1.0, arithmetic.divisions));
  body.operations.calls = instances_in_pass * arithmetic.calls;
  return body;
}

} // namespace

Features least_features(const Nest &nest, const Site &site, const Machine &machine) {
  constexpr double streams = 6; // as many as hide the latency of memory
  Features least;
  least.nest.entries = 1;
  for (const auto &[number, here] : site.statements())
    least.bodies.push_back(least_body(here, may_hoist(nest, nest.statements[number]), machine));
  Footprint data;
  for (const auto &[array, footprint] : footprints_of(site.left_to_gcc(), machine))
    if (!nest.arrays[array].dead_after) data += footprint;
  for (size_t level = 0; level < std::min(machine.caches.size(), most_cache_levels); level++)
    least.nest.traffic[level].add(
        {data.bytes, data.written, 0, 0, data.bytes / streams},
        1 - kept_share(data.bytes, static_cast<double>(machine.caches[level].size)));
  return least;
}

} // namespace looptile

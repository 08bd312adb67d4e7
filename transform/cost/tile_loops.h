// The loops around one statement's register tile: how often it runs whole, in remainders and along
// slanted edges, and how often each loop starts.
#pragma once

#include "analysis/machine/machine.h"
#include "transform/cost/features.h"
#include "transform/cost/site.h"

namespace looptile {

// A level that picks points, and how the counters change when it alone moves on by one.
struct TileAxis {
  const Level *level;
  Row move;
  int copies, lanes; // as far as the extent fills them
  double trips;
  bool is_loop; // in the code: its length is not a constant that one strip covers
};

// Innermost first.
std::vector<TileAxis> axes_of(const StatementAtStep &here, const Machine &machine);

// Fills in the passes, starts and exits, for this many of the statement's instances.
void count_loops(BodyFeatures &body, const StatementAtStep &here, const std::vector<TileAxis> &axes,
                 double instances, const Machine &machine);

// The share of the instances that no whole strip of a lean step holds.
double share_left_by_lean_steps(const std::vector<TileAxis> &axes);

// The share of the instances that lie in tiles which a slanted bound cuts through.
double slanted_share(const StatementAtStep &here, const std::vector<TileAxis> &axes);

} // namespace looptile

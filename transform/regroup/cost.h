// What a layout costs: the cycles that the program's visits spend on its tables.
#pragma once

#include "analysis/machine.h"
#include "transform/regroup/affinity.h"

namespace looptile::regroup {

// Data no larger than this is near enough to the core that its layout does not matter.
int64_t near_cache_bytes(const Machine &machine);

class CostModel {
public:
  // `footprint` is the size of the data that competes for the caches. It is one figure for all the
  // layouts compared, so that a layout's cost is the sum of its tables' costs.
  CostModel(const Machine &machine, const Usage &usage, const std::vector<Visit> &visits,
            int64_t footprint);

  double cycles(const Table &table) const;
  double cycles(const Layout &layout) const;
  // A unit-stride vector loop, other than a single fill or read-out, that `table` would give a
  // longer stride; or null.
  const Visit *slowed_vector_loop(const Table &table) const;
  bool is_visited_at_random(const Table &table) const;

private:
  double cycles(const Table &table, const Visit &visit) const;
  double lines_touched(const Table &table, const Visit &visit) const;
  bool keeps_vectors(const Table &table, const Slot &slot) const;

  const Machine &machine;
  const Usage &usage;
  const std::vector<Visit> &visits;
  int64_t line;
  double streamed_line = 0; // cycles
};

} // namespace looptile::regroup

// Filters whose window is cut off, clamped or mirrored at the borders of the image:
//
//   for i: for u in -r .. r: if (0 <= i+u < n) y[i] += ..
//     =>   for i in r .. n-1-r: for u in -r .. r: y[i] += ..;   then the two borders, as they stand
#pragma once

#include "transform/schedule/partial_schedule.h"

namespace looptile {

struct Bordered {
  Candidates plans;
  bool has_thin_borders = false; // so that no plan for the whole can do better
};

Bordered split_off_borders(const PartialSchedule &partial);

// After `bordering`, the two ends of each row read rows that are chosen as they run. They stay as
// they are written, in loops of their own. Nothing where the components are not of that kind.
Candidates with_plain_row_ends(const PartialSchedule &partial,
                               const std::vector<std::set<int>> &components);

} // namespace looptile

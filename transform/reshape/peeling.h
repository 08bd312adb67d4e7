// A small window whose terms have cases at the edges of the grid becomes one statement for the
// interior, and one for each edge and corner:
//
//   for u in -1..1:  0 <= i+u < n:  s[i] += a[i+u]        i = 0:        s[i] += a[i] + a[i+1]
//                                                    =>   0 < i < n-1:  s[i] += a[i-1] + a[i] +
//                                                    a[i+1]
//                                                         i = n-1:      s[i] += a[i-1] + a[i]
//
// That is what the same stencil lifts as where its terms are written out.
#pragma once

#include "analysis/nest/nest.h"

namespace looptile {

// Only unrolls and copies the statements, for merge_updates() to join. Returns the number of copies
// that each sweep has become, summed over the sweeps.
size_t peel_edges(Nest &nest);

} // namespace looptile

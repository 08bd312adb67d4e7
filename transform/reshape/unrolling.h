// Full unrolling of inner loops with small constant trip counts (Rule 18).
//
//   sum[i] = 0;
//   for k in 0..2: sum[i] += in[i+k] * w[k];    =>    out[i] = (in[i] + in[i+2] + 2*in[i+1]) / 4;
//   out[i] = sum[i] / 4;
//
// The copies keep their order. Tables fold, and the updates merge, as in normalise().
#pragma once

#include "analysis/nest/nest.h"

namespace looptile {

// Only copies the statements; tells whether it found a loop to unroll.
bool unroll_small_loops(Nest &nest);

// The same where each statement holds in a few iterations only, for these loops or for all.
bool unroll_cases(Nest &nest, const std::optional<std::set<int>> &loops = std::nullopt);

} // namespace looptile

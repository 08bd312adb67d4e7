// The loops of a Source as they stand after the outermost one has run a few iterations.
#pragma once

#include "analysis/lifting/source.h"

namespace looptile::lifting {

// Gives the Carried steps of loop 0 the first values that they have after `iterations`. Those that
// cannot be worked out, such as data, become Inputs; returns the Carried step of each such Input.
std::map<int, int> resume_after(Source &source, int iterations);

} // namespace looptile::lifting

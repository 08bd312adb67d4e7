// The loops of a Source as they stand after the outermost one has run a few iterations.
#pragma once

#include "analysis/lifting/source.h"

namespace looptile::lifting {

// Gives the Carried steps of loop 0 the first values that they have after `iterations`. Those that
// cannot be worked out, such as data, become Inputs; returns the Carried step of each such Input.
std::map<int, int> resume_after(Source &source, int iterations);

// Bounds loop 0 by the iterations that it runs before a Detour, or an Exit that no array decides,
// and drops those steps. With any other Exit the loop has an EarlyExit, and the entry then requires
// `fewest_speculated` iterations. Throws a Refusal where a Detour cannot be foreseen.
void look_ahead(Source &source, const SourceOracle &oracle, int fewest_speculated);

} // namespace looptile::lifting

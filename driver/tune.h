// One tuning session, from the first build to the table.
#pragma once

#include "driver/options.h"

namespace looptile::tuner {

// Measures plain GCC and the default, searches until only the time for the finals is left, re-times
// the finalists in turn, and leaves the winner built. The response file and the log are brought up
// to date after every trial.
//
// Returns the signal that interrupted it, or 0. Throws Error.
int tune(const Options &options);

} // namespace looptile::tuner

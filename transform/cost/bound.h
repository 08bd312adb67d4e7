// What no plan can go below, which tells of most hopeless nests without a search.
#pragma once

#include "transform/cost/plan_features.h"

namespace looptile {

// The arithmetic in full vectors, and one fetch of the data that no cache keeps.
Features least_features(const Nest &nest, const Site &site, const Machine &machine);

} // namespace looptile

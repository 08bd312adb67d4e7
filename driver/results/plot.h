// Draws measured time against the model's rank, with a panel for each of the most tried nests.
// A good model gives points that rise from left to right.
#pragma once

#include "driver/search/history.h"

namespace looptile::tuner {

std::string plot_svg(const History &history);

} // namespace looptile::tuner

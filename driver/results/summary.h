// Trials and results in words.
#pragma once

#include "driver/search/history.h"

namespace looptile::tuner {

// "0.0213 s", or the bare metric.
std::string figure_text(const History &history, double figure);
// "variant 7 (prog.c:12 in f: rank 5): 0.0213 s"
std::string trial_line(const History &history, size_t index);
// "best 0.0213 s, 1.12x the default"
std::string best_so_far(const History &history);

// The table of plain GCC, the default and the winner, then the winner's plans and the faults.
std::string summary(const History &history);

} // namespace looptile::tuner

// Which trials are fastest, and whether a lead is more than noise.
#pragma once

#include "driver/search/history.h"

namespace looptile::tuner {

// All of these take a trial that has run at least once. They read its figures from the final rounds
// where it has any: those were taken side by side with its rivals', and did not select it.

// The median; of two middle figures the better, since a disturbance only ever slows a run.
double typical_figure(const History &history, const Trial &trial);
// Proportional to time, whichever way the metric points.
double cost_of(const History &history, const Trial &trial);
// As a fraction of the typical figure: the interquartile range, or the whole range of a few runs.
double spread_of(const History &history, const Trial &trial);

// The trials that passed with the plugin, fastest first.
std::vector<size_t> fastest_trials(const History &history);

// The default, the few fastest others, and plain GCC if it stands a chance.
std::vector<size_t> finalists(const History &history);

// The default, unless another trial leads it by more than the spread of either. In the same way,
// plain GCC wins only by a clear lead, or when nothing else passed.
size_t winner(const History &history);

} // namespace looptile::tuner

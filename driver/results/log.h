// A History as versioned JSON, for --log and --resume. docs/tuning.md lists the keys.
#pragma once

#include "driver/search/history.h"

namespace looptile::tuner {

// Leaves out pending trials.
std::string print_log(const History &history);

// Throws Error, naming `origin`, unless the result is fit for the search and all the results.
History parse_log(const std::string &text, const std::string &origin);

} // namespace looptile::tuner

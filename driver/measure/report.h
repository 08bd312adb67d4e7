// What the plugin's report=FILE says about one build.
#pragma once

#include "driver/search/history.h"

namespace looptile::tuner {

struct Report {
  bool is_empty = true;
  std::map<std::string, TunableNest> nests; // those that have plans
  Plans applied;                            // to each of them
  std::vector<std::string> refusals;        // "FILE:LINE: reason; remedy", for the others
  std::set<Regrouping> regroupings;         // the choices that would change this build
};

// Skips the lines and keys that it does not know. Throws Error for another version of the format.
Report parse_report(const std::string &text);

} // namespace looptile::tuner

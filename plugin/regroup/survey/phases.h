// From the uses in a function to the phases and references that the choice of layout rests on.
#pragma once

#include "plugin/regroup/survey/uses.h"

namespace looptile::regroup {

// How often a function runs, going by the call graph.
struct CallCount {
  double calls = 1;
  bool known = true;
};

class CallCounts {
public:
  CallCount of(cgraph_node *function);

private:
  std::map<int, CallCount> counts; // by the node's uid
};

// Adds the current function's phases to `usage`, with its references to the candidates that have
// not been refused.
void add_phases(Usage &usage, const Candidates &candidates, const FunctionUses &found,
                CallCount count);

} // namespace looptile::regroup

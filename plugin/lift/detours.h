// The parts of a loop, or of a function, that only some iterations or calls take and that no nest
// could hold: `if (step % interval == 0) report(...)`. The Reader leaves them out, and the original
// loop runs each iteration that takes one.
#pragma once

#include "plugin/gcc.h"

namespace looptile::lifting {

struct Detours {
  std::set<basic_block> blocks;
  // The edges into them. Each has a function that is called there, or null for a periodic task.
  std::map<edge, gimple *> ways;
};

// None where every way through the loop takes one. The root of the loop tree is the whole function.
Detours detours_in(class loop *loop);

// Whether every way through it holds what no nest can.
bool is_impassable(class loop *loop);

} // namespace looptile::lifting

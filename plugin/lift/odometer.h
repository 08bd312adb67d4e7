// OpenMP's `collapse` makes one loop of several, whose counters then turn like an odometer's
// digits:
//
//   do { body; if (++count >= end) break; if (++j >= m) j = 0, i++; } while (true);
//
// The Reader takes it for the loops that it was, for the whole rows of a thread's share.
#pragma once

#include "plugin/gcc.h"

namespace looptile::lifting {

struct Odometer {
  struct Digit {
    gphi *phi;
    // It starts again at `reset` once it has been `limit + beyond - 1`. Null for the outermost.
    tree reset = NULL_TREE, limit = NULL_TREE;
    int beyond = 0;
  };
  std::vector<Digit> digits; // innermost first
  gphi *count = nullptr;
  tree end = NULL_TREE;
  edge exit = nullptr;
  std::set<basic_block> turning; // the blocks after the exit's
  std::map<gphi *, tree> others; // the other PHIs of the header, and their next values
};

std::optional<Odometer> odometer_of(class loop *loop);

} // namespace looptile::lifting

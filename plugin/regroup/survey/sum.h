// Integer values as linear sums of SSA names.
#pragma once

#include "plugin/gcc.h"

namespace looptile::regroup {

struct Summand {
  tree value = NULL_TREE;
  int64_t factor = 0;
  int64_t extent = 0; // the language promises 0 <= value < extent; 0 where it promises nothing
};

// All arithmetic wraps at the width of an address, and the results are read as signed.
struct Sum {
  std::vector<Summand> summands;
  int64_t constant = 0;

  void add(tree value, int64_t factor, int64_t extent = 0);
  void add(const Sum &other, int64_t factor);
};

int64_t wrapping_product(int64_t a, int64_t b);
int64_t wrapping_sum(int64_t a, int64_t b);

// The definition of `name` as a sum of its operands, if it is one where nothing overflows.
std::optional<Sum> linear_definition(tree name);

// A pointer offset in terms of values that are no sums themselves. This is exact. It must go all
// the way down, because GCC writes p[i - 1] as p + (i + 2^62 - 1) * 4.
std::optional<Sum> expand_offset(tree offset);

} // namespace looptile::regroup

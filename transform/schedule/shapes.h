// The spread of sizes over which plans are compared: all loops long together, from tiny to beyond
// the caches; each loop short in turn, in cache and out of it; and pairs of short loops.
#pragma once

#include "transform/cost/plan_features.h"

namespace looptile {

struct Shape {
  Sizes sizes;
  double weight;         // those of a spread add up to 1
  bool is_usual = false; // no loop is short, and the data is not tiny
};

class Shapes {
public:
  enum Detail { Rough, Full };

  Shapes(const Nest &lifted, const Machine &machine);

  // Beyond the caches, but not absurdly so. The search looks at these.
  const Sizes &large() const { return large_; }
  // With only the chosen parameters set, or only they short.
  Sizes large_with(const Sizes &chosen) const;
  // The trip counts that the new code can test.
  const Names &counts() const { return counts_; }

  // A few, for choosing the arms; and many, for telling where each one wins.
  const std::vector<Shape> &coarse() const { return coarse_; }
  std::vector<Shape> fine(Detail detail) const;

private:
  std::vector<Shape> find_coarse() const;
  int64_t scale_within(double bytes, const Sizes &chosen) const;
  double bytes_in_cache() const;
  double bytes_beyond_caches() const;

  const Machine &machine_;
  SizeFamily family_;
  std::vector<StatementShape> statements_;
  Names counts_;
  Sizes fixed_; // the steps of a loop that may end early, which no test can know
  int64_t scale_;
  Sizes large_;
  std::vector<Shape> coarse_;
};

} // namespace looptile

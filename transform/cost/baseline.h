// The loops as they stand, and what GCC would make of them: the code that a plan has to
// beat. It is counted as any plan is.
#pragma once

#include "transform/cost/plan_features.h"
#include "transform/cost/vectoriser.h"

namespace looptile {

// For these statements, inside their outer `depth` loops. Always legal.
Step source_order(const Nest &nest, const std::set<int> &statements, size_t depth = 0);

// Whether the nest only fills and copies rows, with no array in two statements. GCC hands those to
// memset and memmove, which no plan beats.
bool only_fills_and_copies(const Nest &nest, const Site &site);

class Baseline {
public:
  Baseline(const Nest &nest, const Site &site, const Machine &machine, Vectoriser vectoriser);

  // The site is of the same nest, at any sizes.
  Features features_at(const Site &site) const;

private:
  const Machine &machine_;
  Step order_; // with short loops unrolled, and innermost ones vectorised
  bool vectorises_unrolled_loops_ = false;
  bool skips_loops_ = false; // by a test of data
};

} // namespace looptile

// One way to run a whole nest.
#pragma once

#include "transform/schedule/nest_variant.h"

namespace looptile {

struct Entry {
  NestVariant *variant;
  Step root;
  double score; // 1 is the loops as they stand

  Plan plan() const { return {variant->reshapes(), {{{}, without_idle_defines(root)}}}; }
};

} // namespace looptile

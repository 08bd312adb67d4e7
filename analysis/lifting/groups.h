// The references to memory that share a base, on their way to becoming arrays.
#pragma once

#include "analysis/lifting/attempt.h"
#include "analysis/lifting/shape/shape.h"

namespace looptile::lifting {

struct Use {
  size_t statement;
  int reference;
  Expr cell;
  bool is_write;
  std::vector<OffsetUse> levels;
  Affine row = {}; // of a packed triangle
};

struct Group {
  Expr base;
  Polynomial shift;
  std::vector<Use> uses;
  int64_t square = 0; // see Dimension
  Polynomial row_stride = {};
};

inline std::vector<OffsetUse> offsets_at(const Group &group, size_t level) {
  std::vector<OffsetUse> offsets;
  for (const Use &use : group.uses) offsets.push_back(use.levels[level]);
  return offsets;
}

// Has the entry require the likely values of strides and lower bounds, and puts them into the
// offsets. Returns ShapeHints::ranks.
std::map<std::string, int> version_layouts(Attempt &attempt, std::vector<Group> &groups);

} // namespace looptile::lifting

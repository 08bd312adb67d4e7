// Shape recovery: from the byte offsets at which a nest uses one pointer to dimensions and
// subscripts.
//
//   8*i*n + 8*n - 8*j - 8   and   8*i*n + 8*j,   for 0 <= j < n
//   become [i][n-1-j] and [i][j], with strides 8*n and 8.
//
// The result always gives the same addresses. Whether its rows are really apart is a guess, which
// the guard tests for every written array.
#pragma once

#include "analysis/lifting/shape/polynomial.h"
#include "analysis/poly/polyhedron.h"

namespace looptile {

struct OffsetUse {
  Polynomial bytes; // over counters and parameters; no term has two counters
  Polyhedron domain;
  Names counters;
  int size = 1;
  bool is_member = false;           // of a structure, or a part of a complex number
  std::set<int64_t> row_bytes = {}; // the sizes of the array types that the source indexes
  Names outputs = {};               // the counters that move the target of its statement
};

struct ShapeHints {
  // Of two parameters that are strides, the one of higher rank is the outer.
  std::map<std::string, int> ranks = {};
  // The base cannot take a share of the offsets, as in the rows of a row table.
  bool base_is_fixed = false;
};

struct ArrayShape {
  // bytes = shift + the sum of subscripts times strides + field
  struct Place {
    std::vector<Affine> subscripts;
    int64_t field = 0;
    Polynomial shift = {}; // over parameters; uses with different shifts are different arrays
  };
  std::vector<Polynomial> strides; // outermost first
  std::vector<Place> places;       // one for each use
};

ArrayShape recover_shape(const std::vector<OffsetUse> &uses, const ShapeHints &hints = {});

// The s of in[(y*s + r) * width + x*s + q], which scales a step along the rows and one across them.
// The width does much the same, but scales no output against a window.
std::optional<std::string> sampling_stride(const std::vector<OffsetUse> &uses);

// The parameter that is probably the distance between neighbours, as in x[i * step], where no use
// has a constant stride and nothing shows the parameter to be the length of a row.
std::optional<std::string> likely_unit_stride(const std::vector<OffsetUse> &uses,
                                              const ShapeHints &hints = {});

} // namespace looptile

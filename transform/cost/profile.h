// A statement in numbers: its instances at some sizes, its references, and its arithmetic.
#pragma once

#include "transform/cost/arithmetic.h"
#include "transform/cost/sizes.h"

namespace looptile {

using Row = SmallVector<double, 6>; // one number for each counter

inline double dot(const Row &a, const Row &b) {
  double sum = 0;
  for (size_t c = 0; c < a.size(); c++) sum += a[c] * b[c];
  return sum;
}

// An affine form at some sizes.
struct Form {
  Row factors;
  double constant = 0;

  double at(const Row &point) const { return dot(factors, point) + constant; }
};

// An instance that stands for `weight` of them.
struct Sample {
  Row point;
  double weight;
};

// Bytes, or 0 where that is known only at run time.
std::vector<int64_t> strides_of(const Array &array, int element_bytes);

// References to one array whose subscripts differ only by constants.
struct ReferenceGroup {
  struct Member {
    Expr cell;
    std::string text; // as a Pack step names it
    std::vector<int64_t> constants;
    bool is_read = false, is_written = false;
    bool is_sure = false; // some access to it has no mask, so it may be kept in a register
    int depth = 0;        // operations between its value and the statement's
    double foldable = 0;  // operations that a packed copy would do instead
  };
  int array = 0;
  std::vector<Row> subscripts;
  std::vector<int64_t> strides;
  std::vector<Member> members;
  int bytes = 0;
  bool is_written = false, is_gathered = false;
  // Where counters and not data displace it, as they do a wrapped row: 1 for each of those.
  Row displaced_by;
  Array::Kind kind = Array::Memory;
  size_t users = 0; // the nest's statements that touch the array
};

// What does not depend on the sizes.
struct StatementShape {
  StatementShape(const Nest &nest, const Statement &statement, bool fuses);

  std::vector<int> loops;
  std::vector<std::string> counters;
  std::vector<Polyhedron> bounds; // of each counter, over those before it
  std::vector<bool> is_constant;  // whether those are numbers
  std::map<size_t, size_t> bands; // for a counter that keeps near an outer one, that one
  std::vector<ReferenceGroup> groups;
  Arithmetic arithmetic;                  // with all of its arms
  Arithmetic idle_arithmetic;             // where no lane takes a costly one
  Arithmetic cheapest_path, dearest_path; // as GCC has it, with a branch for each test
  bool fuses = false;
  int widest_bytes = 1; // of any value
  bool may_be_vector = true;
  bool is_masked = false;
  bool is_reorderable = false;
  bool may_alias_target = false; // as far as GCC can tell, some other reference does
  int factor_bytes = 0;          // where it is a widening dot product
};

struct Profile {
  Profile(const StatementShape &shape, const Sizes &sizes, int sample_count);

  Form form_of(const Affine &form) const;

  const StatementShape &shape;
  Sizes sizes;
  std::vector<Form> domain;
  std::vector<Sample> samples;
  bool takes_arms; // rather than find them idle
  double instances = 0;
  Row extents; // of the box around the instances
};

// For each counter, the mean length of the line through a sample that `constraints(sample)` allows.
Row line_lengths(const std::vector<Sample> &samples,
                 const std::function<void(const Sample &, std::vector<Form> &)> &constraints,
                 std::vector<Form> fixed);

} // namespace looptile

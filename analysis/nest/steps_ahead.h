// A value of a Nest's entry: how many iterations a loop runs before it ends, or does something that
// the Nest leaves out. The few scalars that decide this run ahead on their own.
#pragma once

#include "analysis/nest/expr.h"

namespace looptile {

struct StepsAhead {
  // A loop that data ends may be far shorter than its limit, so the count stops here.
  static constexpr int64_t most = 4096;

  struct Scalar {
    Expr first, next;
  };
  Expr goes_on; // through the present iteration
  std::vector<Scalar> scalars;

  // The Symbol for a scalar's value as an iteration starts.
  static Expr current(size_t scalar, Type type);
  // What a value of the present iteration is in the first.
  Expr at_first(const Expr &value) const;

  // It is only ever a whole EntryStep.
  Expr as_value() const;
  static std::optional<StepsAhead> of(const Expr &value);
};

} // namespace looptile

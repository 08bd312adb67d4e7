// Convex sets of integer points over named symbols. isl answers every question about them that
// is not plain (elimination.h); the names spare callers from aligning isl's spaces. Any question
// may throw Cause::Budget (budget.h).
#pragma once

#include "analysis/poly/affine.h"

#include <optional>
#include <set>
#include <vector>

namespace looptile {

using Names = std::set<std::string>;

// The points where every constraint is >= 0. An equality is two constraints.
class Polyhedron {
public:
  Polyhedron() = default; // every point
  Polyhedron(std::initializer_list<Affine> constraints);

  const std::vector<Affine> &constraints() const { return constraints_; }
  bool is_universe() const { return constraints_.empty(); }
  Names symbols() const;

  Polyhedron &add(Affine nonnegative);
  Polyhedron &add_equal(const Affine &a, const Affine &b);
  Polyhedron &add_between(const Affine &low, const Affine &value, const Affine &high);
  Polyhedron &operator&=(const Polyhedron &other);
  friend Polyhedron operator&(Polyhedron a, const Polyhedron &b) { return std::move(a &= b); }
  friend bool operator==(const Polyhedron &a, const Polyhedron &b) {
    return a.constraints_ == b.constraints_;
  }
  Polyhedron substituted(const Affine::Substitution &values) const;

  bool is_empty() const;
  bool implies(const Affine &nonnegative) const;
  bool implies(const Polyhedron &other) const;
  // Nothing where the value is unbounded or the set is empty.
  std::optional<int64_t> minimum(const Affine &value) const;
  std::optional<int64_t> maximum(const Affine &value) const;

  // The shadow on the other symbols, which may hold points that the exact projection lacks.
  Polyhedron shadow(const Names &removed) const;
  // The projection on the other symbols, if it is itself a polyhedron.
  std::optional<Polyhedron> projection(const Names &removed) const;
  // The constraints that remain to be tested where `known` holds.
  Polyhedron given(const Polyhedron &known) const;
  // Disjoint non-empty pieces that make up this set less the other.
  std::vector<Polyhedron> minus(const Polyhedron &other) const;
  // Whether the union of the parts holds every point of this set.
  bool is_covered_by(const std::vector<Polyhedron> &parts) const;

  std::string str() const; // "i >= 0, n-1 >= i"

private:
  std::vector<Affine> constraints_; // sorted, in lowest terms, one for each direction
};

// The negation of `nonnegative >= 0`.
inline Affine violated(const Affine &nonnegative) { return -nonnegative - 1; }

} // namespace looptile

#include "analysis/poly/shadows.h"

#include "analysis/poly/budget.h"

#include <algorithm>

namespace looptile {
namespace {

// Beyond this, isl's removal of redundant constraints pays.
constexpr size_t most_combinations = 16;

// The constraints on one symbol.
struct Bounds {
  SmallVector<const Affine *, 8> lower, upper;
  const Affine *equality = nullptr; // with a coefficient of 1

  Bounds(const Polyhedron &points, const std::string &name) {
    for (const Affine &constraint : points.constraints())
      if (int64_t factor = constraint.coefficient(name))
        (factor > 0 ? lower : upper).push_back(&constraint);
    for (const Affine *low : lower)
      for (const Affine *high : upper)
        if (low->constant() == -high->constant() && low->coefficient(name) == 1 && *low == -*high)
          equality = low;
  }

  size_t combinations() const { return equality ? 0 : lower.size() * upper.size(); }
};

Polyhedron without(const Polyhedron &points, const std::string &name, const Bounds &bounds) {
  WorkBudget::spend(points.constraints().size() / 2 + bounds.combinations());
  Polyhedron rest;
  for (const Affine &constraint : points.constraints())
    if (int64_t factor = constraint.coefficient(name); factor == 0)
      rest.add(constraint);
    else if (bounds.equality)
      rest.add(Affine(constraint).add(*bounds.equality, -factor));
  if (bounds.equality) return rest;
  for (const Affine *low : bounds.lower)
    for (const Affine *high : bounds.upper)
      rest.add((*low * -high->coefficient(name)).add(*high, low->coefficient(name)));
  return rest;
}

} // namespace

Polyhedron quick_shadow(Polyhedron points, const Names &removed) {
  for (Names left = removed; !left.empty();) {
    auto cheapest = std::min_element(left.begin(), left.end(), [&](auto &a, auto &b) {
      return Bounds(points, a).combinations() < Bounds(points, b).combinations();
    });
    Bounds bounds(points, *cheapest);
    if (bounds.combinations() > most_combinations) return points.shadow(left);
    points = without(points, *cheapest, bounds);
    left.erase(cheapest);
  }
  return points;
}

// Between bounds with coefficients of 1, a real solution means an integer one.
std::optional<Polyhedron> quick_projection(const Polyhedron &points, const Names &removed) {
  Polyhedron left = points;
  for (const std::string &name : removed) {
    Bounds bounds(left, name);
    auto is_steep = [&](const Affine *bound) { return std::abs(bound->coefficient(name)) > 1; };
    if (bounds.combinations() > most_combinations ||
        (!bounds.equality && std::any_of(bounds.lower.begin(), bounds.lower.end(), is_steep) &&
         std::any_of(bounds.upper.begin(), bounds.upper.end(), is_steep)))
      return points.projection(removed);
    left = without(left, name, bounds);
  }
  return left;
}

} // namespace looptile

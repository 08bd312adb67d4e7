#include "transform/lower/bounds.h"

#include "analysis/poly/shadows.h"

#include <algorithm>

namespace looptile {
namespace {

Expr joined(Op op, const Expr &so_far, const Expr &next) {
  return so_far ? binary(op, so_far, next) : next;
}

// Over the variable and the scope's own, less what the scope knows.
Polyhedron shadow_of(const Scope &scope, const Piece &piece, const std::string &variable,
                     const Affine &form, bool across_tile) {
  Polyhedron points = Polyhedron(piece.domain).add_equal(Affine::symbol(variable), form);
  Names removed = piece.open;
  if (across_tile)
    for (const Strip &strip : scope.tile) {
      points &= strip.box();
      removed.insert(strip.offset);
    }
  return quick_shadow(std::move(points), removed).given(scope.known);
}

// The piece's bounds on `variable`, tightened so that they hold across the whole of any small
// window that a padding test cuts. The loops over the window then need no tests of their own.
Polyhedron across_windows(const Scope &scope, Piece piece, const std::string &variable,
                          const std::string &axis) {
  constexpr int64_t small_window = 16;
  piece.fix(axis, Affine::symbol(variable));
  Names windows = piece.open;
  for (const Affine &subscript : piece.subscripts(piece.target))
    for (const auto &term : subscript.terms()) windows.erase(term.first);
  // A window's own bounds do not move with the output.
  auto own_end = [&](const std::string &window, int64_t sign) -> std::optional<Affine> {
    auto is_fixed = [&](const auto &term) {
      return term.first == window || (term.first.str()[0] != '_' && !piece.open.count(term.first));
    };
    for (const Affine &bound : piece.domain.constraints())
      if (bound.coefficient(window) == sign &&
          std::all_of(bound.terms().begin(), bound.terms().end(), is_fixed))
        return bound.without(window) * -sign;
    return std::nullopt;
  };
  Polyhedron tests;
  for (const std::string &window : windows) {
    std::optional<Affine> low = own_end(window, 1), high = own_end(window, -1);
    if (!low || !high || (windows.size() == 1 && !scope.known.implies(*low + small_window - *high)))
      continue;
    Polyhedron both_sides;
    for (const Affine &bound : piece.domain.constraints()) {
      Affine worst = bound.substituted({{window, bound.coefficient(window) > 0 ? *low : *high}});
      auto is_open = [&](const auto &term) { return piece.open.count(term.first); };
      if (bound.mentions(window) && bound.mentions(variable) &&
          std::none_of(worst.terms().begin(), worst.terms().end(), is_open))
        both_sides.add(worst);
    }
    // With one side only it is a triangle.
    if (both_sides.constraints().size() > 1) tests &= both_sides;
  }
  return tests;
}

// The constraints that hold for all of the shadows, each loosened by a constant where that helps.
Polyhedron common_constraints(const std::vector<Polyhedron> &shadows, const Polyhedron &known) {
  Polyhedron common;
  std::set<Affine> tried;
  for (const Polyhedron &shadow : shadows)
    for (const Affine &constraint : shadow.constraints()) {
      if (!tried.insert(constraint.linear_part()).second) continue;
      std::optional<Affine> loosest = constraint;
      for (const Polyhedron &other : shadows) {
        Polyhedron points = other & known;
        if (points.implies(*loosest)) continue;
        // Far beyond that, the bound comes from a parameter's type, not from a loop.
        constexpr int64_t most_slack = 1024;
        std::optional<int64_t> least = points.minimum(*loosest);
        loosest = least && *least >= -most_slack ? std::optional(*loosest - *least) : std::nullopt;
        if (!loosest) break;
      }
      if (loosest) common.add(*loosest);
    }
  return common.given(known);
}

} // namespace

Range hull_of(const Scope &scope, const std::string &variable,
              const std::function<std::vector<Affine>(const Piece &)> &forms) {
  std::vector<Polyhedron> shadows;
  for (const Piece &piece : scope.pieces)
    for (const Affine &form : forms(piece)) {
      Polyhedron shadow = shadow_of(scope, piece, variable, form, true);
      if (!std::count(shadows.begin(), shadows.end(), shadow) && !(shadow & scope.known).is_empty())
        shadows.push_back(std::move(shadow));
    }
  if (shadows.empty()) return {variable, {-1}, index_constant(0), index_constant(-1), truth(false)};
  if (shadows.size() > 1) {
    Range hull = range_of(common_constraints(shadows, scope.known), variable);
    Expr low, high;
    for (const Polyhedron &shadow : shadows) {
      Range own = range_of(shadow, variable);
      if (!own.low || !own.high) throw Refusal{Cause::Plan, "a loop has no bound"};
      low = joined(Op::Min, low, own.low);
      high = joined(Op::Max, high, own.high);
    }
    // A shared constant may be no more than the limit of a parameter's type.
    auto is_tight = [](const Expr &shared, const Expr &own) {
      return shared && (!integer_value(shared) || integer_value(own) ||
                        std::abs(*integer_value(shared)) < coefficient_limit);
    };
    if (!is_tight(hull.low, low)) hull.low = hull.low ? binary(Op::Max, hull.low, low) : low;
    if (!is_tight(hull.high, high)) hull.high = hull.high ? binary(Op::Min, hull.high, high) : high;
    return hull;
  }
  Range hull = range_of(shadows.front(), variable);
  if (!hull.low || !hull.high) throw Refusal{Cause::Plan, "a loop has no bound"};
  return hull;
}

Range hull_of(const Scope &scope, const std::string &variable, const std::string &axis) {
  return hull_of(scope, variable,
                 [&](const Piece &piece) { return std::vector{piece.axes.at(axis)}; });
}

std::vector<Polyhedron> cores_of(const Scope &scope, const Range &hull, const std::string &axis,
                                 int64_t width, bool is_innermost) {
  std::vector<const Piece *> by_weight;
  for (const Piece &piece : scope.pieces) by_weight.push_back(&piece);
  std::stable_sort(by_weight.begin(), by_weight.end(),
                   [](const Piece *a, const Piece *b) { return a->open.size() > b->open.size(); });

  Polyhedron inside = scope.known & hull.facts;
  Affine here = Affine::symbol(hull.variable);
  auto spans = [&](const Polyhedron &tests, int64_t count) {
    Polyhedron points = tests & inside;
    return !(points & points.substituted({{hull.variable, here + (count - 1)}})).is_empty();
  };
  auto precedes = [&](const Polyhedron &early, const Polyhedron &late) {
    Affine there = Affine::symbol("#");
    return (early & inside & (late & inside).substituted({{hull.variable, there}}))
        .implies(there - here - 1);
  };
  std::vector<Polyhedron> cores;
  for (const Piece *piece : by_weight) {
    Polyhedron shadow = shadow_of(scope, *piece, hull.variable, piece->axes.at(axis), false);
    // What holds or fails for the whole loop is left to the piece's own test.
    Polyhedron varying;
    for (const Affine &constraint : shadow.constraints())
      if (constraint.mentions(hull.variable) || !scope.is_uniform({constraint}))
        varying.add(constraint);
    Polyhedron own = scope.for_whole_tile(varying);
    if (scope.edge_depth == 0 && !is_innermost) {
      Polyhedron interior =
          own & scope.for_whole_tile(across_windows(scope, *piece, hull.variable, axis));
      if (spans(interior, width)) own = interior;
    }
    if (cores.empty()) {
      if (spans(own, width)) cores.push_back(own);
      continue;
    }
    // A piece may trim a core, but not cut away a long stretch of it.
    constexpr int64_t long_stretch = 16;
    auto may_trim = [&](const Polyhedron &core) {
      auto cuts = [&](const Affine &test) {
        return spans(Polyhedron(core).add(violated(test)), width + long_stretch);
      };
      return spans(core & own, width) &&
             std::none_of(own.constraints().begin(), own.constraints().end(), cuts);
    };
    auto shared = std::find_if(cores.begin(), cores.end(), may_trim);
    bool is_rival =
        piece->open.size() == by_weight.front()->open.size() && spans(own, width + long_stretch);
    if (shared != cores.end()) {
      *shared &= own;
    } else if (is_rival && cores.size() == 1 && scope.edge_depth == 0) {
      if (precedes(cores[0], own))
        cores.push_back(own);
      else if (precedes(own, cores[0]))
        cores.insert(cores.begin(), own);
      else if (!is_innermost)
        return {Polyhedron()}; // the loops inside will tell them apart
    }
  }
  for (Polyhedron &core : cores) core = core.given(inside);
  return cores;
}

} // namespace looptile

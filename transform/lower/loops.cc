// Tile, Loop and Register steps: their ranges and cores. strips.cc runs through a range, and
// edges.cc through what lies around the cores.
#include "transform/lower/steps.h"

#include "analysis/poly/shadows.h"

#include <algorithm>

namespace looptile {
namespace {

// Where the piece starts on the axis, if two of its own bounds leave it only a few values there.
std::optional<Affine> narrow_place(const Piece &piece, const std::string &axis,
                                   const Names &parameters) {
  constexpr int64_t widest = 8;
  const Affine &coordinate = piece.axes.at(axis);
  auto is_fixed = [&](const Affine &form) {
    return std::all_of(form.terms().begin(), form.terms().end(),
                       [&](const auto &term) { return parameters.count(term.first); });
  };
  for (const Affine &low : piece.domain.constraints())
    for (const Affine &high : piece.domain.constraints())
      if ((low + high).is_constant() && (low + high).constant() < widest &&
          is_fixed(coordinate - low))
        return coordinate - low;
  return std::nullopt;
}

} // namespace

void StepLowering::lower_tile(const Step &step, Scope scope) {
  Expr start = code_.fresh(index_type, step.axis + "_lo");
  Range hull = hull_of(scope, start->name, step.axis);
  if_then(hull.is_entered, [&] {
    code_.assign(start, hull.low);
    Expr last = code_.variable("last", hull.high);
    writer_.values().count_up(start, last, step.size, 0, [&] {
      Expr end =
          code_.variable(step.axis + "_hi", binary(Op::Min, plus(start, step.size - 1), last));
      lower_tile_body(step, scope, hull, Affine::symbol(end->name));
    });
  });
}

// Runs the values from that of the hull's variable to `high`.
void StepLowering::lower_tile_body(const Step &step, Scope scope, const Range &hull,
                                   const Affine &high) {
  Affine low = Affine::symbol(hull.variable);
  (scope.known &= hull.facts & hull.facts_of(high)).add_between(low, high, low + (step.size - 1));
  for (Piece &piece : scope.pieces) piece.domain.add_between(low, piece.axes.at(step.axis), high);
  scope.set_ends(step.axis, low, high);
  lower(step.child(), scope);
  writer_.values().forget();
}

// Where a Split has left parts that lie one after the other on the axis, each gets its own loop.
bool StepLowering::lower_part_by_part(const Step &step, const Scope &scope) {
  auto is_first = [&](const Piece &piece) { return piece.part == scope.pieces.front().part; };
  return lower_in_turn(scope, is_first, step, step);
}

// So do the ends of a row. One loop would test for them, or walk all that lies between.
bool StepLowering::lower_row_ends_apart(const Step &step, const Scope &scope) {
  std::map<const Piece *, Affine> places;
  for (const Piece &piece : scope.pieces)
    if (std::optional<Affine> place = narrow_place(piece, step.axis, lowering_.nest.parameters))
      places.emplace(&piece, *place);
  const bool has_interior = places.size() < scope.pieces.size();
  if (places.empty() || ((has_interior || step.width() > 1) && has_loops(step.child())))
    return false;
  Step scalar = Step::loop(step.axis);
  scalar.children = step.children;
  std::set<Affine> tried;
  for (const auto &[some, place] : places) {
    auto is_there = [&, &place = place](const Piece &piece) {
      return places.count(&piece) && places.at(&piece) == place;
    };
    if (tried.insert(place).second &&
        lower_in_turn(scope, is_there, scalar, has_interior ? step : scalar))
      return true;
  }
  return false;
}

// False, with nothing done, unless the chosen pieces all lie on one side of all the others.
bool StepLowering::lower_in_turn(const Scope &scope,
                                 const std::function<bool(const Piece &)> &is_chosen,
                                 const Step &for_chosen, const Step &for_others) {
  const std::string &axis = for_chosen.axis;
  if (std::all_of(scope.pieces.begin(), scope.pieces.end(), is_chosen)) return false;
  Scope chosen = scope, others = scope;
  chosen.pieces.clear();
  others.pieces.clear();
  for (const Piece &piece : scope.pieces)
    (is_chosen(piece) ? chosen : others).pieces.push_back(piece);
  auto precedes = [&](const Scope &early, const Scope &late) {
    for (const Piece &a : early.pieces)
      for (const Piece &b : late.pieces) {
        Piece twin = scope.twin(b);
        if (!(scope.known & a.domain & twin.domain)
                 .implies(twin.axes.at(axis) - a.axes.at(axis) - 1))
          return false;
      }
    return true;
  };
  const bool goes_first = precedes(chosen, others);
  if (!goes_first && !precedes(others, chosen)) return false;
  if (goes_first) lower(for_chosen, chosen);
  lower(for_others, std::move(others));
  if (!goes_first) lower(for_chosen, std::move(chosen));
  return true;
}

void StepLowering::lower_loop(const Step &step, Scope scope, const Arrays &fresh) {
  if (lower_part_by_part(step, scope) || lower_row_ends_apart(step, scope)) return;
  visit(step, [&](const Step &inner) { scope.is_lean |= inner.is_lean; });
  std::string variable = code_.fresh(index_type, step.axis)->name;
  Range hull = hull_of(scope, variable, step.axis);
  // With no register tile, tests cost little unless they are in the innermost loop.
  bool is_plain = step.width() == 1 && scope.tile.empty();
  if (is_plain && (scope.pieces.size() == 1 || scope.edge_depth > 0 || has_loops(step.child())))
    return lower_core(step, std::move(scope), hull, fresh);

  int64_t worthwhile = std::min(constant_count(hull).value_or(2), std::max<int64_t>(step.lanes, 2));
  bool is_innermost = !has_loops(step.child());
  std::vector<Polyhedron> cores =
      cores_of(scope, hull, step.axis, std::max<int64_t>(worthwhile, 1), is_innermost);
  if (cores.empty() && step.width() == 1) cores = cores_of(scope, hull, step.axis, 1, is_innermost);
  bool leaves_rest =
      is_lean(step, scope) &&
      (constant_count(hull).value_or(1) % step.width() != 0 || scope.grids.count(step.axis));
  if (cores.size() == 1 && cores[0].is_universe() && !leaves_rest)
    return lower_core(step, std::move(scope), hull, fresh);
  if_then(is_not_empty(hull), [&] {
    scope.known &= quick_shadow(hull.facts, {variable});
    lower_cores_and_edges(step, scope, hull, cores);
  });
}

void StepLowering::lower_core(const Step &step, Scope scope, const Range &range,
                              const Arrays &fresh, bool has_values) {
  Expr counter = symbol(index_type, range.variable);
  const Polyhedron outside = quick_shadow(range.facts, {range.variable});
  bool is_sure = has_values ||
                 (scope.known.implies(outside) && as_affine(range.low) && as_affine(range.high) &&
                  scope.known.implies(*as_affine(range.high) - *as_affine(range.low)));
  if_then(is_sure ? truth(true) : is_not_empty(range), [&] {
    scope.known &= outside;
    for (Piece &piece : scope.pieces) piece.domain &= range.facts_of(piece.axes.at(step.axis));
    if (scope.pieces.size() > 1) scope.drop_empty_pieces();
    // With the axis as the open symbol, the range's bounds are plain to see.
    Scope seen = scope;
    for (Piece &piece : seen.pieces) {
      piece.fix(step.axis, Affine::symbol(range.variable));
      piece.open.insert(range.variable);
    }
    with_promoted_cells(seen, scope, fresh, [&] {
      code_.assign(counter, range.low);
      Expr last = code_.variable("last", range.high);
      auto grid = scope.grids.find(step.axis);
      if (is_lean(step, scope)) return lower_strips(step, scope, range, last);
      if (grid == scope.grids.end() || step.width() == 1) {
        if (lower_staggered(step, scope, range, last)) return;
        Range rest = range;
        if (align_stores(step, scope, range, last)) rest.low = counter;
        return lower_strips(step, scope, rest, last);
      }
      writer_.values().forget();
      code_.while_loop(binary(Op::LessEqual, counter, last), [&] {
        Expr width = index_constant(grid->second.width), origin = to_expr(grid->second.origin);
        Expr panel = binary(Op::FloorDiv, binary(Op::Sub, counter, origin), width);
        Expr panel_end =
            plus(binary(Op::Add, origin, binary(Op::Mul, panel, width)), grid->second.width - 1);
        Range within = range;
        within.high = code_.variable("last", binary(Op::Min, last, panel_end));
        lower_strips(step, scope, within, within.high);
      });
    });
  });
}

} // namespace looptile

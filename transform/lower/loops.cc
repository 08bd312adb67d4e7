// Tile, Loop and Register steps.
#include "transform/lower/steps.h"
#include "transform/lower/tile/memory.h"

#include <algorithm>

namespace looptile {
namespace {

Expr plus(const Expr &value, int64_t amount) {
  return binary(Op::Add, value, index_constant(amount));
}

Expr is_not_empty(const Range &range) {
  std::optional<Affine> low = as_affine(range.low), high = as_affine(range.high);
  Expr has_values =
      low && high ? is_nonnegative(*high - *low) : binary(Op::LessEqual, range.low, range.high);
  return binary(Op::And, range.is_entered, has_values);
}

std::optional<int64_t> constant_count(const Range &range) {
  std::optional<Affine> low = as_affine(range.low), high = as_affine(range.high);
  if (!low || !high || !(*high - *low).is_constant()) return std::nullopt;
  return (*high - *low).constant() + 1;
}

bool has_loops(const Step &root) {
  bool found = false;
  visit(root, [&](const Step &step) { found |= step.iterates(); });
  return found;
}

void set_ends(Scope &scope, const std::string &axis, const Affine &low, const Affine &high) {
  scope.ends[low_end(axis)] = low;
  scope.ends[high_end(axis)] = high;
}

// The statements whose target stays in one variable that no other statement touches.
std::set<int> lone_accumulations(const Lowering &lowering, const Scope &scope,
                                 const std::string &axis) {
  std::set<int> statements;
  for (Piece piece : scope.pieces) {
    int array = piece.target->access.array;
    auto touches = [&](const Piece &other) {
      std::vector<Expr> cells = other.cells();
      return other.statement != piece.statement &&
             std::any_of(cells.begin(), cells.end(),
                         [&](auto &c) { return c->access.array == array; });
    };
    piece.fix(axis, Affine::symbol("#"));
    if ((lowering.variables.count(array) ||
         scope.pins.count(scope.element(piece, piece.target, scope.copies().front()))) &&
        std::none_of(scope.pieces.begin(), scope.pieces.end(), touches))
      statements.insert(piece.statement);
  }
  return statements;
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
  set_ends(scope, step.axis, low, high);
  lower(step.child(), scope);
  writer_.values().forget();
}

// Where a Split has left parts that lie one after the other on the axis, each gets its own loop.
bool StepLowering::lower_part_by_part(const Step &step, const Scope &scope) {
  int some_part = scope.pieces.front().part;
  Scope first = scope, second = scope;
  first.pieces.clear();
  second.pieces.clear();
  for (const Piece &piece : scope.pieces)
    (piece.part == some_part ? first : second).pieces.push_back(piece);
  auto precedes = [&](const Scope &early, const Scope &late) {
    for (const Piece &a : early.pieces)
      for (const Piece &b : late.pieces) {
        Piece twin = scope.twin(b);
        if (!(scope.known & a.domain & twin.domain)
                 .implies(twin.axes.at(step.axis) - a.axes.at(step.axis) - 1))
          return false;
      }
    return true;
  };
  if (second.pieces.empty()) return false;
  if (!precedes(first, second)) {
    if (!precedes(second, first)) return false;
    std::swap(first, second);
  }
  lower(step, std::move(first));
  lower(step, std::move(second));
  return true;
}

void StepLowering::lower_loop(const Step &step, Scope scope, const Arrays &fresh) {
  if (lower_part_by_part(step, scope)) return;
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
  if (cores.size() == 1 && cores[0].is_universe())
    return lower_core(step, std::move(scope), hull, fresh);
  if_then(is_not_empty(hull), [&] {
    scope.known &= hull.facts.shadow({variable});
    lower_cores_and_edges(step, scope, hull, cores);
  });
}

// One copy of the edge's code serves before, between and after the cores.
void StepLowering::lower_cores_and_edges(const Step &step, const Scope &scope, const Range &hull,
                                         const std::vector<Polyhedron> &cores) {
  Expr low = code_.variable("edge_lo", hull.low), last = code_.variable("last", hull.high);
  if (cores.empty())
    return lower_edge(step, scope, Affine::symbol(low->name), Affine::symbol(last->name));

  std::vector<Range> ranges;
  std::vector<Expr> is_due;
  for (const Polyhedron &tests : cores) {
    Range inner = range_of(tests, hull.variable);
    Range core{hull.variable, (hull.facts & tests).given(scope.known),
               code_.variable("core_lo", inner.low ? binary(Op::Max, low, inner.low) : low),
               code_.variable("core_hi", inner.high ? binary(Op::Min, last, inner.high) : last),
               inner.is_entered};
    is_due.push_back(code_.variable("is_due", is_not_empty(core)));
    core.is_entered = truth(true);
    ranges.push_back(std::move(core));
  }
  std::function<void(size_t)> run_next_core = [&](size_t next) {
    if (next == ranges.size()) return code_.assign(low, plus(last, 1));
    if_then(
        is_due[next],
        [&] {
          lower_core(step, scope, ranges[next], {});
          code_.assign(low, plus(ranges[next].high, 1));
          code_.assign(is_due[next], truth(false));
        },
        [&] { run_next_core(next + 1); });
  };
  writer_.values().forget();
  code_.while_loop(binary(Op::LessEqual, low, last), [&] {
    Expr high = last;
    for (size_t next = ranges.size(); next-- > 0;)
      high = select(is_due[next], plus(ranges[next].low, -1), high);
    high = code_.variable("edge_hi", high);
    if_then(binary(Op::LessEqual, low, high), [&] {
      lower_edge(step, scope, Affine::symbol(low->name), Affine::symbol(high->name));
    });
    run_next_core(0);
  });
}

// Runs the values from `low` to `high` with the register tile taken apart: its unrolled axes become
// loops, and its vector axis moves inside, where it can follow the edge.
void StepLowering::lower_edge(const Step &step, Scope scope, const Affine &low,
                              const Affine &high) {
  for (Piece &piece : scope.pieces) piece.domain.add_between(low, piece.axes.at(step.axis), high);
  std::vector<Step> loops;
  const Strip *vector = scope.vector_strip();
  for (const Strip &strip : scope.tile)
    if (&strip != vector) loops.push_back(Step::loop(strip.axis));
  bool keeps_vectors = scope.edge_depth == 0 && !scope.tile.empty();
  loops.push_back(Step::registers(step.axis, 1, keeps_vectors ? step.lanes : 1));
  if (vector) loops.push_back(Step::registers(vector->axis, 1, keeps_vectors ? vector->lanes : 1));
  scope.edge_depth++;
  Names axes = scope.tile_axes();
  scope.kept_ends.insert(axes.begin(), axes.end());
  lower_released(nested(loops, step.child()), std::move(scope), axes);
}

void StepLowering::lower_core(const Step &step, Scope scope, const Range &range,
                              const Arrays &fresh) {
  Expr counter = symbol(index_type, range.variable);
  bool is_sure = scope.known.implies(range.facts.shadow({range.variable})) &&
                 as_affine(range.low) && as_affine(range.high) &&
                 scope.known.implies(*as_affine(range.high) - *as_affine(range.low));
  if_then(is_sure ? truth(true) : is_not_empty(range), [&] {
    scope.known &= range.facts.shadow({range.variable});
    for (Piece &piece : scope.pieces) piece.domain &= range.facts_of(piece.axes.at(step.axis));
    if (scope.pieces.size() > 1) scope.drop_empty_pieces();
    // With the axis as the open symbol, the range's bounds are plain to see.
    Scope seen = scope;
    for (Piece &piece : seen.pieces) {
      piece.fix(step.axis, Affine::symbol(range.variable));
      piece.open.insert(range.variable);
    }
    with_pins(seen, scope, fresh, [&] {
      code_.assign(counter, range.low);
      Expr last = code_.variable("last", range.high);
      auto grid = scope.grids.find(step.axis);
      if (grid == scope.grids.end() || step.width() == 1) {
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

// Whether partial vectors are cheap: their lanes are consecutive, or few.
bool StepLowering::may_mask(const Step &step, const Scope &scope) const {
  constexpr int most_separate_lanes = 16, narrowest_maskable_bits = 32, widest_vector_bytes = 64;
  const Machine &machine = lowering_.machine;
  if (!machine.has_masks) return false;
  for (Piece piece : scope.pieces) {
    piece.fix(step.axis, Affine::symbol("#"));
    for (const Expr &cell : piece.cells()) {
      if (cell->type.bits < narrowest_maskable_bits && machine.vector_bytes < widest_vector_bytes)
        return false;
      std::vector<Affine> subscripts = piece.subscripts(cell);
      const Array &array = lowering_.nest.array_of(cell);
      for (size_t d = 0; d < subscripts.size() && array.kind == Array::Memory; d++) {
        int64_t moves = subscripts[d].coefficient("#");
        bool is_consecutive =
            moves == 1 && integer_value(array.dimensions[d].stride) == cell->type.bytes();
        // A packed copy may yet make them consecutive, but those are lanes of a product: few.
        if (moves != 0 && !is_consecutive && step.lanes > most_separate_lanes) return false;
      }
    }
  }
  return true;
}

// The full strip, and those that finish what it leaves. Each is one more copy of all the code
// below, so paths that seldom run get few.
std::vector<StepLowering::Shape> StepLowering::shapes_of(const Step &step,
                                                         const Scope &scope) const {
  if (step.lanes == 1)
    return step.size == 1 ? std::vector<Shape>{{1, 1}} : std::vector<Shape>{{step.size, 1}, {1, 1}};
  bool is_edge = scope.edge_depth > 0, is_deep = has_loops(step.child());
  std::vector<Shape> shapes;
  if (may_mask(step, scope)) {
    if (!is_edge || !is_deep) shapes.push_back({step.size, step.lanes});
    if (step.size > 1 && !is_deep && !scope.is_remainder) shapes.push_back({1, step.lanes});
    shapes.push_back({1, step.lanes, true});
    return shapes;
  }
  shapes.push_back({step.size, step.lanes});
  if (step.size > 1) shapes.push_back({1, step.lanes});
  if (step.lanes >= 8 && !is_edge && !scope.is_remainder) shapes.push_back({1, step.lanes / 4});
  shapes.push_back({1, 1});
  return shapes;
}

// A store that crosses a cache line costs several that do not, so a long row starts with a partial
// vector that reaches up to the next whole one in memory.
bool StepLowering::align_stores(const Step &step, const Scope &scope, const Range &range,
                                const Expr &last) {
  constexpr int64_t least_vectors = 8;
  if (step.lanes == 1 || scope.edge_depth > 0 || scope.is_remainder || has_loops(step.child()) ||
      scope.grids.count(step.axis) ||
      constant_count(range).value_or(INT64_MAX) < least_vectors * step.lanes ||
      !may_mask(step, scope))
    return false;
  Affine start = Affine::symbol(range.variable);
  Scope probe = scope;
  probe.tile.push_back({step.axis, "#", 1, step.lanes, step.lanes - 1});
  Piece piece = scope.pieces.back();
  piece.fix(step.axis, start + Affine::symbol("#"));
  const Array &array = lowering_.nest.array_of(piece.target);
  auto is_indirect = [](const Dimension &dimension) { return dimension.row_pointer.has_value(); };
  if (array.kind != Array::Memory || !piece.open.empty() || is_gathered(piece.target) ||
      (scope.pieces.size() > 1 &&
       std::any_of(array.dimensions.begin(), array.dimensions.end(), is_indirect)))
    return false;
  Element target = probe.element(piece, piece.target, probe.copies().front());
  Memory memory(lowering_.nest, probe);
  int64_t size = target.type.bytes();
  if (memory.spacing(target) != size ||
      2 * size * step.lanes < lowering_.machine.caches.front().line)
    return false;

  Expr address =
      convert(index_type, convert({Type::Unsigned, lowering_.nest.semantics.pointer_bits},
                                  memory.address(target)));
  Expr bytes = binary(Op::And, unary(Op::Neg, address), index_constant(size * step.lanes - 1));
  Expr head = code_.variable("head", binary(Op::FloorDiv, bytes, index_constant(size)));
  Expr is_long = binary(Op::LessEqual, to_expr(start + least_vectors * step.lanes), last);
  if_then(binary(Op::And, is_long, binary(Op::NotEqual, head, index_constant(0))), [&] {
    Expr end = code_.variable("last", plus(binary(Op::Add, to_expr(start), head), -1));
    writer_.with_partial_results({}, [&] {
      lower_strip(step, scope, range, {1, step.lanes, true}, end);
    });
    code_.assign(symbol(index_type, range.variable), plus(end, 1));
  });
  return true;
}

void StepLowering::lower_strips(const Step &step, const Scope &scope, const Range &range,
                                const Expr &last) {
  Expr counter = symbol(index_type, range.variable);
  std::optional<int64_t> left = constant_count(range);
  int64_t wider = 0;
  for (Shape shape : shapes_of(step, scope)) {
    int64_t width = shape.width(), least = shape.is_partial ? 1 : width;
    bool at_most_once = left ? *left < width + least : wider != 0 && wider <= width + least;
    Polyhedron fits = range.facts & range.facts_of(Affine::symbol(range.variable) + (least - 1));
    if (left ? *left < least : (fits & scope.known).is_empty()) continue;
    if (left && *left % width == 0) shape.is_partial = false;

    Scope inside = scope;
    inside.is_remainder |= wider != 0;
    auto body = [&] { lower_strip(step, inside, range, shape, last); };
    Expr last_start = plus(last, 1 - least);
    auto loop = [&] {
      int spare = lowering_.machine.float_registers / 2;
      if (!at_most_once) return writer_.values().count_up(counter, last_start, width, spare, body);
      writer_.values().forget();
      if_then(left ? truth(true) : binary(Op::LessEqual, counter, last_start), [&] {
        body();
        code_.assign(counter, plus(counter, width));
      });
      writer_.values().forget();
    };
    if (shape.lanes > 1)
      writer_.with_partial_results(lone_accumulations(lowering_, scope, step.axis), loop);
    else
      loop();
    if (shape.is_partial) code_.assign(counter, plus(last, 1));
    if (left) *left %= width;
    wider = width;
  }
}

void StepLowering::lower_strip(const Step &step, Scope scope, const Range &range, Shape shape,
                               const Expr &last) {
  Affine start = Affine::symbol(range.variable), point = start;
  Strip strip{step.axis, code_.fresh(index_type, "offset")->name, shape.copies, shape.lanes,
              shape.width() - 1};
  if (shape.is_partial) {
    // What the last iteration loaded is no longer whole.
    writer_.values().forget();
    Expr filled =
        binary(Op::Min, binary(Op::Sub, last, to_expr(start)), index_constant(shape.lanes - 1));
    strip.last = lowering_.name_for("filled", filled);
    scope.known.add_between(0, strip.last, shape.lanes - 1);
    for (int lane = 0; lane < shape.lanes; lane++)
      strip.lane_offsets.push_back(
          lane == 0 ? 0
          : lane == shape.lanes - 1
              ? strip.last
              : lowering_.name_for("lane",
                                   binary(Op::Min, to_expr(strip.last), index_constant(lane))));
  }
  Affine end = start + strip.last;
  scope.known &= range.facts & range.facts_of(end);
  if (shape.width() > 1) {
    scope.known &= strip.box();
    point += Affine::symbol(strip.offset);
    scope.tile.push_back(std::move(strip));
  }
  for (Piece &piece : scope.pieces) piece.fix(step.axis, point);
  if (scope.pieces.size() > 1) scope.drop_empty_pieces();
  if (scope.kept_ends.erase(step.axis) == 0) set_ends(scope, step.axis, start, end);
  if (scope.grids.count(step.axis)) scope.grids.at(step.axis).position = start;
  lower(step.child(), std::move(scope));
}

} // namespace looptile

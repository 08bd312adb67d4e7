// From one end of a range to the other: full strips, and narrower or partial ones for what is left.
#include "transform/lower/prefetch.h"
#include "transform/lower/steps.h"
#include "transform/lower/tile/memory.h"
#include "transform/plan/lanes.h"

#include <algorithm>

namespace looptile {
namespace {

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
         scope.promoted_cells.count(scope.element(piece, piece.target, scope.copies().front()))) &&
        std::none_of(scope.pieces.begin(), scope.pieces.end(), touches))
      statements.insert(piece.statement);
  }
  return statements;
}

// One more copy of it costs the compiler much, and gains little beside its many loads.
bool is_long_body(const Scope &scope) {
  constexpr size_t most_cells = 16;
  size_t cells = 0;
  for (const Piece &piece : scope.pieces) cells += piece.cells().size();
  return cells > most_cells;
}

// Whether some vector of the user's is not consecutive in memory.
bool has_separate_lanes(const Nest &nest, const Step &step, const Scope &scope) {
  for (Piece piece : scope.pieces) {
    piece.fix(step.axis, Affine::symbol("#"));
    for (const Expr &cell : piece.cells()) {
      std::vector<Affine> subscripts = piece.subscripts(cell);
      const Array &array = nest.array_of(cell);
      for (size_t d = 0; d < subscripts.size() && array.kind == Array::Memory; d++)
        if (int64_t moves = subscripts[d].coefficient("#");
            moves != 0 &&
            (moves != 1 || integer_value(array.dimensions[d].stride) != cell->type.bytes()))
          return true;
    }
  }
  return false;
}

} // namespace

// Whether partial vectors are cheap: their lanes are consecutive, or few.
bool StepLowering::may_mask(const Step &step, const Scope &scope) const {
  constexpr int most_separate_lanes = 16, narrowest_maskable_bits = 32, widest_vector_bytes = 64;
  const Machine &machine = lowering_.machine;
  if (!machine.has_masks) return false;
  for (const Piece &piece : scope.pieces)
    for (const Expr &cell : piece.cells())
      if (cell->type.bits < narrowest_maskable_bits && machine.vector_bytes < widest_vector_bytes)
        return false;
  // A packed copy may yet make them consecutive, but those are lanes of a product: few.
  return step.lanes <= most_separate_lanes || !has_separate_lanes(lowering_.nest, step, scope);
}

// The full strip, and those that finish what it leaves. Each is one more copy of all the code
// below, so paths that seldom run get few.
std::vector<StepLowering::Shape> StepLowering::shapes_of(const Step &step,
                                                         const Scope &scope) const {
  if (is_lean(step, scope)) return {{step.size, step.lanes}};
  if (step.lanes == 1)
    return step.size == 1 ? std::vector<Shape>{{1, 1}} : std::vector<Shape>{{step.size, 1}, {1, 1}};
  bool is_edge = scope.edge_depth > 0, is_deep = has_loops(step.child());
  int64_t rung = middle_rung(step.size);
  bool is_thrifty = is_edge || scope.is_remainder || scope.is_lean;
  bool has_rung = rung > 1 && is_deep && !is_thrifty;
  // Such lanes are moved one by one, each with an address of its own.
  bool ends_in_scalars =
      scope.is_lean && step.size == 1 && has_separate_lanes(lowering_.nest, step, scope);
  if (ends_in_scalars && is_edge) return {{1, 1}};
  std::vector<Shape> shapes;
  if (may_mask(step, scope) && !ends_in_scalars) {
    if (!is_edge || !(is_deep || scope.is_lean)) shapes.push_back({step.size, step.lanes});
    if (has_rung) shapes.push_back({rung, step.lanes});
    if (step.size > 1 && !is_deep && !is_thrifty && !is_long_body(scope))
      shapes.push_back({1, step.lanes});
    shapes.push_back({1, step.lanes, true});
    return shapes;
  }
  shapes.push_back({step.size, step.lanes});
  if (has_rung) shapes.push_back({rung, step.lanes});
  if (step.size > 1) shapes.push_back({1, step.lanes});
  if (step.lanes >= 8 && !is_thrifty) shapes.push_back({1, step.lanes / 4});
  shapes.push_back({1, 1});
  return shapes;
}

// A store that crosses a cache line costs several that do not, so a long row starts with a partial
// vector that reaches up to the next whole one in memory.
bool StepLowering::align_stores(const Step &step, const Scope &scope, const Range &range,
                                const Expr &last) {
  constexpr int64_t least_vectors = 8;
  if (step.lanes == 1 || scope.edge_depth > 0 || scope.is_remainder || scope.is_lean ||
      has_loops(step.child()) || scope.grids.count(step.axis) || is_long_body(scope) ||
      constant_count(range).value_or(INT64_MAX) < least_vectors * step.lanes ||
      !may_mask(step, scope))
    return false;
  Affine start = Affine::symbol(range.variable);
  Scope probe = scope;
  probe.tile.push_back({step.axis, "#", 1, step.lanes, step.lanes - 1});
  Piece piece = scope.pieces.back();
  piece.fix(step.axis, start + Affine::symbol("#"));
  const Array &array = lowering_.nest.array_of(piece.target);
  auto is_indirect = [](const Dimension &dimension) { return dimension.has_own_rows(); };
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
  if (scope.kept_ends.erase(step.axis) == 0) scope.set_ends(step.axis, start, end);
  if (scope.grids.count(step.axis)) scope.grids.at(step.axis).position = start;
  prefetch_rows_ahead(lowering_, step, range, scope);
  lower(step.child(), std::move(scope));
}

} // namespace looptile

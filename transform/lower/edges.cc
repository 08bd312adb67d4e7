// The values of an axis at which a register tile is not whole.
#include "transform/lower/steps.h"

#include <algorithm>

namespace looptile {
namespace {

// Moves the loops of a register tile inwards, to just around its statements:
//
//   i*8,j*3v8,[S0;k,S1]    =>    [i,j*1v8,S0;k,i,j*1v8,S1]
//
// Then no bound cuts a tile, so the code has no edges of its own. It is legal because steps are
// proved for strips of any size, the whole axis among them.
class Loosener {
public:
  explicit Loosener(bool keeps_tiles) : keeps_tiles_(keeps_tiles) {}

  // `waiting` has the loops on their way in, with any vector last.
  Step loosened(const Step &step, std::vector<Step> waiting) const {
    if (!has_loops(step)) return nested(waiting, step);
    if (step.kind == Step::Sequence) return loosened_children(step, waiting);
    if (step.kind == Step::Pack) return loosened(step.child(), std::move(waiting));
    auto is_same = [&](const Step &loop) { return loop.axis == step.axis; };
    if (step.kind == Step::Loop || step.kind == Step::Register)
      waiting.erase(std::remove_if(waiting.begin(), waiting.end(), is_same), waiting.end());
    if (step.kind != Step::Register) {
      Step same = step;
      same.children = {loosened(step.child(), std::move(waiting))};
      return same;
    }
    bool is_inside_vector = step.lanes == 1 && !waiting.empty() && waiting.back().lanes > 1;
    waiting.insert(waiting.end() - is_inside_vector, Step::registers(step.axis, 1, step.lanes));
    Step inside = loosened(step.child(), std::move(waiting));
    return keeps_tiles_ ? nested({Step::tile(step.axis, step.width())}, inside) : inside;
  }

private:
  // Statements that follow each other share their loops.
  Step loosened_children(const Step &sequence, const std::vector<Step> &waiting) const {
    std::vector<Step> parts;
    const std::vector<Step> &children = sequence.children;
    for (auto first = children.begin(); first != children.end();) {
      auto end = has_loops(*first) ? first + 1 : std::find_if(first, children.end(), has_loops);
      parts.push_back(loosened(Step::sequence({first, end}), waiting));
      first = end;
    }
    return Step::sequence(std::move(parts));
  }

  bool keeps_tiles_;
};

} // namespace

bool StepLowering::is_lean(const Step &step, const Scope &scope) {
  auto grid = scope.grids.find(step.axis);
  // A lone innermost step has no tile to take apart, and its remainder is as small as an edge.
  return step.is_lean && step.width() > 1 && (has_loops(step.child()) || !scope.tile.empty()) &&
         (grid == scope.grids.end() || grid->second.width % step.width() == 0);
}

// The part of the range that whole strips fill, each within one panel of any packed operand.
void StepLowering::trim_to_strips(const Step &step, const Scope &scope, Range &range) {
  auto rounded_down = [&](const Expr &count) {
    return times(binary(Op::FloorDiv, count, index_constant(step.width())), step.width());
  };
  if (auto grid = scope.grids.find(step.axis); grid != scope.grids.end()) {
    Expr origin = to_expr(grid->second.origin);
    Expr beyond = plus(binary(Op::Sub, range.low, origin), step.width() - 1);
    code_.assign(range.low, binary(Op::Add, origin, rounded_down(beyond)));
  }
  Expr count = plus(binary(Op::Sub, range.high, range.low), 1);
  code_.assign(range.high, plus(binary(Op::Add, range.low, rounded_down(count)), -1));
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
    if (is_lean(step, scope)) trim_to_strips(step, scope, core);
    is_due.push_back(code_.variable("is_due", is_not_empty(core)));
    core.is_entered = truth(true);
    ranges.push_back(std::move(core));
  }
  std::function<void(size_t)> run_next_core = [&](size_t next) {
    if (next == ranges.size()) return code_.assign(low, plus(last, 1));
    if_then(
        is_due[next],
        [&] {
          lower_core(step, scope, ranges[next], {}, true);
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
      // So that the edge's loops need not test their bounds against the hull's again.
      Affine first = Affine::symbol(low->name), end = Affine::symbol(high->name);
      Scope inside = scope;
      if (scope.is_lean)
        (inside.known &= hull.facts_of(first) & hull.facts_of(end)).add(end - first);
      lower_edge(step, std::move(inside), first, end);
    });
    run_next_core(0);
  });
}

// Runs the values from `low` to `high` with the register tile taken apart: its unrolled axes become
// loops, and its vector axis moves inside, where it can follow the edge.
void StepLowering::lower_edge(const Step &step, Scope scope, const Affine &low,
                              const Affine &high) {
  for (Piece &piece : scope.pieces) piece.domain.add_between(low, piece.axes.at(step.axis), high);
  if (scope.is_lean && scope.edge_depth == 0 && has_loops(step.child()) &&
      !has_step(step, Step::Split))
    return lower_loose_edge(step, std::move(scope));
  std::vector<Step> loops;
  const Strip *vector = scope.vector_strip();
  for (const Strip &strip : scope.tile)
    if (&strip != vector) loops.push_back(Step::loop(strip.axis));
  bool keeps_vectors = scope.edge_depth == 0 && !scope.tile.empty();
  Step own = Step::registers(step.axis, 1, keeps_vectors ? step.lanes : 1);
  // What an edge cuts is often a recurrence, whose chains overlap if the rows take turns.
  loops.insert(own.lanes == 1 && !has_loops(step.child()) ? loops.begin() : loops.end(), own);
  if (vector) loops.push_back(Step::registers(vector->axis, 1, keeps_vectors ? vector->lanes : 1));
  scope.edge_depth++;
  Names axes = scope.tile_axes();
  scope.kept_ends.insert(axes.begin(), axes.end());
  lower_released(nested(loops, step.child()), std::move(scope), axes);
}

// All in loops just around the statements, which is the least code.
void StepLowering::lower_loose_edge(const Step &step, Scope scope) {
  // The tile's sums would otherwise need a buffer as large as the whole edge.
  bool has_privates =
      std::any_of(scope.pieces.begin(), scope.pieces.end(), [&](const Piece &piece) {
        return lowering_.nest.array_of(piece.target).kind == Array::Private &&
               !scope.buffers.count(piece.target->access.array);
      });
  std::vector<Step> loops;
  for (const Strip &strip : scope.tile)
    loops.insert(strip.lanes > 1 ? loops.end()
                                 : loops.end() - (!loops.empty() && loops.back().lanes > 1),
                 Step::registers(strip.axis, 1, strip.lanes));
  Step loose = Loosener(has_privates && has_loops(step.child())).loosened(step, loops);
  scope.edge_depth++;
  Names axes = scope.tile_axes();
  lower_released(loose, std::move(scope), axes);
}

} // namespace looptile

// The steps that are not loops; loops.cc, strips.cc and edges.cc have the others.
#include "transform/lower/steps.h"

#include "analysis/poly/budget.h"
#include "transform/lower/pack.h"
#include "transform/lower/privates.h"
#include "transform/lower/tile/memory.h"
#include "transform/lower/tile/promoted_cells.h"

#include <algorithm>

namespace looptile {
namespace {

Scope only(Scope scope, const std::set<int> &statements) {
  auto is_other = [&](const Piece &piece) { return !statements.count(piece.statement); };
  auto &pieces = scope.pieces;
  pieces.erase(std::remove_if(pieces.begin(), pieces.end(), is_other), pieces.end());
  return scope;
}

} // namespace

void StepLowering::if_then(const Expr &condition, const CodeBuilder::Body &body,
                           const CodeBuilder::Body &otherwise) {
  if (is_true(condition)) return body();
  auto apart = [&](const CodeBuilder::Body &branch) {
    return [&, this] {
      writer_.values().forget();
      if (branch) branch();
      writer_.values().forget();
    };
  };
  code_.if_then(condition, apart(body), apart(otherwise));
}

// `seen` is `scope` as the choice of promoted cells should see it.
void StepLowering::with_promoted_cells(const Scope &seen, Scope &scope, const Arrays &fresh,
                                       const CodeBuilder::Body &body) {
  PromotedCells promoted_cells = choose_promoted_cells(lowering_, seen, fresh);
  load_promoted_cells(lowering_, scope, promoted_cells, fresh);
  scope.promoted_cells.insert(promoted_cells.begin(), promoted_cells.end());
  for (const auto &promoted : promoted_cells)
    writer_.values().forget_array(promoted.first.access.array);
  body();
  store_promoted_cells(lowering_, scope, promoted_cells, fresh);
}

// The tile's elements change shape when it loses an axis, so its promoted cells go back to memory
// meanwhile.
void StepLowering::lower_released(const Step &step, Scope scope, const Names &axes) {
  PromotedCells touched;
  for (const Piece &piece : scope.pieces)
    for (const Expr &cell : piece.cells())
      for (const auto &promoted : scope.promoted_cells)
        if (promoted.first.access.array == cell->access.array) touched.insert(promoted);
  Scope inside = scope;
  for (const auto &promoted : touched) inside.promoted_cells.erase(promoted.first);
  for (const std::string &axis : axes) inside.release(axis);
  store_promoted_cells(lowering_, scope, touched);
  writer_.values().forget();
  lower(step, std::move(inside));
  load_promoted_cells(lowering_, scope, touched);
}

// Edges within edges multiply, and GCC's time grows faster than the code.
void StepLowering::grow(size_t amount) {
  constexpr size_t largest = 1000;
  constexpr uint64_t work_per_copy = 60;
  WorkBudget::spend(work_per_copy * amount);
  size_ += amount;
  if (size_ > largest)
    throw Refusal{Cause::Budget, "the new code would be too large",
                  "move the inner loops into a function of their own"};
}

void StepLowering::lower(const Step &step, Scope scope) {
  if (scope.pieces.empty()) return;
  grow(step.kind == Step::Run ? scope.copies().size() : 1);
  if (step.iterates() && scope.tile_axes().count(step.axis))
    return lower_released(step, std::move(scope), {step.axis});
  Arrays fresh = privates_to_place(lowering_, scope, step);
  for (int array : fresh) writer_.values().forget_array(array);
  with_privates(lowering_, scope, fresh, step, [&] { lower_placed(step, scope, fresh); });
}

void StepLowering::lower_placed(const Step &step, Scope scope, const Arrays &fresh) {
  switch (step.kind) {
  case Step::Loop:
  case Step::Register: return lower_loop(step, std::move(scope), fresh);
  case Step::Tile:
    if (&step == lowering_.chunks) return lower_chunks(step, std::move(scope));
    return lower_tile(step, std::move(scope));
  case Step::Define: return lower_define(step, std::move(scope));
  case Step::Split: return lower_split(step, scope);
  case Step::Sequence: return lower_sequence(step, std::move(scope), fresh);
  case Step::Run: return lower_run(step, std::move(scope), fresh);
  case Step::Pack:
    Packing packing = pack(lowering_, scope, step);
    for (Copying &copying : packing.copyings) lower(copying.loops, std::move(copying.scope));
    return lower(*packing.below, std::move(scope));
  }
}

void StepLowering::lower_define(const Step &step, Scope scope) {
  for (Piece &piece : scope.pieces)
    if (step.statement == Step::every_statement || step.statement == piece.statement)
      piece.axes[step.axis] = step.value.substituted(piece.counters);
  lower(step.child(), std::move(scope));
}

void StepLowering::lower_split(const Step &step, const Scope &scope) {
  Scope first = scope, second = scope;
  second.pieces.clear();
  const std::vector<Affine> &tests = step.condition.constraints();
  for (Piece &piece : first.pieces)
    for (size_t test = 0; test < tests.size(); test++) {
      Piece outside = piece;
      outside.domain &= condition_for(scope, piece, {violated(tests[test])});
      outside.part = piece.part * static_cast<int>(tests.size()) + static_cast<int>(test);
      second.pieces.push_back(std::move(outside));
      piece.domain &= condition_for(scope, piece, {tests[test]});
    }
  for (size_t branch : {0, 1}) {
    // The checker has shown that the statements which a branch does not name are empty there.
    Scope inside = only(branch == 0 ? first : second, statements_of(step.children[branch]));
    inside.drop_empty_pieces();
    lower(step.children[branch], std::move(inside));
  }
}

// Returns how many children, from `first` on, it has run as the fields of one cell.
size_t StepLowering::lower_interleaved(const Step &sequence, size_t first, const Scope &scope) {
  std::vector<const Piece *> pieces;
  size_t end = std::min(sequence.children.size(), first + widest_shuffled_stride);
  for (size_t child = first; scope.vector_strip() && child < end; child++) {
    const Step &run = sequence.children[child];
    auto is_run = [&](const Piece &piece) { return piece.statement == run.statement; };
    auto piece = std::find_if(scope.pieces.begin(), scope.pieces.end(), is_run);
    if (run.kind != Step::Run || std::count_if(piece, scope.pieces.end(), is_run) != 1 ||
        !piece->open.empty() || lowering_.nest.array_of(piece->target).kind != Array::Memory ||
        !scope.known.implies(piece->domain))
      break;
    pieces.push_back(&*piece);
    if (pieces.size() > 1 && writer_.run_interleaved(pieces, scope)) return pieces.size();
  }
  return 0;
}

void StepLowering::lower_sequence(const Step &step, Scope scope, const Arrays &fresh) {
  with_promoted_cells(Scope(scope), scope, fresh, [&] {
    for (size_t child = 0; child < step.children.size();) {
      size_t done = lower_interleaved(step, child, scope);
      if (done == 0) lower(step.children[child], only(scope, statements_of(step.children[child])));
      child += std::max<size_t>(done, 1);
    }
  });
}

void StepLowering::lower_run(const Step &step, Scope scope, const Arrays &fresh) {
  if (scope.pieces.size() > 1) scope.drop_empty_pieces();
  // Point by point, in the order in which the tile would run.
  auto take_apart = [&] {
    std::vector<Step> loops;
    for (const Strip &strip : scope.tile) loops.push_back(Step::loop(strip.axis));
    scope.edge_depth++;
    lower_released(nested(loops, step), scope, scope.tile_axes());
  };
  if (scope.pieces.empty()) return;
  if (!scope.tile.empty() &&
      (scope.pieces.size() > 1 || !writer_.fits_lanes(scope.pieces.front(), scope)))
    return take_apart();

  for (const Piece &piece : std::vector<Piece>(scope.pieces)) {
    if (!piece.open.empty())
      throw Refusal{Cause::Plan,
                    "no loop runs through the counters of S" + std::to_string(piece.statement)};
    Polyhedron test = piece.domain.given(scope.known);
    Scope inside = scope;
    inside.pieces = {piece};
    inside.known &= scope.for_whole_tile(test);
    Expr is_whole = inside.known.is_empty() ? truth(false) : holds(scope.for_whole_tile(test));
    auto run = [&] {
      with_promoted_cells(Scope(inside), inside, fresh,
                          [&] { writer_.run(piece, inside, inside.copies()); });
    };
    if_then(is_whole, run, scope.is_uniform(test) ? CodeBuilder::Body() : take_apart);
  }
}

} // namespace looptile

#include "transform/lower/pack.h"

#include "analysis/poly/shadows.h"
#include "transform/lower/bounds.h"
#include "transform/lower/tile/memory.h"
#include "transform/plan/check.h"
#include "transform/plan/packing.h"

#include <algorithm>

namespace looptile {
namespace {

class Packer {
public:
  Packer(Lowering &lowering, Scope &scope, const Step &step)
      : lowering_(lowering), scope_(scope), step_(step), readers_(scope) {
    readers_.pieces.clear();
    for (const Piece &piece : scope.pieces)
      for (const Expr &cell : cells_of(piece.value))
        if (is_true(cell[0]) && !is_gathered(cell) && (!cell_ || cell == cell_) &&
            reference_text(lowering.nest, cell) == step.reference) {
          cell_ = cell;
          readers_.pieces.push_back(piece);
        }
    if (!cell_ || cell_->access.subscripts.empty()) unfit("is not an array read below");
    if (lowering.nest.array_of(cell_).kind == Array::Private &&
        !scope.buffers.count(cell_->access.array))
      unfit("has no values yet");
    for (const Strip &strip : scope.tile) readers_.release(strip.axis);
    std::set<Expr> values;
    Names counters;
    for (const Piece &piece : readers_.pieces) {
      for (const auto &counter : piece.counters) counters.insert(counter.first);
      values.insert(packed_value(piece.value, cell_, counters));
    }
    indexing_ = indexing_of(cell_, counters);
    key_ = cell(cell_->type, {cell_->access.array, indexing_.keys});
    value_ = values.size() == 1 ? *values.begin() : cell_;
    lay_out();
  }

  // A copy without panels counts as one.
  int64_t panel_bytes() const { return panel_bytes_; }
  int64_t panel_count() const { return panel_count_; }

  // Puts the first panel at `pointer`, and each of the others `pitch` bytes further.
  std::vector<Copying> pack(const Expr &pointer, int64_t pitch) {
    buffer_.pointer = pointer;
    buffer_.panel_bytes = pitch;
    int array = static_cast<int>(lowering_.nest.arrays.size());
    Array copy{Array::Private, "packed", {}, std::vector<Dimension>(extents_.size())};
    lowering_.nest.arrays.push_back(copy);
    scope_.buffers[array] = buffer_;

    Expr packed = cell(value_->type, {array, indexing_.keys});
    for (Piece &piece : scope_.pieces)
      piece.value =
          rewrite(piece.value, [&](const Expr &node) { return node == value_ ? packed : node; });

    std::vector<Copying> copyings;
    for (const Piece &reader : readers_.pieces) {
      Piece piece = copy_for(reader, array);
      auto is_same = [&](const Copying &c) {
        return c.scope.pieces.front().domain == piece.domain;
      };
      if (std::any_of(copyings.begin(), copyings.end(), is_same)) continue;
      Scope scope = scope_;
      scope.known = readers_.known;
      scope.tile.clear();
      scope.promoted_cells.clear();
      scope.pieces = {std::move(piece)};
      scope.edge_depth = 0;
      copyings.push_back({std::move(scope), copy_loops()});
    }
    return copyings;
  }

private:
  [[noreturn]] void unfit(const std::string &reason) const {
    throw Refusal{Cause::Plan, "the packed " + step_.reference + " " + reason};
  }

  // A variable that no value of `form` is below.
  Affine least_of(const std::function<Affine(const Piece &)> &form) {
    Range range =
        hull_of(readers_, "#", [&](const Piece &piece) { return std::vector{form(piece)}; });
    Affine least = lowering_.name_for("origin", range.low);
    for (const Affine &fact : range.facts.constraints())
      if (fact.coefficient("#") > 0)
        for (Scope *scope : {&scope_, &readers_})
          scope->known.add(fact.substituted({{"#", least}}));
    return least;
  }

  // Finds the dimension that follows the panels' axis, and sets its origin on the axis's grid.
  void cut_panels() {
    visit(step_, [&](const Step &inner) {
      if (inner.kind == Step::Register && inner.axis == step_.axis &&
          (!strip_ || inner.width() > strip_->width()))
        strip_ = &inner;
    });
    const Piece &first = readers_.pieces.front();
    if (!strip_ || !first.axes.count(step_.axis) || scope_.tile_axes().count(step_.axis))
      unfit("has no register tile along " + step_.axis + " that starts below it");
    for (size_t d = 0; d < extents_.size(); d++) {
      Affine shift = first.subscripts(key_)[d] - first.axes.at(step_.axis);
      auto follows = [&](const Piece &piece) {
        auto is_open = [&](const auto &term) { return piece.open.count(term.first); };
        return piece.axes.count(step_.axis) &&
               piece.subscripts(key_)[d] - piece.axes.at(step_.axis) == shift &&
               std::none_of(shift.terms().begin(), shift.terms().end(), is_open);
      };
      if (!std::all_of(readers_.pieces.begin(), readers_.pieces.end(), follows)) continue;
      shares_grid_ = scope_.grids.count(step_.axis) != 0;
      if (!shares_grid_)
        scope_.grids[step_.axis] = {
            least_of([&](const Piece &piece) { return piece.axes.at(step_.axis); }),
            strip_->width()};
      buffer_.panel_dimension = static_cast<int>(d);
      buffer_.panel_axis = step_.axis;
      buffer_.dimensions[d].origin = scope_.grids.at(step_.axis).origin + shift;
      return;
    }
    unfit("has no subscript that follows " + step_.axis);
  }

  int64_t extent_of(size_t d) const {
    int64_t extent = 1;
    for (const Piece &piece : readers_.pieces) {
      Polyhedron points = piece.domain & readers_.known;
      Affine index = piece.subscripts(key_)[d] - buffer_.dimensions[d].origin;
      std::optional<int64_t> last = points.maximum(index);
      if (!last || *last > most_bytes()) unfit("is not inside tiles that bound it");
      if (shares_grid_ && static_cast<int>(d) == buffer_.panel_dimension && !points.implies(index))
        unfit("starts before the panels of an outer copy");
      extent = std::max(extent, *last + 1);
    }
    return extent;
  }

  int64_t most_bytes() const { return 2 * lowering_.machine.caches.back().size; }

  // Rows or panels an odd number of lines apart never pile up in one set of a cache.
  int64_t padded(int64_t bytes) const {
    int64_t line = lowering_.machine.caches.front().line;
    return bytes < line ? bytes : ((bytes + line - 1) / line | 1) * line;
  }

  void lay_out() {
    extents_.resize(indexing_.keys.size());
    buffer_.dimensions.resize(extents_.size());
    if (!step_.axis.empty()) cut_panels();
    int64_t bytes = value_->type.bytes(), width = 0;
    if (strip_) {
      width = scope_.grids.at(step_.axis).width;
      buffer_.dimensions[buffer_.panel_dimension].stride = index_constant(bytes);
      bytes *= width;
    }
    for (size_t d = extents_.size(); d-- > 0;) {
      bool is_panel = static_cast<int>(d) == buffer_.panel_dimension;
      if (!is_panel)
        buffer_.dimensions[d].origin =
            least_of([&](const Piece &piece) { return piece.subscripts(key_)[d]; });
      extents_[d] = extent_of(d);
      if (is_panel) continue;
      buffer_.dimensions[d].stride = index_constant(bytes);
      bytes = checked_multiply(bytes, extents_[d]);
      if (!strip_ && d + 1 == extents_.size()) bytes = padded(bytes);
    }
    panel_bytes_ = strip_ ? padded(bytes) : bytes;
    if (strip_) panel_count_ = (extents_[buffer_.panel_dimension] + width - 1) / width;
    if (checked_multiply(panel_bytes_, panel_count_) > most_bytes())
      unfit("is larger than the caches");
  }

  // Copies just the cells that `reader` reads.
  Piece copy_for(const Piece &reader, int array) const {
    Statement statement;
    std::vector<std::string> counters;
    std::vector<Affine> indices, subscripts = reader.subscripts(key_);
    Polyhedron points = reader.domain & readers_.known;
    for (size_t d = 0; d < subscripts.size(); d++) {
      counters.push_back(index_name(d));
      indices.push_back(Affine::symbol(counters.back()));
      points.add_equal(indices.back(), subscripts[d]);
    }
    std::optional<Polyhedron> cells = quick_projection(points, reader.open);
    if (!cells) unfit("has gaps");
    statement.domain = cells->given(readers_.known);
    statement.target = cell(value_->type, {array, indices});
    Expr source = cell(cell_->type, {cell_->access.array, indexing_.source, cell_->access.field});
    statement.value =
        rewrite(value_, [&](const Expr &node) { return node == cell_ ? source : node; });
    Piece piece = Piece::of(Piece::copy_statement, statement, counters);
    if (int d = buffer_.panel_dimension; d >= 0)
      piece.axes[step_.axis] =
          indices[d] - buffer_.dimensions[d].origin + scope_.grids.at(step_.axis).origin;
    return piece;
  }

  Step copy_loops() const {
    size_t last = extents_.size() - 1;
    int size = cell_->type.bytes();
    bool is_number = cell_->type.is_integer() || cell_->type.is_float();
    int lanes = strip_      ? strip_->lanes
                : is_number ? std::max(1, lowering_.machine.vector_bytes / size)
                            : 1;
    bool transposes = strip_ && buffer_.panel_dimension != static_cast<int>(last);
    std::vector<Step> loops;
    if (transposes)
      loops.push_back(Step::registers(step_.axis, lanes > 1 ? 1 : strip_->size, lanes));
    for (size_t d = 0; d < last; d++)
      if (static_cast<int>(d) != buffer_.panel_dimension)
        loops.push_back(Step::loop(index_name(d)));
    if (transposes)
      loops.push_back(Step::registers(index_name(last),
                                      lanes > 1 ? std::max(1, transposed_row_bytes / size) : 1));
    else
      loops.push_back(strip_ ? Step::registers(step_.axis, strip_->size, lanes)
                             : Step::registers(index_name(last), 1, lanes));
    bool is_lean = scope_.is_lean;
    visit(step_, [&](const Step &inner) { is_lean |= inner.is_lean; });
    for (Step &loop : loops) loop.is_lean = is_lean && loop.kind == Step::Register;
    return nested(loops, Step::run(Piece::copy_statement));
  }

  Lowering &lowering_;
  Scope &scope_;
  const Step &step_;
  Scope readers_; // the pieces that read the cell, outside any register tile
  Expr cell_, value_;
  Indexing indexing_;
  Expr key_;                    // the cell with the copy's subscripts
  const Step *strip_ = nullptr; // along the panels
  bool shares_grid_ = false;    // with an outer copy; its own starts at its least index
  Buffer buffer_;
  std::vector<int64_t> extents_;
  int64_t panel_bytes_ = 0, panel_count_ = 1;
};

// The steps from `first` on whose copies share one buffer.
std::vector<const Step *> interleaved_with(const Step &first, const Cache &cache) {
  std::vector<const Step *> steps;
  for (const Step *step = &first; step->kind == Step::Pack && step->axis == first.axis;
       step = &step->child())
    steps.push_back(step);
  // The output takes a way too. Copies without panels lie side by side as it is.
  if (first.axis.empty() || static_cast<int>(steps.size()) < cache.ways) steps.resize(1);
  return steps;
}

} // namespace

Packing pack(Lowering &lowering, Scope &scope, const Step &step) {
  std::vector<const Step *> steps = interleaved_with(step, lowering.machine.caches.front());
  std::vector<Packer> packers;
  int64_t pitch = 0, panels = 0;
  for (const Step *member : steps) {
    const Packer &packer = packers.emplace_back(lowering, scope, *member);
    pitch += packer.panel_bytes();
    panels = std::max(panels, packer.panel_count());
  }
  Expr pointer = lowering.reserve(scope, index_constant(checked_multiply(pitch, panels)));
  Packing packing{{}, &steps.back()->child()};
  for (Packer &packer : packers) {
    for (Copying &copying : packer.pack(pointer, pitch))
      packing.copyings.push_back(std::move(copying));
    pointer = offset(pointer, index_constant(packer.panel_bytes()));
  }
  return packing;
}

} // namespace looptile

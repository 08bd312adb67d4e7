// From the steps of a plan to loops.
//
// A loop inside a register tile is cut in three: the core, where whole tiles run with no test, and
// an edge on each side, where the tile is taken apart. A Register step runs full strips first, then
// ever narrower ones, unless it is lean. No instance runs that the original does not run, so
// nothing is padded.
#pragma once

#include "transform/lower/bounds.h"
#include "transform/lower/tile/writer.h"

namespace looptile {

class StepLowering {
public:
  explicit StepLowering(Lowering &lowering)
      : lowering_(lowering), code_(lowering.code), writer_(lowering) {}

  // Throws Cause::Plan for steps that are legal but cannot be built.
  void lower(const Step &step, Scope scope);
  // A branch, across which no loaded value is kept.
  void if_then(const Expr &condition, const CodeBuilder::Body &body,
               const CodeBuilder::Body &otherwise = {});

private:
  using Arrays = std::set<int>;
  struct Shape {
    int64_t copies;
    int lanes;
    bool is_partial = false; // one vector, filled as far as the range goes
    int64_t width() const { return copies * lanes; }
  };

  void grow(size_t amount);
  void lower_placed(const Step &step, Scope scope, const Arrays &fresh);
  void lower_released(const Step &step, Scope scope, const Names &axes);
  void lower_define(const Step &step, Scope scope);
  void lower_split(const Step &step, const Scope &scope);
  void lower_sequence(const Step &step, Scope scope, const Arrays &fresh);
  size_t lower_interleaved(const Step &sequence, size_t first, const Scope &scope);
  void lower_run(const Step &step, Scope scope, const Arrays &fresh);
  void lower_tile(const Step &step, Scope scope);
  void lower_tile_body(const Step &step, Scope scope, const Range &hull, const Affine &high);
  void lower_chunks(const Step &step, Scope scope);
  void lower_chunk_loop(const Step &step, Scope scope);
  void lower_loop(const Step &step, Scope scope, const Arrays &fresh);
  bool lower_part_by_part(const Step &step, const Scope &scope);
  bool lower_row_ends_apart(const Step &step, const Scope &scope);
  bool lower_in_turn(const Scope &scope, const std::function<bool(const Piece &)> &is_chosen,
                     const Step &for_chosen, const Step &for_others);
  void lower_cores_and_edges(const Step &step, const Scope &scope, const Range &hull,
                             const std::vector<Polyhedron> &cores);
  void lower_edge(const Step &step, Scope scope, const Affine &low, const Affine &high);
  void lower_loose_edge(const Step &step, Scope scope);
  static bool is_lean(const Step &step, const Scope &scope);
  void trim_to_strips(const Step &step, const Scope &scope, Range &range);
  void lower_core(const Step &step, Scope scope, const Range &range, const Arrays &fresh,
                  bool has_values = false);
  void lower_strips(const Step &step, const Scope &scope, const Range &range, const Expr &last);
  void lower_strip(const Step &step, Scope scope, const Range &range, Shape shape,
                   const Expr &last);
  bool lower_staggered(const Step &step, Scope scope, const Range &range, const Expr &last);
  bool align_stores(const Step &step, const Scope &scope, const Range &range, const Expr &last);
  bool may_mask(const Step &step, const Scope &scope) const;
  std::vector<Shape> shapes_of(const Step &step, const Scope &scope) const;

  void with_promoted_cells(const Scope &seen, Scope &scope, const Arrays &fresh,
                           const CodeBuilder::Body &body);

  Lowering &lowering_;
  CodeBuilder &code_;
  TileWriter writer_;
  size_t size_ = 0; // steps and copies of statements so far
};

} // namespace looptile

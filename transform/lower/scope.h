// Where lowering stands: the instances still to run, and what the code around them has settled.
#pragma once

#include "analysis/nest/nest.h"
#include "transform/plan/plan.h"

namespace looptile {

// A convex set of one statement's instances. Each loop solves for one of the open symbols, which
// begin as the statement's counters; at a Run none is left.
struct Piece {
  int statement = 0;  // or copy_statement
  Expr target, value; // over the statement's own counters
  Names open;
  // These three are over `open` and the scope's variables.
  Polyhedron domain;
  Affine::Substitution counters, axes;
  int part = 0; // tells apart the pieces that a Split made of one statement

  static constexpr int copy_statement = -2;
  static Piece of(int number, const Statement &statement, const std::vector<std::string> &counters);

  // Keeps the instances whose coordinate on `axis` is `value`.
  void fix(const std::string &axis, const Affine &value);
  void substitute(const Affine::Substitution &values);
  // The target first, then the distinct reads.
  std::vector<Expr> cells() const;
  std::vector<Affine> subscripts(const Expr &cell) const;
};

// One axis of the register tile: the values from a variable's on, at `offset` from 0 to `last`.
struct Strip {
  std::string axis, offset;
  int64_t copies = 1;
  int lanes = 1;
  // Less than width - 1 in a vector that is only partly filled. Its spare lanes repeat the last
  // one, so they raise no flag of their own, and they are never stored.
  Affine last;
  std::vector<Affine> lane_offsets = {}; // of a partial vector: the least of the lane and `last`

  int64_t width() const { return copies * lanes; }
  bool is_partial() const { return last != width() - 1; }
  Polyhedron box() const { return Polyhedron().add_between(0, Affine::symbol(offset), last); }
  // Each lane's number, in a signed type of `bits`, and whether it is filled.
  Expr lane_numbers(int bits) const;
  Expr filled_lanes(int bits) const;
};

// Panels of a packed operand: no strip of the axis may cross from one into the next.
struct Grid {
  Affine origin;
  int64_t width = 0;
  Affine position = {}; // of the innermost strip
};

// The storage of a Private array or of a packed copy.
struct Buffer {
  struct Dimension {
    Affine origin;
    Expr stride;        // bytes
    int64_t period = 0; // a power of two, where a few rows take turns
  };
  Expr pointer;
  std::vector<Dimension> dimensions;
  // Where it has panels: the dimension that they cut, its axis, and the bytes between two of them.
  int panel_dimension = -1;
  std::string panel_axis = {};
  int64_t panel_bytes = 0;
};

// Consecutive instances' cells of one array, one for each lane.
struct Element {
  Access access; // of lane 0, over the scope's variables
  Type type;
  std::vector<int64_t> step; // of each subscript from lane to lane

  Element moved(const Affine::Substitution &values) const;
  Element lane(const Affine &index) const;
  friend bool operator<(const Element &a, const Element &b);
};

// An element that lives in a variable for now.
struct PromotedCell {
  Expr variable;
  bool is_masked = false; // the original may leave its cell alone
};

struct Scope {
  std::vector<Piece> pieces;
  Polyhedron known;          // of parameters, variables and the tile's offsets
  std::vector<Strip> tile;   // outermost first
  Affine::Substitution ends; // `i.lo` and `i.hi`
  Names kept_ends; // axes whose next loop is an edge's, not the plan's, and leaves `ends` alone
  std::map<std::string, Grid> grids;
  std::map<int, Buffer> buffers; // by array
  std::map<Element, PromotedCell> promoted_cells;
  Expr heap_used = index_constant(0);
  int edge_depth = 0;        // how many edges of register tiles lead here
  bool is_remainder = false; // some strip is narrower than the plan's
  bool is_lean = false;      // the register tile has a lean step, so its code is to be small

  const Strip *vector_strip() const;
  Names tile_axes() const;
  Names offsets() const;
  bool is_uniform(const Polyhedron &condition) const; // the same for the whole tile
  // The values of the offsets in each copy of the tile, in the order in which they run.
  std::vector<Affine::Substitution> copies() const;
  Element element(const Piece &piece, const Expr &cell, const Affine::Substitution &copy) const;
  // A condition that holds where `condition` holds for the whole tile.
  Polyhedron for_whole_tile(const Polyhedron &condition) const;

  void set_ends(const std::string &axis, const Affine &low, const Affine &high);
  // Takes an axis out of the register tile, so that its offset is open again.
  void release(const std::string &axis);
  void drop_empty_pieces();
  // Adds a prime to the piece's open symbols, the tile's offsets and `also`, so that a second
  // instance can stand beside a first.
  Piece twin(const Piece &piece, const Names &also = {}) const;
};

} // namespace looptile

// The model of a loop nest, or of a run of nests: what lift makes and every later stage reads.
//
// All names in one Nest are C identifiers that start with a letter. Inputs and parameters differ
// from each other and from all counters; the counters around any one statement differ too.
#pragma once

#include "analysis/nest/expr.h"
#include "analysis/nest/refusal.h"
#include "analysis/poly/polyhedron.h"

namespace looptile {

// One step on the way in. Steps run in order, so a requirement protects the loads after it; when
// one fails, the original nest runs.
struct EntryStep {
  std::string name;        // the Symbol that `value` defines; empty for a requirement
  Expr value;              // over inputs and earlier names; it may hold Loads
  std::string reason = {}; // of a requirement: "i * n + j does not wrap"
};

// Bytes that an entry step reads once, where the original reads them inside the loops. The guard
// makes sure that the nest does not overwrite them.
struct HoistedLoad {
  Expr pointer; // invariant
  int64_t bytes = 0;
  std::set<int> apart_from = {}; // arrays that are proved not to hold them
  bool is_stored = false;        // by Outputs; then nothing else may even read them
};

struct Dimension {
  Expr stride; // bytes, an index_type invariant
  // In a row table, the address reached so far, plus this many bytes, holds the pointer from which
  // the next dimension starts.
  std::optional<int64_t> row_pointer = {};
  // In a packed triangle, the next dimension starts this many bytes further on for each unit of the
  // subscript's square.
  int64_t square = 0;

  // Whether the rows lie at no fixed distance from each other.
  bool has_own_rows() const { return row_pointer || square != 0; }
};

// Different arrays never overlap where one is written, and different subscripts of a written array
// are different cells: the guard makes sure of both.
struct Array {
  enum Kind {
    Memory,   // the user's, at `base`
    Variable, // a scalar in a register, with no dimensions; it starts as `base` and may be an
              // output
    Private,  // lives inside the nest, written before it is read; lowering chooses its storage, so
              // its strides are null. A scalar of one iteration has the counters as subscripts.
  };
  Kind kind = Memory;
  std::string name; // unique among arrays
  Expr base;        // invariant
  std::vector<Dimension> dimensions = {};
  // Arrays that are proved not to overlap this one, so that the guard need not test them.
  std::set<int> apart_from = {};
  // The bytes of a constant table, from `base` on, as the encodings of its elements by byte offset.
  std::map<int64_t, uint64_t> table = {};
  // Nothing outside the nest reads what the nest leaves here.
  bool dead_after = false;
  // Bounds on the displacements of its data-dependent accesses, where their type gives any.
  std::optional<std::pair<int64_t, int64_t>> displacements = {};
};

// Its counter goes up by one; lift rescales other loops.
struct Loop {
  std::string counter;
  Location where = {};
};

// `target = value` for each point of `domain`, where the target's mask is true.
struct Statement {
  std::vector<int> loops; // indices into Nest::loops, outermost first
  Polyhedron domain;      // over those loops' counters and the parameters; bounded
  Expr target;            // a Cell
  Expr value;             // over Cells, counters, parameters and other invariant Symbols
  Location where = {};

  // The distinct Cells read, those in the target's mask and displacement included.
  std::vector<Expr> reads() const;
  // The target, and then the other Cells read.
  std::vector<Expr> cells() const;
};

// What the statements take for granted about data that the nest only reads. The guard tests it.
struct Premise {
  Expr test; // over Cells that the original reads at each of the points
  std::vector<std::string> counters = {};
  Polyhedron points = {};
};

// A value that the code after the nest needs.
struct Output {
  std::string name;
  Expr value;        // over invariants and the Cells of Variable arrays, as they are at the end
  Expr pointer = {}; // where it is stored, unless it is handed back in a register
};

// What the user's flags allow.
struct Semantics {
  bool contract = false;    // fused multiply-add
  bool reassociate = false; // floating-point sums in any order
  bool trapping = true;     // floating-point exception flags are observable
  bool heap = true;         // the code may call malloc
  bool saves_flags = false; // the target can save and restore floating-point exception flags
  int pointer_bits = 64;
};

// An outermost loop that data may end early. The Nest then models only its first `steps` whole
// iterations, and hands over to the original loop, which takes the outputs as its starting state.
// The code must pick `steps` so that none of those iterations leaves.
struct EarlyExit {
  std::string steps; // a parameter that no entry step defines; the counter runs from 0 to steps - 1
  Expr most_steps;   // the entry steps hold for any `steps` from 0 up to this
  int leaves = 0;    // a Private Bool array, by step: whether that iteration leaves the loop
};

struct Nest {
  Location where;
  Semantics semantics;
  std::vector<EntryStep> entry;
  std::vector<HoistedLoad> hoisted_loads;
  // The index_type Symbols in domains and subscripts. The entry steps keep each within
  // +-parameter_limit, so that affine forms of them cannot overflow.
  Names parameters;
  Polyhedron context; // what the entry steps establish about the parameters
  std::vector<Array> arrays;
  std::vector<Loop> loops;
  // In source order; those of one loop are consecutive. Two instances run in the order of their
  // shared loops' counters, and then in the order of this list.
  std::vector<Statement> statements;
  std::vector<Output> outputs;
  std::optional<EarlyExit> early_exit;
  std::vector<Premise> premises;
  // The Nest is only the next iterations of its outermost loop, as many as this parameter says. The
  // original loop runs the others, and the loops inside it have plans of their own.
  std::optional<std::string> steps_ahead;

  std::vector<std::string> counters(const Statement &statement) const;
  Names counter_set(const Statement &statement) const;
  const Array &array_of(const Expr &cell) const { return arrays[cell->access.array]; }
  bool is_written(int array) const;
  Type pointer_type() const { return {Type::Pointer, semantics.pointer_bits}; }
};

inline constexpr int64_t parameter_limit = int64_t{1} << 40;
// On coefficients in domains and subscripts; constants stay within parameter_limit.
inline constexpr int64_t coefficient_limit = int64_t{1} << 16;

size_t outermost_loops(const Nest &nest);
// How many outer loops two statements share.
size_t shared_depth(const Statement &a, const Statement &b);
// Whether a Cell has a data-dependent displacement, and so may be any element of its array.
bool is_gathered(const Expr &cell);

// For people: "c[i][j] + a[i][k] * b[k][j]", and the whole nest in that style.
std::string describe(const Nest &nest, const Expr &value);
std::string describe(const Nest &nest);

} // namespace looptile

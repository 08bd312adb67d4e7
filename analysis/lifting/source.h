// The user's loops as the compiler has them, without its data structures: straight-line steps under
// guards, inside loops. plugin/lift/ writes a Source; build_model() turns it into a Nest.
//
// Expressions mean what they do in a Nest, except that signed arithmetic is known not to overflow
// unless Source::signed_wraps, and that every Symbol stands for the value of a step.
#pragma once

#include "analysis/nest/nest.h"

namespace looptile::lifting {

inline constexpr int outside_loops = -1;

// What the types in the source say about a Read or a Store.
struct AccessFacts {
  bool is_member = false;
  std::set<int64_t> row_bytes = {};
  int64_t origin = 0;       // where the indexed array starts in the structure that holds it
  bool cannot_trap = false; // it may be read even where the original would not
  bool is_promoted = false; // of a scalar that is read before the loops and stored after them
  bool is_moved = false;    // read by memmove, which reads everything before it writes
};

// What a value is in the descriptor of a Fortran array.
struct DescriptorField {
  enum Kind { None, Stride, LowerBound, Span };
  Kind kind = None;
  int dimension = 0; // of a Stride, from 0
};

struct Step {
  enum Kind {
    Input,     // a value from before the loops
    Read,      // from `address`
    Operation, // `value`, which may trap, raise a flag or set errno
    Carried,   // `value` in the loop's first iteration, and then the last iteration's `next`
    Final,     // `value` as it was when the loop `inner` ended
    Store,     // `value` to `address`
    Loop,      // the loop `inner`
    Exit,      // the loop ends unless `value`
    Check,     // the program fails unless `value`
    Witness,   // the loops stand for the source only if this runs at least once
    Detour,    // unless `value`, the source calls `name`, or does other work that is left out
  };
  Kind kind;
  Type type = {};
  std::string name = {}; // in the source; it may be empty or shared
  Expr value = {};
  Expr address = {};
  Expr next = {};
  Expr guard = {}; // whether it runs, given that its loop has got this far
  int loop = outside_loops;
  int inner = outside_loops;
  int next_known = 0; // the first step after `next` is computed
  Location where = {};
  AccessFacts access = {};
  DescriptorField descriptor = {};
  // Of a promoted Read: where the source stores to it; and where it first uses it, if that is
  // under no guard and in no inner loop.
  int witness = 0;
  std::optional<int> first_use = {};
  Expr initial = {}; // of a Carried step in a resumed loop: the constant it started as
  // For an Input that is really fresh memory, the loop each of whose iterations allocates it.
  std::optional<int> allocated_in = {};
};

bool sets_errno(const Step &step);

struct SourceLoop {
  int parent = outside_loops;
  int step = 0; // its own; the steps inside follow it
  int end = 0;  // the first step after those
  std::vector<int> carried = {};
  std::vector<int> exits = {};
  bool tests_last = false; // its one exit comes after all of its work
};

// Questions for the compiler. Steps are given by number.
class SourceOracle {
public:
  virtual ~SourceOracle() = default;
  // Whether two accesses never overlap, in whichever iterations they run.
  virtual bool are_apart(int access, int other) const = 0;
  // Whether the store cannot change what a Read from an unchanging address gives.
  virtual bool leaves_alone(int store, int read) const = 0;
  // The same for a Read from any address, and for the store of any iteration.
  virtual bool never_changes(int store, int read) const = 0;
  // Whether nothing reads, after the loops, the object that a pointer Input points to.
  virtual bool is_dead_after(int input) const = 0;
  // The bytes of the small constant object that a pointer Input points to, lowest first. Where
  // `is_guarded`, the guard will show that the loops do not change them.
  virtual std::vector<uint8_t> constant_bytes(int input, bool is_guarded) const = 0;
};

struct Source {
  Location where;
  Semantics semantics;
  bool signed_wraps = false;
  std::vector<Step> steps;       // in the order in which they run; Inputs and Finals stand anywhere
  std::vector<SourceLoop> loops; // outer ones first
  std::vector<Expr> results;     // what the code after the loops uses
  bool has_one_way_out = true;
  // Loop 0 stands for some iterations in the middle of the source's loop, which then goes on. The
  // results, and the values of promoted Stores, are its Carried steps as they are at that point.
  bool is_resumed = false;
  std::optional<int> steps_ahead = {}; // the Input that bounds such a loop; see look_ahead()
  std::set<int> foreseen_reads = {};   // which that takes never to change
  int fewest_steps = 1;                // that are worth the new code
  int likely_stride = 1;               // of a window that slides, where that is a run-time value
  // Whether to model it just as the first release did, for a plan that was stored with that.
  bool is_first_edition = false;

  Expr add(Step step);
  Expr value_of(int step) const;
  static bool is_step(const Expr &node) { return node->op == Op::Symbol && node->name == "%"; }
  // The step that a Symbol stands for.
  static int number_of(const Expr &symbol) { return static_cast<int>(symbol->bits); }
  const Step &step_of(const Expr &symbol) const { return steps[number_of(symbol)]; }
  // The steps whose values occur in the expression.
  static std::vector<int> steps_in(const Expr &value);

  // The steps that have effects, and those that they or the given values use.
  std::set<int> needed_steps(const std::vector<Expr> &values) const;

  bool is_inside(int loop, int ancestor) const;  // or the same
  std::vector<int> loops_around(int loop) const; // outermost first, itself last
  bool has_inner_loops(int loop) const;
  bool has_detours() const;
  // How many exits of its loop come before a step.
  int stage_of(int step) const;
  const Location &place_of(int loop) const { return steps[loops[loop].step].where; }
};

struct Model {
  Nest nest;
  std::map<std::string, int> inputs;  // the Input step of each Symbol that no entry step defines
  std::map<std::string, int> outputs; // the place in Source::results of each that is not stored
  bool has_guessed_stride = false;
};

// Data may end the outermost loop, so the Source must be resumed.
struct EndsEarly {};

// Throws a Refusal, or EndsEarly.
Model build_model(const Source &source, const SourceOracle &oracle);

// The limits on one Nest.
inline constexpr size_t most_depth = 8;
inline constexpr size_t most_loops = 48;
inline constexpr size_t most_statements = 96;
inline constexpr size_t most_parameters = 24;
inline constexpr size_t most_source_steps = 3000;

Refusal too_large(const std::string &what, size_t limit);

} // namespace looptile::lifting

// One attempt to model a Source, and what its parts share.
//
// The statements are made in source order. Everything else is worked out when first asked for,
// since it all depends on each other: a bound may need a load, which needs the bounds around it.
// An attempt that finds it should have chosen otherwise changes the Choices and throws Retry.
#pragma once

#include "analysis/lifting/entry.h"
#include "analysis/lifting/source.h"
#include "analysis/poly/unions.h"

#include <memory>

namespace looptile::lifting {

// One of a loop's digits, from 0 for the innermost, is to become two: itself / and % `divisor`.
struct DigitSplit {
  int loop;
  size_t digit;
  Expr divisor;
};

// A loop over blocks of run-time size. One of its counters steps by a block, or one is multiplied.
struct Blocking {
  std::optional<int> counter;
  Expr factor = {};
};

struct Choices {
  std::map<int, int> periods; // loops modelled as unrolled
  std::set<int> counted;      // loops that count from 0, whatever the source's counter does
  std::set<int> kept;         // steps whose values go to a scalar, rather than into their users
  std::set<int> undelayed;    // Carried steps that hang on too many earlier iterations
  std::set<int> recomputed;   // Stores whose cells cannot stand for their values
  std::map<int, Blocking> blocked;
  std::map<int, std::vector<DigitSplit>> splits; // loops that are modelled as several
  bool splits_masks = false;                     // see decide_joint_test()
  bool leaves_early = false;                     // the outermost loop has an EarlyExit
};

struct Retry {};
struct NotAffine {};

// The value of each loop's counter, before any unrolling. For a loop with digits it is the
// innermost, and the others stand under digit_key().
using Positions = std::map<int, Affine>;

inline int digit_key(int loop, size_t digit) {
  return digit == 0 ? loop : -static_cast<int>(most_depth * (loop + 1) + digit);
}

// What the Cells of draft statements index, until arrays are known.
struct Reference {
  int step = 0;
  size_t time = 0;  // how many statements come before the source reads it
  size_t depth = 0; // and how many loops lie around that place
  std::optional<int> scalar = {};
  std::vector<Affine> subscripts = {}; // of a scalar
  Expr base = {};                      // of memory: an invariant, or the Cell of a row pointer
  Polynomial bytes = {};

  auto key() const { return std::tie(step, time, depth, scalar, subscripts, base, bytes); }
};

// A Carried value that goes up by the same invariant in every iteration.
struct Induction {
  Polynomial step;
  bool is_exact = false; // it never wraps
};

enum class Fixity { Fixed, FixedIfReached, Varying };

class Evaluator;

class Attempt {
public:
  Attempt(const Source &source, const SourceOracle &oracle, Choices &choices);
  ~Attempt();
  Attempt(const Attempt &) = delete;
  Attempt &operator=(const Attempt &) = delete;

  // recurrences.cc
  const std::optional<Induction> &induction(int carried);
  // The values that a Carried step takes in turn, for ever; empty if it is not like that.
  const std::vector<Expr> &cycle(int carried);
  // Whether a Carried value is just what counters were an iteration ago, as in `previous = i`.
  bool is_delayed(int carried);
  bool needs_scalar(int carried) {
    return !induction(carried) && cycle(carried).empty() && !is_delayed(carried) &&
           !series(carried);
  }
  // The Carried step that is the loop's counter or its negation, unless the loop counts from 0.
  std::optional<int> source_counter(int loop);
  // A size that swaps along with its buffer is seldom different from the other one.
  void assume_same_in_each_phase(const Expr &source, const Polynomial &size);
  // A resumed loop may start at any step. This has it start where `divisor` divides its counters.
  Polynomial in_phase(const Polynomial &value, int64_t divisor);
  // Whether a Final follows from the number of iterations alone.
  bool has_closed_form(int final);

  // invariants.cc
  Fixity fixity(const Expr &value);
  Expr input(int step);
  // Versions the nest on Source::likely_stride.
  void assume_stride(const std::string &parameter);
  // Of Source::steps_ahead.
  Affine steps_ahead();
  // The entry's Symbol for a Read that gives one value throughout; null for any other.
  Expr hoisted(int read);
  bool is_never_overwritten(int read);
  Expr hoist(int read, const Expr &address, const std::vector<Polyhedron> &where_read);
  void require_reached(int step);
  // Evaluates fixed values, for the entry.
  Evaluator &at_entry() { return *at_entry_; }

  // rows.cc
  // With a[i].end - a[i].begin as a parameter, where the entry can make sure that it is one.
  Polynomial with_equal_rows(const Polynomial &value);

  // block_counters.cc
  // Has the next attempt take the loop for one over blocks, if a counter of it steps by `size`.
  void try_as_blocks(int loop, const Polynomial &size);
  // The same for an outer loop whose blocks an exit test seems to mention.
  void try_blocks_behind(const Expr &test, int loop);
  const Affine &block_size(int loop);
  // The number of the block that starts `count` elements in, as data.
  Polynomial block_number(int loop, const Polynomial &count);
  // With the counts in place of block numbers that are multiplied by their sizes.
  Polynomial in_elements(Polynomial value) const;

  // triangles.cc
  // Like an induction, but its step is affine in the loop's counter.
  const std::optional<Induction> &series(int carried);
  // i * (i - 1) / 2, as data.
  Polynomial pairs_of(const std::string &counter);
  // With polynomials in place of the even multiples of those.
  Polynomial with_squares(Polynomial bytes) const;

  // digits.cc
  // Works out the widths. Until then the loop counts as one.
  void open_digits(int loop);
  Polyhedron in_digits(int loop, const Polyhedron &piece) const;
  // Notes a division that only more digits could make affine.
  void propose_split(const Polynomial &dividend, const Expr &divisor, const Positions &positions);
  // Has the next attempt follow a proposal, if there is one.
  void try_split();
  // Requires that nothing remains.
  Polynomial whole_quotient(const Polynomial &dividend, const Polynomial &divisor);
  size_t depth_of(int loop) const; // in the Nest
  Names all_counters() const;

  // domains.cc
  int period(int loop) const;
  Positions positions(int loop) const;
  // Convex pieces of the iterations that get past `stage` exits of the loop.
  const std::vector<Polyhedron> &pieces(int loop, int stage);
  const std::vector<Polyhedron> &pieces(int step) {
    return pieces(source.steps[step].loop, source.stage_of(step));
  }
  // Runs `work` on pieces of the domain that are small enough to decide each affine condition that
  // it meets. It starts again after every split, so it must keep its effects for last.
  void for_each_piece(const Polyhedron &domain, const Positions &positions,
                      const std::function<void(Evaluator &)> &work);
  // Where a step runs, or before an exit, where it runs at once; nothing if data decides that.
  std::optional<std::vector<Polyhedron>> where_run(int step);
  void settle_check(int check);
  Affine most_steps();

  // attempt.cc
  int reference(const Reference &wanted);
  // Names in polynomials: counters, parameters, invariant pointers, and all else, which is data.
  bool is_counter(const std::string &name) const;
  static bool is_pointer(const std::string &name) { return name[0] == '@'; }
  static bool is_data(const std::string &name) { return name[0] == '?'; }
  bool is_invariant(const Expr &value) const;
  Polynomial atom(const Expr &value); // a pointer or data
  Expr to_expr(const Polynomial &value) const;
  const Expr &atom_value(const std::string &name) const { return atom_values_.at(name); }

  const Source &source;
  const SourceOracle &oracle;
  Choices &choices;
  Entry entry;
  std::vector<std::string> counters;              // by loop
  std::map<int, std::vector<std::string>> digits; // their counters, innermost first
  std::map<int, std::vector<Polynomial>> widths;  // of those
  std::map<int, int> phases; // of unrolled loops: the copy of the body now being modelled

  std::vector<Reference> references;
  std::map<int, size_t> read_times;
  std::map<int, Reference> scalar_of;  // steps whose values are now in scalars
  std::map<Expr, Reference> stored_as; // `next` values that their scalars already hold
  std::map<Expr, int> stored_by;       // values that a Store has left in memory
  std::map<Expr, std::set<int>> errno_steps;
  std::map<Names, Affine> distances;          // between two pointers, from the first to the second
  std::set<int> numbered_blocks;              // loops that a number of blocks ends
  std::map<int, std::vector<uint8_t>> tables; // by Input
  bool wants_retry = false;
  bool has_guessed_stride = false;

  std::map<std::string, int> inputs;
  std::vector<std::pair<int, Expr>> hoisted_loads;  // the Read and its address
  std::vector<std::pair<int, Expr>> stored_scalars; // the promoted Store and its address
  std::map<std::string, int> step_of_symbol;        // inputs and hoisted loads
  // With an EarlyExit, the entry makes sure that the first iteration passes the leading exits. The
  // steps after any other may not run even once.
  int last_sure_exit = -1;
  std::optional<int> first_unsure_exit;

private:
  std::vector<Polyhedron> find_pieces(int loop, int stage);
  void avoid_small_sizes(const Polyhedron &piece, const Affine &split);
  void require_any(const std::vector<Polyhedron> &cases, const std::string &reason);
  std::optional<std::vector<Polyhedron>> parameters_reaching(const std::vector<Polyhedron> &pieces,
                                                             bool &is_exact) const;
  bool may_move_to_entry(int step);
  bool counts_iterations(const Expr &value, int carried);
  bool outlasts_every_store(int read) const;
  std::optional<std::pair<Affine, Affine>> rows_read(int read, const std::string &counter);
  std::set<Expr> roots_of(const Expr &address) const;

  std::unique_ptr<Evaluator> at_entry_;
  std::map<int, std::optional<Induction>> inductions_, series_;
  std::map<std::string, std::string> paired_counters_;
  std::map<int, std::vector<Expr>> cycles_;
  std::map<int, bool> delayed_;
  std::map<Expr, std::string> sizes_in_first_phase_;
  std::map<Expr, Fixity> fixities_;
  std::map<int, Expr> entry_symbols_;
  std::map<int, std::set<Expr>> store_roots_;
  std::map<Expr, Expr> unconditional_loads_;
  std::set<int> settled_checks_;
  std::map<std::tuple<int, int, Positions>, std::optional<std::vector<Polyhedron>>> pieces_;
  std::optional<Affine> most_steps_;
  std::map<int, Affine> block_sizes_;
  std::map<std::string, std::pair<int, Polynomial>> block_numbers_; // their loops and counts
  std::optional<DigitSplit> proposed_split_;
  std::map<int, Polyhedron> flat_ranges_; // of the loops with digits
  std::map<int, Polyhedron> boxes_;
  std::map<Expr, std::string> atom_names_;
  std::map<std::string, Expr> atom_values_;
};

} // namespace looptile::lifting

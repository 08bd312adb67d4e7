// Evaluates the Source's expressions at a general point of one convex piece of a loop's domain.
//
// A value is an expression for a Nest, whose Cells index Attempt::references. A form is an integer
// or a pointer as a polynomial. Where the piece does not decide an affine condition, either throws
// Split.
#pragma once

#include "analysis/lifting/attempt.h"

namespace looptile::lifting {

struct Split {
  Affine nonnegative;
};

// Equal to its expression modulo the size of the type; where exact, equal outright.
struct Form {
  Polynomial value;
  bool is_exact = false;
};

struct Iteration {
  Affine start;
  std::string probe; // stands for the loop's position
  // For each exit, upper bounds on the position: the loop goes on while all are nonnegative. With
  // an EarlyExit, they leave out the tests of data.
  std::vector<std::vector<Affine>> stays;
};

class Evaluator {
public:
  enum Mode {
    InLoops,
    AtEntry,        // of fixed values only; it never splits
    FirstIteration, // before anything is stored, so scalars and memory are as they start
  };
  // A loop without a position has unknown Carried values.
  Evaluator(Attempt &attempt, Polyhedron piece, Positions positions, Mode mode = InLoops)
      : attempt_(attempt), source_(attempt.source), piece_(std::move(piece)),
        positions_(std::move(positions)), mode_(mode) {}

  const Polyhedron &piece() const { return piece_; }
  static bool is_probe(const std::string &name) { return name[0] == '#'; }

  // values.cc
  Expr value(const Expr &source);
  // Whether a step runs, as far as guards decide it.
  Expr mask(int step);
  // The Cell of a Read or a Store.
  Expr memory_cell(int step, const Expr &mask);
  Expr scalar_cell(const Reference &scalar, Type type);

  // forms.cc
  Form form(const Expr &source);
  Polynomial exact(const Expr &source);
  Expr pointer_at(const Polynomial &address) const;
  // Has the entry require what the forms so far rely on.
  void settle();

  // bounds.cc
  Affine start(int loop);
  Iteration iteration(int loop);
  // The position at which the loop ends.
  Affine last_position(int loop);
  // Whether it holds in the piece. assume() prefers requiring that to splitting by parameters.
  bool decide(const Affine &nonnegative);
  bool assume(const Affine &nonnegative);
  // Has the entry require that a condition holds throughout the piece.
  void demand(const Expr &condition, bool wanted, const std::string &reason);

private:
  struct Obligation {
    Polynomial nonnegative;
    std::string reason;
  };

  // values.cc
  Expr find_value(const Expr &source);
  Expr step_value(int number);
  Expr read_value(int read);
  Expr operation_value(int operation);
  Expr carried_value(int carried);
  Expr unknown(int step);
  Expr comparison_value(const Expr &source);
  void version_steps(const Polynomial &value);
  std::optional<bool> decide_joint_test(const Expr &source);
  bool decide_comparison(const Expr &source);
  Expr rebuilt(const Expr &source);
  Expr current_in_cycle(int carried);
  // Runs `work` on the expression that a delayed value had, in the iteration that computed it.
  void recall(int carried, const std::function<void(Evaluator &, const Expr &)> &work);
  void refuse_to_recall_data() const;
  // Runs `work` as at the end of a loop.
  void after(int loop, const std::function<void(Evaluator &)> &work);

  // forms.cc
  Form find_form(const Expr &source);
  Polynomial steps_of(int carried); // that an induction has taken
  void note_size(const Expr &source, const Polynomial &value);
  Form step_form(int number);
  Form opaque(const Expr &source);
  Form conversion_form(const Expr &source);
  Form division_form(const Expr &source);
  Form affine_division_form(const Expr &source);
  // Whether the index stays within a few times the size, and its quotient, rounded down.
  bool is_near(const Affine &index, const Affine &size) const;
  int64_t turns_of(const Affine &index, const Affine &size);
  Form wrapped_index_form(const Expr &source);
  Form masked_index_form(const Expr &source);
  Form mask_form(const Expr &source);
  Form extremum_form(const Expr &source);
  Form folded_form(const Expr &source);
  Polynomial floor_quotient(const Polynomial &value, int64_t divisor);
  void unroll_for(const std::string &counter, int64_t factor);
  Polynomial without_pointers(const Polynomial &value);
  Affine affine(const Polynomial &value);
  bool has_counters(const Polynomial &value) const;
  void oblige(const Polynomial &value, int64_t low, std::optional<int64_t> high);
  void settle_over(const Polyhedron &domain);

  // tables.cc
  std::vector<uint8_t> table_of(int read);
  std::optional<int64_t> table_entry(int read);
  // Whether it is made of counters, invariants and the entries of constant tables.
  bool is_offset_counter(const Expr &source);

  // block_counters.cc
  bool add_block_bound(const Expr &comparison, bool wanted, Iteration &found, int loop);

  // triangles.cc
  // Nothing unless the value has the square of a counter, and is always even.
  std::optional<Polynomial> half_of_square(const Polynomial &value);
  Polynomial series_sum(int carried); // of the steps that it has taken

  // digits.cc
  Polynomial count_of(int loop); // of the iterations before this one, or of their elements
  Form digit_form(const Expr &source);
  std::optional<Polynomial> digit_quotient(const Polynomial &dividend, const Polynomial &divisor,
                                           const Expr &written);

  // bounds.cc
  std::optional<bool> proved(const Affine &nonnegative) const;
  Polynomial slack(const Expr &comparison, bool wanted);
  Polynomial difference(const Expr &equality);
  void collect_bounds(const Expr &condition, bool wanted, Iteration &found, int loop);
  void add_comparison(const Expr &comparison, bool wanted, Iteration &found, int loop);
  void add_bound(const Polynomial &nonnegative, Iteration &found, int loop);
  void add_inequality(const Expr &equality, Iteration &found, int loop);
  Affine bound_of(const Polynomial &value, const Iteration &found, int loop);

  Attempt &attempt_;
  const Source &source_;
  Polyhedron piece_;
  Positions positions_;
  Mode mode_;
  std::set<int> recalling_; // the delayed values that this evaluation is for
  std::map<Expr, Expr> values_;
  std::map<Expr, Form> forms_;
  std::map<Expr, Expr> zero_unless_; // operations that give 0 where this mask is off
  std::vector<Obligation> obligations_;
};

bool is_index_comparison(const Expr &source);
bool is_false(const Expr &condition);

} // namespace looptile::lifting

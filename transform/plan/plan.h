// A Plan: the order in which a Nest's instances run, as a tree of steps over named axes.
//
// Every counter is an axis of its statements, and Define steps add others. As text,
//
//   v1:k/256,j/240,+b[k][j]/j,i*8,j*3v8,k,S0
//
// cuts k and j into cache tiles, packs that tile of b into panels along j, holds 8 rows of 3
// vectors of 8 lanes in registers, and runs S0 on them for each k. docs/plans.md has the grammar.
#pragma once

#include "analysis/poly/polyhedron.h"

#include <functional>

namespace looptile {

struct Step {
  enum Kind {
    Loop,     // `i`: one value of the axis at a time
    Tile,     // `i/96`: strips of `size` values
    Register, // `i*8`, `j*3v8`: strips of `size` copies of `lanes` lanes, which each statement
              // below runs at once. A later step on the same axis takes the strip apart again.
    Define,   // `x=i+2*t`, `S1.k=j`: the statements' coordinate on a new axis, from their counters
    Pack,  // `+b[k][j]`, `+b[k][j]/j`: read a copy of `reference`, in panels along the axis if any
    Split, // `if(k<i.lo)[A;B]`: the instances that meet `condition`, then the others. `i.lo` and
           // `i.hi` are the ends of the innermost strip of i.
    Sequence, // `[A;B]`: each child runs the statements that it names
    Run,      // `S0`
  };
  static constexpr int every_statement = -1;

  Kind kind = Sequence;
  std::string axis = {};
  int64_t size = 1;
  int lanes = 1;
  int statement = every_statement; // of Run and Define
  Affine value = {};               // of Define
  std::string reference = {};
  Polyhedron condition = {};
  std::vector<Step> children = {}; // one, for the kinds before Split
  // `i*8e`: a Register step that runs only whole strips. What they leave goes to the code for
  // edges, which is slower than narrower strips but far smaller.
  bool is_lean = false;

  static Step loop(const std::string &axis) { return {Loop, axis}; }
  static Step tile(const std::string &axis, int64_t size) { return {Tile, axis, size}; }
  static Step registers(const std::string &axis, int64_t copies, int lanes = 1) {
    return {Register, axis, copies, lanes};
  }
  static Step define(int statement, const std::string &axis, const Affine &value) {
    return {Define, axis, 1, 1, statement, value};
  }
  static Step pack(const std::string &reference, const std::string &panel_axis = {});
  static Step split(const Polyhedron &condition, Step first, Step second);
  static Step sequence(std::vector<Step> children); // of one child, that child
  static Step run(int statement) { return {Run, {}, 1, 1, statement}; }

  bool iterates() const { return kind <= Register; }
  int64_t width() const { return size * lanes; }
  const Step &child() const { return children.front(); }
};

// `inner` inside each of `outer`, outermost first.
Step nested(std::vector<Step> outer, Step inner);
// Calls `visitor` on each step, outer ones first.
void visit(const Step &root, const std::function<void(const Step &)> &visitor);
std::set<int> statements_of(const Step &root);

bool has_step(const Step &root, Step::Kind kind);
bool has_loops(const Step &root); // any step that iterates
// Drops the Define steps that nothing uses, and those that change nothing.
Step without_idle_defines(Step root);

inline std::string low_end(const std::string &axis) { return axis + ".lo"; }
inline std::string high_end(const std::string &axis) { return axis + ".hi"; }

// In an Arm's condition: the bytes of memory that the nest touches, and the product of the lengths
// of the loops around its busiest statement.
inline const std::string footprint_symbol = ".bytes", work_symbol = ".work";
inline const Names measure_symbols{footprint_symbol, work_symbol};

// `?(n>=8),A`: what to run for some sizes. In `?(n>=8)(m>=4)(k<4),A`, one of the later conditions
// must hold besides the first. All are over parameters and measure_symbols.
struct Arm {
  Polyhedron condition;
  Step root;
  std::vector<Polyhedron> alternatives = {};

  Names tested_symbols() const;
};

struct Plan {
  std::vector<std::string> reshapes; // `unrolling!`: rewrites of the Nest that come first
  std::vector<Arm> arms;             // `A|B`: the first that fits runs, or else the original nest
};

// The bounds that every way into the plan has, each at its loosest. The footprint is left out,
// since it takes long to work out.
Polyhedron common_bounds(const Plan &plan);

std::string print_plan(const Plan &plan);
std::string print_step(const Step &root);
std::string print_token(const Step &step); // without its one child
// Throws Cause::Plan.
Plan parse_plan(const std::string &text);

} // namespace looptile

// How a program uses its private arrays: all that regrouping needs to know to choose a layout.
// The figures are estimates. They decide what is worth doing, never what is legal.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

namespace looptile::regroup {

// A part of a cell that can move by itself.
struct Field {
  std::string name; // empty for padding, and where the field is the whole cell
  int64_t size = 0;
  int64_t align = 1;
  int64_t offset = 0;
};

// An array of any rank, as a flat run of cells: numbers or structures.
struct Array {
  std::string name;
  int64_t cells = 0;
  int64_t cell_size = 0;
  std::vector<Field> fields;
  int64_t declared_row = 1; // cells in the last dimension; 1 where there is only one dimension
};

// How a value changes as the loops around a reference run. A Counter goes 0, 1, 2, ...
enum class Motion { Fixed, Counter, Irregular };

// One summand of a subscript: stride * value.
struct Term {
  int value = 0;      // equal numbers in one function mean equal values
  int64_t stride = 0; // in cells
  Motion motion = Motion::Fixed;
  int depth = 0; // the loop in which it changes, from 1; 0 for "from call to call"
};

struct Loop {
  int64_t trips = 0;         // 0 where unknown
  bool vectorisable = false; // nothing in its body rules that out
};

// A loop with the loops around it, or the part of a function outside its loops.
struct Phase {
  std::string name;
  std::vector<int> loops;  // by depth; at 0 is one that stands for the function
  double calls = 1;        // how often the function runs
  bool calls_known = true; // false where the callers are out of sight
};

struct Reference {
  int phase = 0;
  int array = 0;
  int field = 0;
  bool writes = false;
  double share = 1; // of the phase's iterations
  std::vector<Term> terms;
  int64_t constant = 0;
  bool is_link = false; // what it loads is its own next subscript, as in `i = next[i]`
};

struct Usage {
  std::vector<Array> arrays;
  std::vector<Loop> loops;
  std::vector<Phase> phases;
  std::vector<Reference> references;
};

} // namespace looptile::regroup

// The variables that take the place of regrouped arrays.
#pragma once

#include "transform/regroup/regroup.h"
#include "plugin/regroup/survey/candidate.h"

namespace looptile::regroup {

// Where a column now lives: table[cell / row].member[cell % row], or table[cell].member.
struct Home {
  tree table = NULL_TREE;
  tree member = NULL_TREE;
  int64_t row = 1;
};

class Storage {
public:
  // Declares the decision's tables: static if its arrays are, else in the current function. False,
  // with nothing changed and a candidate refused, where an initial value cannot be carried over.
  bool add(const Decision &decision, Candidates &candidates, int line_bytes);

  bool is_empty() const { return homes.empty(); }
  bool has_moved(int array) const;
  const Home &home(Column column) const { return homes.at(column); }
  const std::map<Column, Home> &all_homes() const { return homes; }

private:
  std::map<Column, Home> homes;
};

} // namespace looptile::regroup

// Which columns a program uses together. The references in one loop that reach the same record
// number form a visit, and columns that take part in exactly the same visits have reference
// affinity: side by side, they bring nothing useless into the cache.
#pragma once

#include "transform/regroup/layout.h"

#include <map>
#include <set>

namespace looptile::regroup {

struct Visit {
  int phase = 0;
  std::map<Column, double> shares; // the fraction of the visits that touches each column
  std::set<Column> links;          // the columns that say which record comes next
  double count = 0;                // records visited, over the whole run
  int64_t stride = 0;              // in records; 0 where they are scattered
  bool reads = false;
  bool writes = false;
  bool repeated = false;    // the program may pass over these records more than once
  bool vector_loop = false; // a vectorisable loop walks the cells at unit stride

  bool scattered() const { return stride == 0; }
};

// The row in which the program thinks of each array: the cells that one scattered subscript
// selects, or else the last dimension. 1 where there is neither.
RowLengths natural_rows(const Usage &usage);

std::vector<Visit> find_visits(const Usage &usage, const RowLengths &rows);

// Arrays of about one length that visits connect, directly or through others, in order.
std::vector<std::vector<int>> connected_arrays(const Usage &usage, const RowLengths &rows,
                                               const std::vector<Visit> &visits);

// The columns of `arrays` that the program uses, partitioned by affinity.
std::vector<std::vector<Column>> affinity_classes(const Usage &usage,
                                                  const std::vector<int> &arrays,
                                                  const std::vector<Visit> &visits);

} // namespace looptile::regroup

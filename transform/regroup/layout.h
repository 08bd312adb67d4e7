// Arrays of records, and where each part of the old arrays lies in them.
#pragma once

#include "transform/regroup/usage.h"

#include <tuple>

namespace looptile::regroup {

// One field of one array, across all its cells.
struct Column {
  int array = 0;
  int field = 0;

  bool operator<(const Column &other) const {
    return std::tie(array, field) < std::tie(other.array, other.field);
  }
  bool operator==(const Column &other) const {
    return array == other.array && field == other.field;
  }
};

// For each array, how many consecutive cells go into one record: 1 interleaves by element, and
// more by row.
using RowLengths = std::vector<int64_t>;

struct Slot {
  Column column;
  int64_t row = 1;
  int64_t offset = 0;
  int64_t size = 0;
};

// An array of records. Cell c of a slot's column is element c % row of that slot in record c / row.
struct Table {
  std::vector<Slot> slots; // by offset
  int64_t record_size = 0;
  int64_t records = 0;
  bool prefetch = false;

  int64_t bytes() const { return record_size * records; }
};

using Layout = std::vector<Table>;

// The columns side by side, widest alignment first so that no hole opens between them.
Table interleave(const Usage &usage, const RowLengths &rows, std::vector<Column> columns);
// The array as the program declares it.
Table as_declared(const Usage &usage, const RowLengths &rows, int array);
// The least size from `size` up at which no record straddles more cache lines than it must.
int64_t line_friendly_size(int64_t size, int64_t line);

// "x" or "bodies.mass".
std::string column_name(const Usage &usage, Column column);
// "{x, y, z[3]} x 1000 in 32 bytes".
std::string describe(const Usage &usage, const Table &table);
std::string describe(const Usage &usage, const Layout &layout);

} // namespace looptile::regroup

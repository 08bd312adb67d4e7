// The overlap test for row tables, such as `double **` and vectors of vectors, and for packed
// triangles.
//
// One pass over the tables finds each array's hull, and whether its rows lie in order. That settles
// arrays that were allocated one after another. For any other layout the rows are sorted.
#pragma once

#include "transform/lower/guard/intervals.h"

namespace looptile {

// A part of the user's memory that is all one span.
struct FlatPart {
  Span span;
  bool is_written;
};

bool is_row_table(const Array &array);

// Requires that no written row of the arrays `tables` meets another row, a table or a flat part,
// and that no written flat part meets a row or a table.
void require_rows_apart(const Nest &nest, const std::vector<int> &tables,
                        const std::vector<FlatPart> &flat_parts, CodeBuilder &code);

} // namespace looptile

// Prefetches the records of a regrouped table that a loop reaches at scattered indices:
//
//   for (k = 0; k < n; k++) {                  prefetch(&table[at[min(k + 32, n - 1)]]);
//     table[at[k]].x += ...             =>     table[at[k]].x += ...
#pragma once

#include "plugin/gcc.h"

namespace looptile::regroup {

void mark_for_prefetching(tree table, int line_bytes);
bool is_any_table_marked();

// Works on the current function, in GCC's loop pipeline. False if it changed nothing.
bool prefetch_records();

} // namespace looptile::regroup

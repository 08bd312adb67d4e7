// Clamped and wrapped subscripts lift as one statement for each case: 9 in two dimensions, and 27
// in three. This joins the cases of all but the last dimension, and chooses the row as it runs:
//
//   i = 0:  b[i][j] = a[n-1][j]
//   i > 0:  b[i][j] = a[i-1][j]      =>      b[i][j] = a[i-1][j], moved by (i > 0 ? 0 : n) rows
//
// The choice is the same along a row, so every row's interior runs in whole vectors, and only its
// two ends are left as borders. The price is that dependences take such a read for any element of
// its array, which rules out time tiles.
#pragma once

#include "analysis/nest/nest.h"

namespace looptile {

bool join_border_rows(Nest &nest);

// In an unrolled window, most rows have fewer cases than the loop had.
void drop_decided_choices(Nest &nest);

bool has_chosen_rows(const Nest &nest);

// Gives the columns at the ends of a row statements of their own, with small windows unrolled.
bool cut_row_ends(Nest &nest);

} // namespace looptile

// A copy that is made in several pieces, as by CSHIFT, is read where it came from:
//
//   i < n-1:  t[i] = a[i+1]                       i < n-1:  b[i] = a[i] + a[i+1]
//   i = n-1:  t[i] = a[0]                  =>     i = n-1:  b[i] = a[i] + a[0]
//             b[i] = a[i] + t[i]
//
// Where the source changes before the copy is read, one plain copy of it serves all its shifts.
#pragma once

#include "analysis/nest/nest.h"

namespace looptile {

bool forward_copies(Nest &nest);

} // namespace looptile

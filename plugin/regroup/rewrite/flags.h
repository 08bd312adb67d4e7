// Where neighbouring fields get a sum and a difference, GCC's vectoriser computes both for each and
// blends, which can raise a flag that the source does not. Regrouping must not bring that about.
#pragma once

#include "plugin/gcc.h"

namespace looptile::regroup {

void guard_flags_of(tree table);
bool is_any_table_guarded();

// Works on the current function, before the vectorisers.
void keep_differences_from_sums();

} // namespace looptile::regroup

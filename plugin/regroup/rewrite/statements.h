// Redirects a function's uses of the moved arrays to their tables. Each pointer into such an array
// becomes the number of its cell:
//
//   p = &bodies[i];  q = p + 64;  ... q->mass ...     =>     ... table[i + 1].mass ...
#pragma once

#include "plugin/regroup/rewrite/storage.h"
#include "plugin/regroup/survey/uses.h"

namespace looptile::regroup {

// Works on the current function, and leaves its virtual operands to be renamed and its loops to be
// found again. False if the function had nothing to change.
bool rewrite_uses(const FunctionUses &found, const Candidates &candidates, const Storage &storage);

} // namespace looptile::regroup

// The loops of a function that is called in a loop join that loop's nest.
//
// GCC compiles a function before its callers, and then forgets its body. So each small function is
// written down as a Source on its way, and the Reader copies that in place of a call. The call
// itself stays in the original loops: where no plan gains, the program is just as GCC had it.
#pragma once

#include "analysis/lifting/source.h"
#include "plugin/region.h"

namespace looptile::lifting {

struct Callee {
  Source source;
  Expr result; // null where it returns nothing
  // By Input step. No other Input is needed, except for memory that the function allocates.
  std::map<int, unsigned> parameters;
  std::map<int, tree> globals;
  std::map<int, std::vector<uint8_t>> tables;
  std::map<std::string, tree> functions; // as Region::callees
  std::string sets_edom, sets_erange;
  bool has_detours;
};

// Whether a call to the current function remains, which GCC's rules would let be inlined.
bool may_be_callee();

// Writes down the current function, if GCC's rules would let it be inlined and it can be read.
void remember_as_callee();

// Null unless the call's body is known, and means the same in the current function.
const Callee *callee_of(gcall *call);

} // namespace looptile::lifting

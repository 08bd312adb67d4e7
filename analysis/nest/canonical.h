// A Nest without its names and places. Nests with the same text compute the same thing, from
// inputs that stand at the same places in `symbols`.
#pragma once

#include "analysis/nest/nest.h"

namespace looptile {

struct CanonicalNest {
  std::string text;
  std::vector<std::string> symbols, arrays; // the names that it leaves out
};

CanonicalNest canonical(const Nest &nest);

} // namespace looptile

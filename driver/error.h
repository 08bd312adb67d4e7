// Why tuning cannot go on.
#pragma once

#include <stdexcept>

namespace looptile::tuner {

// The message says what went wrong and, where it can, how to mend it.
struct Error : std::runtime_error {
  using std::runtime_error::runtime_error;
};

// A fault in the command line.
struct UsageError : Error {
  using Error::Error;
};

} // namespace looptile::tuner

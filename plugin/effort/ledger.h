// What the nests of one file may cost the build together, and each one's part of that.
//
// The file has room for so many bytes of new code, and GCC's time is about in proportion to those.
// Nests share the room by weight, which is a guess at their running time from their depth and their
// statements. What one leaves goes to those that come later.
#pragma once

#include "plugin/options/arguments.h"

#include "plugin/gcc.h"

namespace looptile {

// The ledger, as the current function sees it.
class Ledger {
public:
  using Run = std::vector<class loop *>;
  struct Load {
    double statements = 0, weight = 0;
  };

  explicit Ledger(const Arguments &arguments);
  ~Ledger();
  Ledger(const Ledger &) = delete;
  Ledger &operator=(const Ledger &) = delete;

  // False where the run is surely too much to plan, and so not worth reading.
  bool can_afford(const Run &run) const;
  Allowance allowance_for(const Run &run) const;
  void charge(const Allowance &allowance, const Outcome &outcome);
  // Nothing more will be spent on these loops.
  void close(const Run &run);

private:
  struct File;
  static File &file_for(const Arguments &arguments);

  Load total_of(const Run &run) const;

  File &file_;
  std::map<int, Load> open_; // of the function's loops, by number, without inner ones
};

} // namespace looptile

// Fits the arms of the default plan into the nest's allowance of code. It lowers them to see.
#pragma once

#include "transform/schedule/entry.h"

namespace looptile {

class CodeFitter {
public:
  // `lifted` must outlive it.
  CodeFitter(const Nest &lifted, const Machine &machine) : lifted_(lifted), machine_(machine) {}

  // Of the code that all the arms of a plan share.
  double guard_bytes();
  // Without those. Infinite where the entry is illegal, or cannot be built.
  double bytes_of(const Entry &entry);
  std::optional<double> known_bytes_of(const Entry &entry) const;

  // Makes the entries leaner together, until the first that can be built takes at most `bytes`
  // with the guard, or is as lean as can be. Drops those before it.
  void make_lean(std::vector<Entry> &entries, double bytes);

private:
  const Nest &lifted_;
  const Machine &machine_;
  std::optional<double> guard_bytes_;
  std::map<std::string, double> bytes_; // by the plan's text
};

// Less than any plan for the nest takes.
double least_code_bytes(const Site &site);

} // namespace looptile

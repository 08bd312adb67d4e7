// Equal nests of one file are planned once, and share their code where they may. They come from
// inlining, clones, templates and macros, and may differ in their names.
#pragma once

#include "analysis/nest/canonical.h"
#include "transform/pipeline.h"

#include "plugin/emit/emit.h"

namespace looptile {

// The first of some equal nests.
struct Planned {
  CanonicalNest names;
  Outcome outcome;
  Allowance allowance;
  std::shared_ptr<Outlined> function;
};

class Twin {
public:
  Twin(const LiftedNest &lifted, const Request &request);

  // Null unless an equal nest was rewritten, or was refused with no less of an allowance.
  const Planned *earlier() const { return earlier_; }
  // The earlier outcome, told in this nest's names. Its Code keeps the old ones.
  Outcome outcome() const;
  // With the names that the earlier Code has for its inputs and outputs.
  Region renamed(Region region) const;

  // Returns the place for the function that will run the code.
  std::shared_ptr<Outlined> remember(const Outcome &outcome);

private:
  std::string in_own_names(const std::string &text) const;

  CanonicalNest names_;
  Allowance allowance_;
  std::string key_;
  const Planned *earlier_ = nullptr;
  std::map<std::string, std::string> words_; // the earlier nest's names, and ours for them
};

} // namespace looptile

// What GCC knows about memory, as far as it holds across iterations.
#pragma once

#include "analysis/lifting/source.h"
#include "plugin/region.h"

namespace looptile::lifting {

// The GIMPLE behind the steps of a Source.
struct Origins {
  // For a Read or a Store, the reference, or else the pointer given to memset or memcpy; for an
  // Input, its value; for a Carried step, the result of its PHI, unless that is complex.
  std::map<int, tree> trees;
  std::vector<tree> results; // as Source::results
};

class GccOracle : public SourceOracle {
public:
  GccOracle(const Region &region, const Origins &origins, bool is_first_edition = false)
      : region_(region), origins_(origins), is_first_edition_(is_first_edition) {}

  bool are_apart(int access, int other) const override;
  bool leaves_alone(int store, int read) const override;
  bool never_changes(int store, int read) const override;
  bool is_dead_after(int input) const override;
  std::vector<uint8_t> constant_bytes(int input, bool is_guarded) const override;

private:
  // The steps of a function that the loops call have no GIMPLE.
  bool knows(int step, int other) const {
    return origins_.trees.count(step) && origins_.trees.count(other);
  }
  bool holds_throughout(unsigned restrict_clique) const;
  bool cannot_alias(tree written, tree loaded) const;
  tree in_any_iteration(tree reference) const;
  bool may_write(tree object) const;

  const Region &region_;
  const Origins &origins_;
  bool is_first_edition_; // which folded no string literal
};

// The pointer from which a reference starts; a pointer is returned as it is.
tree base_pointer(tree access);

} // namespace looptile::lifting

// Where in a candidate an address points: which cell, and how far into it. The cell may vary at run
// time; the distance into it must be a constant, or no one could tell which field is meant.
#pragma once

#include "plugin/regroup/survey/candidate.h"
#include "plugin/regroup/survey/sum.h"

namespace looptile::regroup {

struct Place {
  int array = 0;
  Sum cell;           // a pointer among the summands stands for the number of its cell
  int64_t offset = 0; // bytes into the cell
};

// The pointers of the current function that are made from a candidate's address by steps of whole
// cells and by constants.
class Places {
public:
  explicit Places(const Candidates &candidates);

  // The candidate that `value` is or, as an SSA name, points into.
  std::optional<int> array_of(tree value) const;
  // The candidate that a memory reference lies in.
  std::optional<int> array_under(tree reference) const;

  std::optional<Place> of_pointer(tree pointer) const;
  std::optional<Place> of_reference(tree reference) const;
  // What the statement that defines a followed pointer computes. For a PHI, the pointer itself.
  const Place &definition(tree pointer) const { return pointers.at(SSA_NAME_VERSION(pointer)); }
  // The followed pointers, in order of their SSA versions.
  std::vector<tree> all_pointers() const;

private:
  std::optional<Place> computed_by(gimple *statement) const;
  std::optional<Place> advanced(std::optional<Place> place, const Sum &bytes) const;

  const Candidates *candidates;
  std::map<unsigned, int> arrays;     // by DECL_UID
  std::map<unsigned, Place> pointers; // by SSA version
};

// The member or element of `object` that has this type and offset, or null.
tree member_at(tree object, int64_t offset, tree type);

} // namespace looptile::regroup

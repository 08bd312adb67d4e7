// Every use of the candidates in one function. A use is either one of the forms below, which can
// be rewritten for any layout, or it refuses its candidate.
#pragma once

#include "plugin/regroup/survey/places.h"

namespace looptile::regroup {

struct Use {
  enum class Kind {
    Member,     // a load or store of a field, or of a member or element inside one
    Bits,       // the same of a bit-field, or a load of some bits of a field
    Inside,     // a load or store under another type, where the field is a structure or an array
    Argument,   // an address for a function like memset, with a length that stays in the field
    WholeCell,  // a copy of a structure
    Clear,      // some whole cells are set to zero
    Clobber,    // the end of a lifetime
    Comparison, // of two pointers into one array, or their difference
  };

  Kind kind = Kind::Member;
  gimple *statement = nullptr;
  // The part of the statement to replace: the address, or the reference up to where it has reached
  // its field or cell. What follows that, as in `.position[d]`, stays as it is.
  tree *operand = nullptr;
  Place place;
  int field = 0; // of the first four kinds
  bool writes = false;
  int64_t cells = 1; // of a Clear
};

struct FunctionUses {
  tree function = NULL_TREE;
  Places places;
  std::vector<Use> uses;
};

// Surveys the current function, and changes nothing in it.
FunctionUses find_uses(Candidates &candidates);

// The first bit in the cell, and the number of bits, of the operand of a use of Bits.
std::pair<int64_t, int64_t> bit_range(tree reference);
// The operands of a Comparison.
std::pair<tree *, tree *> compared_operands(gimple *statement);

} // namespace looptile::regroup

// The names by which remarks, reports and flag files know a nest: FILE/FUNCTION/FINGERPRINT, as in
// `src/blas.c/gemm/3fa9c2`.
//
// FILE is where the function is defined, relative to the working folder and without any "../".
// FUNCTION is its assembler name, which tells overloads, instances and clones apart. FINGERPRINT is
// a hash of the nest's model, so it survives every edit that leaves the nest alone. Equal nests in
// one function are numbered: `gemm/2.3fa9c2`.
#pragma once

#include "plugin/gcc.h"
#include "plugin/options/arguments.h"

namespace looptile {

// Names the nests of one function, and finds what the arguments ask of them.
class NestNames {
public:
  NestNames(const Arguments &arguments, tree function);

  // `description` is of the next nest.
  std::string name(const std::string &description);
  // A name that differs only in its folders will do, for the same file may be compiled from
  // anywhere.
  std::optional<NestChoice> choice_for(const std::string &name);
  // Whether the arguments have a choice for this function that no nest has taken yet; and whether
  // it is for a nest with this description.
  bool has_open_choices() const;
  bool is_awaited(const std::string &description) const;
  // Warns of choices for this function that no nest took.
  void warn_of_stale_choices() const;

private:
  Names open_fingerprints() const;

  const Arguments &arguments_;
  tree function_;
  std::string prefix_;
  std::map<std::string, int> fingerprints_;
  Names taken_;
};

// Warns of choices for functions of this source file that were not compiled.
void warn_of_missing_functions(const Arguments &arguments);

} // namespace looptile

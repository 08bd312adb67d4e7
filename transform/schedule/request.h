// What the user and the target ask of the planner for one nest.
#pragma once

#include "analysis/machine/machine.h"
#include "analysis/poly/polyhedron.h"
#include "transform/cost/vectoriser.h"

#include <cmath>

namespace looptile {

enum class Objective { Time, L1, L2, Memory };

// How often the data takes the dearer arms of a nest's conditions, as far as GCC knows.
enum class DearArms { Unknown, Rare, Usual };

// How long does the nest take at these sizes?
struct Question {
  std::map<std::string, int64_t> sizes;
  std::string plan; // its text; "none"; "default"; or "best", by a search at the sizes
};

struct Estimate {
  std::string plan; // the arm that would run, or "none"; empty where the question has no answer
  double cycles = 0;
  std::vector<double> features = {};
};

// What one nest may cost the build.
struct Allowance {
  // Bytes of new code: for any gain, and for a large gain in a plan's smallest form.
  double share = HUGE_VAL, most = HUGE_VAL;
  uint64_t work = UINT64_MAX; // for the search, in the units of WorkBudget
  double part = 1;            // the nest's, of the file's running time, by a guess
};

struct Request {
  Machine machine;
  Vectoriser vectoriser = Vectoriser::Full;
  DearArms dear_arms = DearArms::Unknown;
  Allowance allowance; // of the default plan
  Names disabled;      // among rewrite_names()
  Objective objective = Objective::Time;
  std::optional<std::string> plan; // exactly this plan, or "none"
  std::optional<size_t> variant;   // this rank, whether or not it gains
  bool stress = false;
  bool explain = false;
  size_t plans_wanted = 0; // how many ranked plans the Outcome should list
  std::vector<Question> questions;
};

} // namespace looptile

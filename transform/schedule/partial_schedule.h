// What the search works on: a PartialSchedule is a place in a plan that is still being built, seen
// both exactly and in numbers, and a Candidate is a way to finish it.
#pragma once

#include "transform/cost/plan_features.h"
#include "transform/plan/check.h"
#include "transform/schedule/request.h"

namespace looptile {

// How far the space shrank at each step, for `explain`.
struct SpaceCounts {
  int register_tiles = 0, legal_tiles = 0, fitting_tiles = 0, kept_tiles = 0, ranked = 0;
};

// What one search shares.
struct Space {
  const Nest &nest;
  const Request &request;
  double instances = 0; // of the whole nest
  Footprint data = {};  // likewise
  SpaceCounts counts = {};
  bool is_narrow = false; // it may miss the best plan, to save time

  const Machine &machine() const { return request.machine; }
  bool allows(const std::string &rewrite) const { return !request.disabled.count(rewrite); }
  double time_score(const Cost &cost) const;
  // What the objective minimises.
  double score(const Cost &cost) const;
};

struct Candidate {
  Step root;
  Cost cost;
  double score = 0;
};
using Candidates = std::vector<Candidate>; // best first

void sort_candidates(Candidates &candidates, size_t most);
void append(Candidates &candidates, Candidates more);

struct PartialSchedule {
  Space *space;
  Ordering order;
  Site site;
  std::vector<std::string> fixed = {}; // the axes of the Loops around it
  bool is_blocked = false;             // a Split around it has cut a recurrence
  bool is_in_strips = false;           // of time tiling
  bool is_main = true;                 // it has most of the work, so it is worth a wide search

  const Nest &nest() const { return space->nest; }
  std::set<int> statements() const;
  // It has so little of the nest's work that any fair plan will do.
  bool is_minor() const { return site.instances() < 0.012 * space->instances; }
  int heaviest() const { return site.heaviest(); }
  // The statement's counters that the Loops around leave open, outermost first.
  std::vector<std::string> open_counters(int statement) const;
  // Whether a constant bounds how far the axis reaches in one run of the partial schedule.
  bool is_bounded(int statement, const std::string &axis) const;
  // A name for a new axis.
  std::string fresh_axis(const std::string &hint) const;

  // These throw Cause::Plan where the step is illegal.
  PartialSchedule inside(const std::vector<Step> &steps) const;
  std::pair<PartialSchedule, PartialSchedule> split(const Polyhedron &condition) const;
  PartialSchedule only(const std::set<int> &statements) const;

  Candidate candidate(Step root) const;
};

// Whether `form` depends on `counters` in a way that no combination of `others` does.
bool is_independent(const Affine &form, const std::vector<Affine> &others, const Names &counters);

// Runs `attempt`, and takes an illegal step in it to mean that it has nothing to offer.
Candidates unless_illegal(const std::function<Candidates()> &attempt);

} // namespace looptile

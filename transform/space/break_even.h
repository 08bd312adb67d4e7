// At which sizes a plan beats the original loops.
#pragma once

#include "transform/space/source_order.h"
#include "transform/space/subject.h"

namespace looptile {

struct Entry {
  Subject *subject;
  Step root;
  double score; // 1 is the loops as they stand

  Plan plan() const { return {subject->reshapes(), {{{}, root}}}; }
};

// The cycles that pass before the plan's first loop starts.
double overhead_of(const Nest &nest, const Step &root);

class BreakEven {
public:
  explicit BreakEven(Subject &original) : original_(original), gcc_(original.zone()) {}

  // What the objective minimises, for the original loops at their typical sizes.
  double original_score() const { return original_.space().score(gcc_.cost_at(original_.site())); }

  // Whether the entry beats the original loops by more than the model is likely to err.
  bool is_worthwhile(const Entry &entry) const;
  // What each count must reach for the entry to gain, where the other counts are large.
  Polyhedron least_counts(const Entry &entry) const;
  // The entry's plan and a lighter one, with conditions that leave the sizes at which they would
  // lose to the original loops.
  std::vector<Arm> arms(const Entry &entry) const;

private:
  // A plan for an arm, and what would run in its place, unless that is the original loops.
  struct Contest {
    const Entry &entry;
    Step root;
    std::optional<Step> rival;
  };
  // Over the original loops.
  struct Gain {
    double first_call, usual;
  };

  Gain gain_at(const Entry &entry, const Step &root, int64_t scale, const Sizes &chosen = {}) const;
  bool wins(const Contest &contest, double margin, int64_t scale, const Sizes &chosen = {}) const;
  bool gains_in_cache(const Entry &entry, const Step &root, const Sizes &chosen = {}) const;
  double bytes_at(int64_t scale, const Sizes &chosen = {}) const;
  int64_t scale_within(double bytes, const Sizes &chosen = {}) const;
  double second_cache_bytes() const;
  bool is_small(int64_t scale) const;
  double least_gain_when_small(const Entry &entry) const;
  std::vector<Contest> contests(const Entry &entry) const;
  Polyhedron least_counts(const Contest &contest) const;
  bool outruns_rival_in_cache(const Contest &contest) const;
  int64_t least_scale(const Contest &contest, int64_t from) const;
  int64_t least_work(const Contest &contest, int64_t scale) const;
  Polyhedron at_least(int64_t scale, int64_t work) const;

  const Subject &original_;
  GccEstimate gcc_;
};

} // namespace looptile

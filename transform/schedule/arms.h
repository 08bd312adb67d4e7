// The default plan: the few arms that cover a spread of shapes, and the conditions under which each
// one runs.
//
// One rule decides. New code runs where its modelled time beats that of GCC's code by more than the
// model's error. Where data picks the arms of conditions, it must do so whichever it picks,
// unless GCC knows.
#pragma once

#include "transform/cost/baseline.h"
#include "transform/schedule/fitting.h"
#include "transform/schedule/shapes.h"

namespace looptile {

class ArmChooser {
public:
  // `original` is the nest as it was lifted.
  ArmChooser(const NestVariant &original, const Shapes &shapes);

  const Baseline &baseline() const { return baseline_; }
  // The logarithm of the entry's speed-up, less that of the model's error. The rule is gain > 0.
  double gain(const Entry &entry, const Sizes &sizes);
  // The best of these over the usual shapes, and the same for a plan at the machine's limits.
  double usual_gain(const Entry &entry);
  double possible_gain();

  // The few legal entries, all of one variant, that do best over the shapes within so many bytes of
  // code; the best at large sizes first. None where nothing gains.
  std::vector<Entry> cover(std::vector<Entry> pool, CodeFitter &fitter, double bytes,
                           size_t most_lowered);
  // It leaves out any entry that would never run, and so may have no arm.
  Plan plan_with(const std::vector<Entry> &entries, Shapes::Detail detail);

  // What the conditions of a plan for the variant would test at these sizes.
  Sizes measures_at(const NestVariant &variant, const Sizes &sizes) const;

private:
  using Gain = std::function<double(const Sizes &)>;

  double gcc_cycles(const Sizes &sizes);
  double gain_of(double before, const Features &after) const;
  double whichever_arms_run(const Sizes &sizes, const Gain &gain) const;
  double best_at_usual_shapes(const Gain &gain) const;

  const NestVariant &original_;
  const Shapes &shapes_;
  const Machine &machine_;
  Baseline baseline_;
  Expr work_;
  bool is_work_conditional_ = false; // so that no condition can rest on it
  std::map<Sizes, double> gcc_cycles_;
};

// The arm that runs, or null.
const Arm *arm_at(const Plan &plan, const Sizes &measures);

} // namespace looptile

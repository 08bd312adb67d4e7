// Turns pending trials into measured ones: builds them, runs them, and records the verdicts.
#pragma once

#include "driver/measure/builder.h"
#include "driver/measure/runner.h"

namespace looptile::tuner {

class Bench {
public:
  Bench(const Options &options, History &history, Processes &processes, Builder &builder,
        const fs::path &scratch);

  // The first two trials. They throw Error for a program that cannot be tuned.
  void measure_plain();
  void build_default();

  // A trial that built, and is new, stays pending.
  void build(const std::vector<size_t> &indices);
  // The first run of a trial that has been built. It is cut off once it is clearly losing.
  void measure(size_t index);
  // One more run, for its figure. A trial that fails now has failed for good.
  std::optional<double> run_again(size_t index);

  // Seconds that run_again would take after another trial has run.
  double visit_seconds(size_t index) const;
  // What the user should know about the checking; each is given once.
  std::vector<std::string> take_advice() { return std::move(advice); }

private:
  const Options &options;
  History &history;
  Processes &processes;
  Builder &builder;
  Runner runner;
  std::vector<std::string> advice;
  bool has_diagnosed = false;

  double hang_limit() const;
  double cutoff_limit() const;
  void record_build(size_t index, const Build &build);
  std::optional<double> record_run(size_t index, const Run &run);
  void explain_difference(const Variant &variant, const Difference &difference);
};

} // namespace looptile::tuner

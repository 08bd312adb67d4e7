// Runs the installed program once, times it, and judges the run against plain GCC's.
#pragma once

#include "driver/measure/outputs.h"
#include "driver/search/history.h"
#include "driver/system/processes.h"

namespace looptile::tuner {

struct Run {
  Verdict verdict = Verdict::Passed; // or Hung, Crashed or Differs
  std::string detail;
  double figure = 0;
  double seconds = 0;
  std::string output;
  std::optional<Difference> difference;
};

class Runner {
public:
  Runner(const Options &options, Processes &processes, fs::path scratch);

  // Runs plain GCC's program, whose output the others must match. Throws Error if it fails.
  Run run_reference();
  Run run(double time_limit);

  bool compares_only_status() const { return options.check.empty() && expected.empty(); }
  bool agree(const Run &one, const Run &other) const;

private:
  const Options &options;
  Processes &processes;
  fs::path scratch;
  OutputReader reader;
  std::string expected;

  Exit execute(double time_limit);
  Run judge(const Exit &exit);
  std::optional<std::string> complaint_of_check();
};

// The end of a command's messages, indented, to follow a sentence that has no full stop.
std::string quoted_messages(const std::string &messages);

} // namespace looptile::tuner

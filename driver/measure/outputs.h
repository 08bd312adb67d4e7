// Reads what a program printed: its own figure, and whether the rest is as expected.
#pragma once

#include "driver/options.h"

#include <memory>
#include <string_view>

namespace looptile::tuner {

// The first line at which two outputs part.
struct Difference {
  size_t line = 0;                     // in the actual output, from 1
  std::optional<std::string> expected; // nothing where that output has ended
  std::optional<std::string> actual;

  std::string description() const;
  // Whether the line speaks of seconds or rates.
  bool looks_like_timing() const;
  // The least power of ten that, as --tolerance, would accept the line, if it is a small one.
  std::optional<double> tolerance_needed() const;
};

class OutputReader {
public:
  // Throws UsageError for a bad pattern.
  explicit OutputReader(const Options &options);
  ~OutputReader();
  OutputReader(const OutputReader &) = delete;
  OutputReader &operator=(const OutputReader &) = delete;

  // From the last line that --metric matches.
  std::optional<double> metric_in(std::string_view text) const;
  // Leaves out the lines that --metric or --ignore match, and allows the tolerances.
  std::optional<Difference> compare(std::string_view expected, std::string_view actual) const;

private:
  struct Patterns; // <regex> is slow to compile
  std::unique_ptr<Patterns> patterns;
  double tolerance;
  double absolute_tolerance;

  bool is_ignored(std::string_view line) const;
};

} // namespace looptile::tuner

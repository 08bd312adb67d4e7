// The plugin's arguments, -fplugin-arg-looptile-KEY[=VALUE]. docs/usage.md describes them.
#pragma once

#include "transform/pipeline.h"

namespace looptile {

// What `plan=` or `variant=` asks of one nest.
struct NestChoice {
  std::optional<std::string> plan;
  std::optional<size_t> variant;
};

struct Arguments {
  std::optional<Machine> machine;
  Names disabled;
  Objective objective = Objective::Time;
  std::optional<size_t> variant;
  std::map<std::string, NestChoice> choices; // by the nest's name
  std::optional<double> room;                // bytes of new code for the file
  Names only, skip;
  std::optional<std::string> explain; // a path, or empty for standard error
  std::optional<std::string> report;
  std::map<std::string, std::vector<Question>> questions; // by function
  bool stress = false;
  bool force_regrouping = false;
};

// Its message says how to mend the argument.
struct ArgumentError {
  std::string message;
};

// Throws an ArgumentError. Lists add up; otherwise the last of a key wins.
void read_argument(Arguments &arguments, const std::string &key,
                   const std::optional<std::string> &value);

} // namespace looptile

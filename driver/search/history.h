// Everything that tuning has learnt. The search, the choice of the winner and all the results are
// functions of it alone, so resuming is no more than reading it back from the log.
#pragma once

#include <map>
#include <optional>
#include <set>
#include <string>
#include <vector>

namespace looptile::tuner {

// By the name of the nest. The text of a plan is opaque here.
using Plans = std::map<std::string, std::string>;
inline const std::string no_plan = "none";

enum class Regrouping { Default, Off, Forced };

// One way to build the program.
struct Variant {
  bool uses_plugin = true;
  Plans plans; // a nest that is absent takes its default plan
  Regrouping regrouping = Regrouping::Default;

  bool operator==(const Variant &other) const;
};

enum class Verdict {
  Pending,
  Passed,
  CutOff,    // clearly losing
  Duplicate, // the plugin built the same as for an earlier trial
  Hung,
  Differs,
  Crashed,
  BuildFailed,
};
const std::map<Verdict, std::string> &verdict_names();
// Whether the user should hear of it: the variant is wrong, not merely slow.
bool is_fault(Verdict verdict);

constexpr size_t plain_trial = 0;
constexpr size_t default_trial = 1;

struct Trial {
  // Once built, it has the plan that the plugin applied to every nest.
  Variant variant;
  size_t base = plain_trial; // the earlier trial that this one varies
  Plans changes;             // from the base
  Verdict verdict = Verdict::Pending;
  std::string detail;
  // One for each run: seconds, or the program's own metric.
  std::vector<double> figures;
  std::vector<double> final_figures; // from the rounds among the finalists
  double build_seconds = 0;
  double run_seconds = 0; // of the quickest run, by the clock

  bool passed() const { return verdict == Verdict::Passed; }
};

struct TunableNest {
  std::string file;
  int line = 0;
  std::string function;
  std::vector<std::string> ranking; // the model's best plan first

  std::optional<size_t> rank_of(const std::string &plan) const;
  std::string place() const; // "prog.c:12 in main"
};

struct History {
  // The options that give the figures their meaning, by name.
  std::map<std::string, std::string> setup;
  bool has_metric = false;
  bool higher_is_better = false;
  std::set<Regrouping> regroupings;         // the choices that would change the default build
  std::map<std::string, TunableNest> nests; // of every build so far
  std::vector<Trial> trials;

  // Beyond plain GCC and the default.
  size_t variants_tried() const;
};

} // namespace looptile::tuner

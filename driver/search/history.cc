#include "driver/search/history.h"

#include <algorithm>

namespace looptile::tuner {

bool Variant::operator==(const Variant &other) const {
  return uses_plugin == other.uses_plugin && regrouping == other.regrouping && plans == other.plans;
}

const std::map<Verdict, std::string> &verdict_names() {
  static const std::map<Verdict, std::string> names = {
      {Verdict::Pending, "pending"}, {Verdict::Passed, "passed"},
      {Verdict::CutOff, "cut off"},  {Verdict::Duplicate, "duplicate"},
      {Verdict::Hung, "hung"},       {Verdict::Differs, "differs"},
      {Verdict::Crashed, "crashed"}, {Verdict::BuildFailed, "build failed"}};
  return names;
}

bool is_fault(Verdict verdict) {
  return verdict == Verdict::Hung || verdict == Verdict::Differs || verdict == Verdict::Crashed ||
         verdict == Verdict::BuildFailed;
}

std::optional<size_t> TunableNest::rank_of(const std::string &plan) const {
  const auto found = std::find(ranking.begin(), ranking.end(), plan);
  if (found == ranking.end()) return std::nullopt;
  return found - ranking.begin();
}

std::string TunableNest::place() const {
  return file + ":" + std::to_string(line) + " in " + function;
}

size_t History::variants_tried() const {
  size_t count = 0;
  for (size_t index = default_trial + 1; index < trials.size(); index++)
    if (trials[index].verdict != Verdict::Pending) count++;
  return count;
}

} // namespace looptile::tuner

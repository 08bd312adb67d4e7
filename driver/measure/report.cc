#include "driver/measure/report.h"

#include "driver/error.h"
#include "driver/system/text.h"

#include <algorithm>
#include <nlohmann/json.hpp>

namespace looptile::tuner {
namespace {

using nlohmann::json;

constexpr int report_version = 1;

// Null where there is none, so that absent and null keys read alike.
const json &member(const json &object, const char *key) {
  static const json null;
  const auto found = object.find(key);
  return found == object.end() ? null : *found;
}

std::string text_of(const json &object, const char *key) {
  const json &value = member(object, key);
  return value.is_string() ? value.get<std::string>() : "";
}

void read_nest(const json &entry, Report &report) {
  TunableNest nest;
  nest.file = text_of(entry, "file");
  nest.line = member(entry, "line").is_number_integer() ? entry["line"].get<int>() : 0;
  nest.function = text_of(entry, "function");
  for (const json &ranked : member(entry, "plans")) {
    const std::string plan = text_of(ranked, "plan");
    if (!plan.empty() && plan != no_plan && !nest.rank_of(plan)) nest.ranking.push_back(plan);
  }

  const std::string name = text_of(entry, "nest");
  const std::string applied = text_of(entry, "plan");
  if (!nest.ranking.empty() && !applied.empty()) {
    // An inline function reports its nests from every file that uses it.
    report.nests.emplace(name, nest);
    report.applied.emplace(name, applied);
    return;
  }
  const json &refusal = member(entry, "refusal");
  const std::string remedy = text_of(refusal, "remedy");
  const std::string message = nest.file + ":" + std::to_string(nest.line) + ": " +
                              text_of(refusal, "reason") + (remedy.empty() ? "" : "; " + remedy);
  std::vector<std::string> &refusals = report.refusals;
  if (refusal.is_object() && std::find(refusals.begin(), refusals.end(), message) == refusals.end())
    refusals.push_back(message);
}

} // namespace

Report parse_report(const std::string &text) {
  Report report;
  for (const std::string_view line : lines_of(text)) {
    const json entry = json::parse(line, nullptr, /*allow_exceptions=*/false);
    if (!member(entry, "version").is_number()) continue;
    if (entry["version"] != report_version)
      throw Error("the plugin writes version " + entry["version"].dump() +
                  " of the report and this tuner reads version " + std::to_string(report_version) +
                  "; use the two from one release");
    report.is_empty = false;
    if (!text_of(entry, "nest").empty()) read_nest(entry, report);
    const json &regrouping = member(entry, "regrouping");
    if (member(regrouping, "applied") == true)
      report.regroupings.insert(Regrouping::Off);
    else if (member(regrouping, "forceable") == true)
      report.regroupings.insert(Regrouping::Forced);
  }
  return report;
}

} // namespace looptile::tuner

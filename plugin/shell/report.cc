#include "plugin/shell/report.h"

#include <nlohmann/json.hpp>

namespace looptile {

std::string report_line(const std::string &nest, const std::string &function, const Location &where,
                        const Outcome &outcome) {
  using Json = nlohmann::ordered_json;
  Json plans = Json::array();
  for (const RankedPlan &plan : outcome.ranking)
    plans.push_back({{"plan", plan.text}, {"cost", plan.cost}});
  Json refusal;
  if (const auto &why = outcome.refusal)
    refusal = {{"name", why->name}, {"reason", why->reason}, {"remedy", why->remedy}};
  Json line{{"version", report_version},
            {"nest", nest},
            {"file", where.file},
            {"line", where.line},
            {"column", where.column},
            {"function", function},
            {"plan", outcome.code ? outcome.plan : "none"},
            {"rewrites", outcome.code ? outcome.rewrites : std::vector<std::string>()},
            {"plans", plans},
            {"refusal", refusal}};
  // A file's name need not be UTF-8.
  return line.dump(-1, ' ', false, Json::error_handler_t::replace);
}

} // namespace looptile

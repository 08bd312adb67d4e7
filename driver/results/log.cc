#include "driver/results/log.h"

#include "driver/error.h"
#include "driver/search/standings.h"
#include "driver/system/text.h"

#include <cmath>
#include <nlohmann/json.hpp>

namespace looptile::tuner {
namespace {

using nlohmann::json;

constexpr int log_version = 1;

const std::map<Regrouping, std::string> regrouping_names = {
    {Regrouping::Default, "default"}, {Regrouping::Off, "off"}, {Regrouping::Forced, "forced"}};

struct Damage {
  std::string cause;
};

void require(bool condition, const std::string &cause) {
  if (!condition) throw Damage{cause};
}

template <typename Enum> Enum named(const json &name, const std::map<Enum, std::string> &names) {
  for (const auto &[value, known] : names)
    if (name.get<std::string>() == known) return value;
  throw Damage{"unknown word '" + printable(name.get<std::string>()) + "'"};
}

json to_json(const History &history, const Trial &trial) {
  json ranks = json::object();
  for (const auto &[nest, plan] : trial.variant.plans)
    if (const std::optional<size_t> rank = history.nests.at(nest).rank_of(plan))
      ranks[nest] = *rank;
  return {{"plugin", trial.variant.uses_plugin},
          {"plans", trial.variant.plans},
          {"ranks", ranks},
          {"regrouping", regrouping_names.at(trial.variant.regrouping)},
          {"base", trial.base},
          {"changes", trial.changes},
          {"verdict", verdict_names().at(trial.verdict)},
          {"detail", trial.detail},
          {"figures", trial.figures},
          {"final_figures", trial.final_figures},
          {"build_seconds", trial.build_seconds},
          {"run_seconds", trial.run_seconds}};
}

TunableNest read_nest(const json &entry) {
  require(entry.at("line").is_number_integer(), "a nest's line is not a whole number");
  TunableNest nest;
  entry.at("file").get_to(nest.file);
  entry.at("line").get_to(nest.line);
  entry.at("function").get_to(nest.function);
  entry.at("ranking").get_to(nest.ranking);
  require(!nest.ranking.empty(), "a nest has no plans");
  return nest;
}

// The trial that follows those of `history`.
Trial read_trial(const json &entry, const History &history) {
  const size_t index = history.trials.size();
  const std::string name = "trial " + std::to_string(index);
  require(entry.at("base").is_number_unsigned(), name + " has no base");
  Trial trial;
  entry.at("plugin").get_to(trial.variant.uses_plugin);
  entry.at("plans").get_to(trial.variant.plans);
  trial.variant.regrouping = named(entry.at("regrouping"), regrouping_names);
  entry.at("base").get_to(trial.base);
  entry.at("changes").get_to(trial.changes);
  trial.verdict = named(entry.at("verdict"), verdict_names());
  entry.at("detail").get_to(trial.detail);
  entry.at("figures").get_to(trial.figures);
  entry.at("final_figures").get_to(trial.final_figures);
  entry.at("build_seconds").get_to(trial.build_seconds);
  entry.at("run_seconds").get_to(trial.run_seconds);

  require(index == plain_trial ? trial.base == index : trial.base < index,
          name + " varies one that does not come before it");
  require(trial.variant.uses_plugin == (index != plain_trial), "only trial 0 can be plain GCC's");
  require(trial.verdict != Verdict::Pending, name + " is unfinished");
  require(!trial.passed() || !trial.figures.empty(), name + " passed without a figure");
  require(trial.build_seconds >= 0 && trial.run_seconds >= 0, name + " took less than no time");
  for (const std::vector<double> *figures : {&trial.figures, &trial.final_figures})
    for (const double figure : *figures)
      require(std::isnormal(figure) && figure > 0, name + " has a figure that is not positive");
  for (const Plans *plans : {&trial.variant.plans, &trial.changes})
    for (const auto &[nest, plan] : *plans)
      require(history.nests.count(nest) != 0, name + " has a plan for an unknown nest");
  return trial;
}

History read_history(const json &log) {
  History history;
  log.at("setup").get_to(history.setup);
  log.at("has_metric").get_to(history.has_metric);
  log.at("higher_is_better").get_to(history.higher_is_better);
  for (const json &name : log.at("regroupings"))
    history.regroupings.insert(named(name, regrouping_names));
  for (const auto &entry : log.at("nests").items())
    history.nests[entry.key()] = read_nest(entry.value());
  for (const json &entry : log.at("trials")) history.trials.push_back(read_trial(entry, history));
  require(history.trials.size() > default_trial && history.trials[plain_trial].passed(),
          "it lacks the trials of plain GCC and the default");
  return history;
}

} // namespace

std::string print_log(const History &history) {
  json log = {{"version", log_version},           {"setup", history.setup},
              {"has_metric", history.has_metric}, {"higher_is_better", history.higher_is_better},
              {"regroupings", json::array()},     {"nests", json::object()},
              {"trials", json::array()},          {"winner", winner(history)}};
  for (const Regrouping choice : history.regroupings)
    log["regroupings"].push_back(regrouping_names.at(choice));
  for (const auto &[name, nest] : history.nests)
    log["nests"][name] = {{"file", nest.file},
                          {"line", nest.line},
                          {"function", nest.function},
                          {"ranking", nest.ranking}};
  for (const Trial &trial : history.trials)
    if (trial.verdict != Verdict::Pending) log["trials"].push_back(to_json(history, trial));
  // File names and a program's output need not be UTF-8.
  return log.dump(1, ' ', false, json::error_handler_t::replace) + "\n";
}

History parse_log(const std::string &text, const std::string &origin) {
  std::string cause;
  try {
    const json log = json::parse(text);
    require(log.at("version") == log_version,
            "this release reads only version " + std::to_string(log_version) + " of the format");
    return read_history(log);
  } catch (const json::exception &error) {
    const std::string_view message = error.what(); // "[json.exception.KIND] CAUSE"
    cause = printable(message.substr(message.find(' ') + 1));
  } catch (const Damage &damage) {
    cause = damage.cause;
  }
  throw Error(origin + " is not a usable tuning log: " + cause + "; start again without --resume");
}

} // namespace looptile::tuner

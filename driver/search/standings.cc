#include "driver/search/standings.h"

#include <algorithm>

namespace looptile::tuner {
namespace {

constexpr size_t challengers = 3;
constexpr double least_gain = 0.01;        // code alignment alone moves a time by as much
constexpr double one_run_spread = 0.05;    // assumed, where none can be measured
constexpr double plain_still_close = 1.25; // times the fastest

std::vector<double> best_figures_first(const History &history, const Trial &trial) {
  std::vector<double> figures = trial.final_figures.empty() ? trial.figures : trial.final_figures;
  std::sort(figures.begin(), figures.end());
  if (history.higher_is_better) std::reverse(figures.begin(), figures.end());
  return figures;
}

bool clearly_beats(const History &history, const Trial &trial, const Trial &rival) {
  const double gain = 1 - cost_of(history, trial) / cost_of(history, rival);
  return gain > std::max({spread_of(history, trial), spread_of(history, rival), least_gain});
}

} // namespace

double typical_figure(const History &history, const Trial &trial) {
  const std::vector<double> figures = best_figures_first(history, trial);
  return figures[(figures.size() - 1) / 2];
}

double cost_of(const History &history, const Trial &trial) {
  const double figure = typical_figure(history, trial);
  return history.higher_is_better ? 1 / figure : figure;
}

double spread_of(const History &history, const Trial &trial) {
  const std::vector<double> figures = best_figures_first(history, trial);
  if (figures.size() == 1) return one_run_spread;
  const size_t outliers = figures.size() < 5 ? 0 : (figures.size() + 1) / 4;
  return std::abs(figures[figures.size() - 1 - outliers] - figures[outliers]) /
         typical_figure(history, trial);
}

std::vector<size_t> fastest_trials(const History &history) {
  std::vector<std::pair<double, size_t>> costs;
  for (size_t index = default_trial; index < history.trials.size(); index++)
    if (history.trials[index].passed())
      costs.emplace_back(cost_of(history, history.trials[index]), index);
  std::sort(costs.begin(), costs.end());
  std::vector<size_t> order(costs.size());
  std::transform(costs.begin(), costs.end(), order.begin(), [](auto cost) { return cost.second; });
  return order;
}

std::vector<size_t> finalists(const History &history) {
  const std::vector<Trial> &trials = history.trials;
  const std::vector<size_t> fastest = fastest_trials(history);
  std::vector<size_t> chosen;
  for (const size_t index : fastest)
    if (index != default_trial && chosen.size() < challengers) chosen.push_back(index);
  if (trials[default_trial].passed()) chosen.insert(chosen.begin(), default_trial);
  if (fastest.empty() || cost_of(history, trials[plain_trial]) <
                             plain_still_close * cost_of(history, trials[fastest.front()]))
    chosen.push_back(plain_trial);
  return chosen;
}

size_t winner(const History &history) {
  const std::vector<Trial> &trials = history.trials;
  std::vector<size_t> contenders = fastest_trials(history);
  if (contenders.empty()) return plain_trial;
  const auto missed_finals = [&](size_t index) { return trials[index].final_figures.empty(); };
  if (!std::all_of(contenders.begin(), contenders.end(), missed_finals))
    contenders.erase(std::remove_if(contenders.begin(), contenders.end(), missed_finals),
                     contenders.end());

  size_t best = contenders.front();
  if (trials[default_trial].passed()) {
    const auto leader = std::find_if(contenders.begin(), contenders.end(), [&](size_t index) {
      return clearly_beats(history, trials[index], trials[default_trial]);
    });
    best = leader != contenders.end() ? *leader : default_trial;
  }
  return clearly_beats(history, trials[plain_trial], trials[best]) ? plain_trial : best;
}

} // namespace looptile::tuner

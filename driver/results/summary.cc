#include "driver/results/summary.h"

#include "driver/search/standings.h"
#include "driver/system/text.h"

#include <iomanip>
#include <sstream>

namespace looptile::tuner {
namespace {

constexpr size_t most_faults_listed = 10;

std::string fixed(double number, int decimals) {
  std::ostringstream text;
  text << std::fixed << std::setprecision(decimals) << number;
  return text.str();
}

std::string speed_up(const History &history, size_t index, size_t over) {
  const std::vector<Trial> &trials = history.trials;
  return fixed(cost_of(history, trials[over]) / cost_of(history, trials[index]), 2) + "x";
}

std::string regrouping_text(Regrouping regrouping) {
  return regrouping == Regrouping::Off ? "regrouping off" : "regrouping forced";
}

std::string plan_text(const History &history, const std::string &name, const std::string &plan) {
  const TunableNest &nest = history.nests.at(name);
  const std::optional<size_t> rank = nest.rank_of(plan);
  const std::string choice = rank ? "rank " + std::to_string(*rank) + ", " + plan : plan;
  return printable(nest.place()) + ": " + (plan == no_plan ? "left alone" : choice);
}

std::string trial_name(const History &history, size_t index) {
  if (index == plain_trial) return "plain gcc";
  if (index == default_trial) return "default";
  const Trial &trial = history.trials[index];
  const std::string change =
      trial.changes.empty() ? regrouping_text(trial.variant.regrouping)
      : trial.changes.size() == 1
          ? plan_text(history, trial.changes.begin()->first, trial.changes.begin()->second)
          : counted(trial.changes.size(), "nest") + " switched";
  return "variant " + std::to_string(index - default_trial) + " (" + change + ")";
}

void print_row(std::ostream &out, const std::vector<std::string> &cells) {
  out << std::left << std::setw(10) << cells.front() << std::right;
  for (size_t at = 1; at < cells.size(); at++) out << std::setw(12) << cells[at];
  out << '\n';
}

void print_trial(std::ostream &out, const History &history, const char *label, size_t index) {
  const Trial &trial = history.trials[index];
  if (!trial.passed()) return print_row(out, {label, verdict_names().at(trial.verdict)});
  const size_t runs = (trial.final_figures.empty() ? trial.figures : trial.final_figures).size();
  print_row(out, {label, figure_text(history, typical_figure(history, trial)),
                  runs > 1 ? fixed(100 * spread_of(history, trial), 1) + "%" : "-",
                  std::to_string(runs), speed_up(history, index, plain_trial)});
}

void print_winner(std::ostream &out, const History &history, size_t best) {
  const Trial &first = history.trials[default_trial];
  const std::string among = "among " + counted(history.variants_tried(), "variant");
  if (best == plain_trial) {
    out << "Plain gcc wins: " << among << " and the default, none "
        << (fastest_trials(history).empty() ? "passed" : "was as fast")
        << ". The flags file is empty.\n";
    return;
  }
  if (best == default_trial) {
    out << "The default wins: " << among << ", none beat it by more than the spread.\n";
    return;
  }
  out << "The winner, " << among;
  if (first.passed())
    out << ", is " << speed_up(history, best, default_trial) << " as fast as the default";
  out << ":\n";
  const Variant &variant = history.trials[best].variant;
  if (variant.regrouping != Regrouping::Default)
    out << "  " << regrouping_text(variant.regrouping) << '\n';
  for (const auto &[nest, plan] : variant.plans) {
    const auto before = first.variant.plans.find(nest);
    if (before == first.variant.plans.end() || before->second != plan)
      out << "  " << plan_text(history, nest, plan) << '\n';
  }
}

void print_faults(std::ostream &out, const History &history) {
  std::vector<size_t> faults;
  size_t cut_off = 0;
  for (size_t index = 0; index < history.trials.size(); index++) {
    if (is_fault(history.trials[index].verdict)) faults.push_back(index);
    if (history.trials[index].verdict == Verdict::CutOff) cut_off++;
  }
  if (cut_off > 0) out << "Cut off as too slow, or hung: " << counted(cut_off, "variant") << ".\n";
  if (!faults.empty()) out << "Rejected as faulty:\n";
  for (size_t at = 0; at < std::min(faults.size(), most_faults_listed); at++)
    out << "  " << trial_line(history, faults[at]) << '\n';
  if (faults.size() > most_faults_listed)
    out << "  and " << faults.size() - most_faults_listed << " more\n";
}

} // namespace

std::string figure_text(const History &history, double figure) {
  return with_digits(figure, 4) + (history.has_metric ? "" : " s");
}

std::string trial_line(const History &history, size_t index) {
  const Trial &trial = history.trials[index];
  return trial_name(history, index) + ": " +
         (trial.passed() ? figure_text(history, typical_figure(history, trial))
                         : verdict_names().at(trial.verdict) + ": " + trial.detail);
}

std::string best_so_far(const History &history) {
  const size_t best = winner(history);
  const std::string text =
      "best " + figure_text(history, typical_figure(history, history.trials[best]));
  if (best == default_trial) return text + ", the default";
  if (!history.trials[default_trial].passed()) return text;
  return text + ", " + speed_up(history, best, default_trial) + " the default";
}

std::string summary(const History &history) {
  const size_t best = winner(history);
  std::ostringstream out;
  print_row(out, {"", history.has_metric ? "metric" : "time", "spread", "runs", "speed-up"});
  print_trial(out, history, "plain gcc", plain_trial);
  print_trial(out, history, "default", default_trial);
  print_trial(out, history, "winner", best);
  out << '\n';
  print_winner(out, history, best);
  print_faults(out, history);
  return out.str();
}

} // namespace looptile::tuner

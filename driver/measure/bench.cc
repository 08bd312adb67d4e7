#include "driver/measure/bench.h"

#include "driver/error.h"
#include "driver/measure/diagnosis.h"
#include "driver/system/text.h"

#include <algorithm>

namespace looptile::tuner {
namespace {

constexpr double hang_factor = 10;
constexpr double hang_margin = 2;     // seconds
constexpr double cutoff_margin = 0.1; // seconds: a short run can double by chance
constexpr double slow_build_factor = 20;
constexpr double slow_build_margin = 10; // seconds
constexpr size_t most_refusals_listed = 20;

const std::string recompile_advice = "check that {flags} reaches the compiler and that the build "
                                     "recompiles; --clean CMD forces that";

std::string why_nothing_to_tune(const Report &report, bool has_build_command) {
  std::string text = "no loop nest can be optimised";
  if (report.refusals.empty())
    return text + ": the plugin saw no loops. It works at -O2 and -O3" +
           (has_build_command ? "; " + recompile_advice : "");
  text += ":";
  for (size_t at = 0; at < std::min(report.refusals.size(), most_refusals_listed); at++)
    text += "\n  " + printable(report.refusals[at], 400);
  if (report.refusals.size() > most_refusals_listed)
    text += "\n  and " + std::to_string(report.refusals.size() - most_refusals_listed) +
            " more; -fopt-info-loop-missed shows them all";
  return text;
}

std::string first_line_with(const char *word, const Build &build, const std::string &otherwise) {
  for (const std::string_view line : lines_of(build.messages))
    if (contains(line, word)) return printable(line, 400);
  return otherwise;
}

} // namespace

Bench::Bench(const Options &options, History &history, Processes &processes, Builder &builder,
             const fs::path &scratch)
    : options(options), history(history), processes(processes), builder(builder),
      runner(options, processes, scratch) {}

double Bench::hang_limit() const {
  return options.timeout.value_or(hang_factor * history.trials[plain_trial].run_seconds +
                                  hang_margin);
}

double Bench::cutoff_limit() const {
  // The default is the yardstick, so it runs to its end even where plain GCC is faster.
  double quickest = HUGE_VAL;
  for (size_t index = default_trial; index < history.trials.size(); index++)
    if (history.trials[index].passed())
      quickest = std::min(quickest, history.trials[index].run_seconds);
  return options.cutoff == 0 ? HUGE_VAL : options.cutoff * quickest + cutoff_margin;
}

double Bench::visit_seconds(size_t index) const {
  const Trial &trial = history.trials[index];
  return trial.run_seconds + (builder.keeps_copies() ? 0 : trial.build_seconds);
}

void Bench::measure_plain() {
  Trial &trial = history.trials.emplace_back();
  trial.variant.uses_plugin = false;
  const Build build = builder.build({{plain_trial, trial.variant}}, HUGE_VAL).front();
  if (!build.exit.succeeded())
    throw Error((build.exit.could_not_start() ? "the build command cannot start"
                                              : "the build fails even without the plugin (" +
                                                    build.exit.description() + ")") +
                quoted_messages(build.messages));
  trial.build_seconds = build.exit.seconds;
  builder.install(plain_trial);
  record_run(plain_trial, runner.run_reference());
  if (runner.compares_only_status())
    advice.emplace_back("The program prints nothing, so only its exit status is checked. Print its "
                        "results in --run, or give --check.");
}

void Bench::build_default() {
  history.trials.emplace_back();
  const Build build = builder.build({{default_trial, Variant()}}, HUGE_VAL).front();
  if (!build.exit.succeeded())
    throw Error("the build fails with the plugin (" + build.exit.description() + ")" +
                quoted_messages(build.messages));
  history.regroupings = build.report.regroupings;
  if (build.report.nests.empty() && history.regroupings.empty())
    throw Error(why_nothing_to_tune(build.report, !options.build.empty()));
  record_build(default_trial, build);
}

void Bench::build(const std::vector<size_t> &indices) {
  std::vector<Order> orders(indices.size());
  std::transform(indices.begin(), indices.end(), orders.begin(), [&](size_t index) {
    return Order{index, history.trials[index].variant};
  });
  const double limit =
      slow_build_factor * history.trials[default_trial].build_seconds + slow_build_margin;
  const std::vector<Build> builds = builder.build(orders, limit);
  for (size_t at = 0; at < indices.size(); at++) record_build(indices[at], builds[at]);
}

void Bench::record_build(size_t index, const Build &build) {
  Trial &trial = history.trials[index];
  trial.build_seconds = build.exit.seconds;
  if (!build.exit.succeeded()) {
    trial.verdict = Verdict::BuildFailed;
    trial.detail = first_line_with("error", build, build.exit.description());
    return;
  }
  // Without this, every variant would be the same program, and one would win by chance.
  if (build.report.is_empty && !trial.variant.plans.empty())
    throw Error("a build did not run the plugin again: " + recompile_advice);
  if (trial.verdict != Verdict::Pending || !trial.variant.uses_plugin) return;

  history.nests.insert(build.report.nests.begin(), build.report.nests.end());
  const Plans &applied = build.report.applied;
  if (trial.changes.size() == 1) {
    // The plugin itself listed the plan, so setting it aside is a fault.
    const auto &[nest, plan] = *trial.changes.begin();
    if (applied.count(nest) != 0 && applied.at(nest) != plan) {
      trial.verdict = Verdict::BuildFailed;
      trial.detail = first_line_with("looptile: ", build, "the plugin did not apply the plan");
      return;
    }
  }
  trial.variant.plans = applied;
  for (size_t earlier = default_trial; earlier < index; earlier++)
    if (history.trials[earlier].variant == trial.variant) {
      trial.verdict = Verdict::Duplicate;
      trial.detail = "the plugin applied plans that have been tried";
    }
}

void Bench::measure(size_t index) {
  builder.install(index);
  const double cutoff = cutoff_limit();
  Run run = runner.run(std::min(cutoff, hang_limit()));
  if (run.verdict == Verdict::Hung && cutoff < hang_limit()) run.verdict = Verdict::CutOff;
  record_run(index, run);
}

std::optional<double> Bench::run_again(size_t index) {
  if (!builder.install(index)) {
    build({index});
    if (!builder.install(index)) {
      if (index == plain_trial) throw Error("a second build without the plugin failed");
      return std::nullopt;
    }
  }
  const Run run = runner.run(hang_limit());
  if (index == plain_trial && run.verdict != Verdict::Passed) reject_unsteady_program(run);
  return record_run(index, run);
}

std::optional<double> Bench::record_run(size_t index, const Run &run) {
  Trial &trial = history.trials[index];
  trial.verdict = run.verdict;
  trial.detail = run.detail;
  if (trial.figures.empty() || run.seconds < trial.run_seconds) trial.run_seconds = run.seconds;
  if (run.difference) explain_difference(trial.variant, *run.difference);
  if (!trial.passed()) return std::nullopt;
  if (trial.figures.empty()) trial.figures.push_back(run.figure);
  return run.figure;
}

void Bench::explain_difference(const Variant &variant, const Difference &difference) {
  if (has_diagnosed) return;
  has_diagnosed = true;
  const Trial &plain = history.trials[plain_trial];
  const double needed = 3 * (plain.run_seconds + history.trials[default_trial].build_seconds);
  advice.push_back(needed < processes.time_left() / 2
                       ? diagnose(variant, difference, builder, runner, hang_limit())
                       : "If the line that differs is a printed timing, name it with --metric or "
                         "--ignore. If it is rounding from fused multiply-add, compile with "
                         "-ffp-contract=off or give --tolerance.");
}

} // namespace looptile::tuner

#include "driver/measure/runner.h"

#include "driver/error.h"
#include "driver/system/text.h"

namespace looptile::tuner {
namespace {

std::string last_line(const std::string &messages) {
  const std::vector<std::string_view> lines = lines_of(messages);
  return lines.empty() ? "" : ": " + printable(lines.back());
}

} // namespace

std::string quoted_messages(const std::string &messages) {
  constexpr size_t most_lines = 15;
  constexpr size_t longest_line = 400;
  const std::vector<std::string_view> lines = lines_of(messages);
  std::string text = lines.empty() ? "" : ":";
  for (size_t at = lines.size() - std::min(lines.size(), most_lines); at < lines.size(); at++)
    text += "\n  " + printable(lines[at], longest_line);
  return text;
}

Runner::Runner(const Options &options, Processes &processes, fs::path scratch)
    : options(options), processes(processes), scratch(std::move(scratch)), reader(options) {}

Exit Runner::execute(double time_limit) {
  return processes.run(
      {shell_words(options.run), scratch / "output", scratch / "errors", time_limit});
}

Run Runner::run_reference() {
  const Exit exit = execute(options.timeout.value_or(HUGE_VAL));
  const std::string errors = quoted_messages(read_file(scratch / "errors"));
  if (exit.timed_out) throw Error("the program built without the plugin outlasts --timeout");
  if (exit.could_not_start())
    throw Error("the --run command cannot start; does it name the program that is built?" +
                errors.substr(errors.empty() ? 0 : 1));
  if (!exit.succeeded())
    throw Error("the program fails even without the plugin (" + exit.description() + ")" + errors);
  expected = read_file(scratch / "output");
  write_file(scratch / "expected", expected);
  Run run = judge(exit);
  if (run.verdict != Verdict::Passed) throw Error("even without the plugin, " + run.detail);
  return run;
}

Run Runner::run(double time_limit) { return judge(execute(time_limit)); }

bool Runner::agree(const Run &one, const Run &other) const {
  return !reader.compare(one.output, other.output);
}

std::optional<std::string> Runner::complaint_of_check() {
  const std::string script =
      replaced(replaced(options.check, "{output}", (scratch / "output").string()), "{expected}",
               (scratch / "expected").string());
  Command command{shell_words(script), scratch / "check", scratch / "check"};
  command.input = scratch / "output";
  const Exit exit = processes.run(command);
  if (exit.succeeded()) return std::nullopt;
  return "--check fails (" + exit.description() + ")" + last_line(read_file(scratch / "check"));
}

Run Runner::judge(const Exit &exit) {
  Run run;
  run.figure = run.seconds = exit.seconds;
  const auto fault = [&run](Verdict verdict, const std::string &detail) {
    run.verdict = verdict;
    run.detail = detail;
    return run;
  };
  if (exit.timed_out)
    return fault(Verdict::Hung, "still running after " + with_digits(exit.seconds, 2) + " s");
  const std::string errors = read_file(scratch / "errors");
  if (!exit.succeeded()) return fault(Verdict::Crashed, exit.description() + last_line(errors));

  run.output = read_file(scratch / "output");
  if (options.check.empty()) {
    run.difference = reader.compare(expected, run.output);
    if (run.difference) return fault(Verdict::Differs, run.difference->description());
  } else if (const std::optional<std::string> complaint = complaint_of_check()) {
    return fault(Verdict::Differs, *complaint);
  }

  if (options.metric.empty()) return run;
  std::optional<double> metric = reader.metric_in(run.output);
  if (!metric) metric = reader.metric_in(errors);
  if (!metric) return fault(Verdict::Differs, "--metric matches no number in the program's output");
  if (!std::isnormal(*metric) || *metric < 0)
    return fault(Verdict::Differs,
                 "the metric is " + with_digits(*metric, 3) +
                     ", which cannot be compared; print more digits or run longer");
  run.figure = *metric;
  return run;
}

} // namespace looptile::tuner

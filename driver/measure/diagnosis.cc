#include "driver/measure/diagnosis.h"

#include "driver/error.h"
#include "driver/system/text.h"

#include <cstdint>

namespace looptile::tuner {
namespace {

constexpr size_t experiment = SIZE_MAX; // no trial has this number

const Variant plain_gcc{false, {}, Regrouping::Default};
const std::string timing_advice =
    "name the line with --metric REGEX or --ignore REGEX, or print it to standard error";

} // namespace

void reject_unsteady_program(const Run &plain_run) {
  if (!plain_run.difference)
    throw Error("a second run without the plugin failed: " + plain_run.detail);
  throw Error("the output changes from run to run even without the plugin: " + plain_run.detail +
              "\nIf that is a printed timing, " + timing_advice + "; otherwise use --check.");
}

std::string diagnose(const Variant &variant, const Difference &difference, Builder &builder,
                     Runner &runner, double time_limit) {
  const auto build_and_run = [&](const Order &order) -> std::optional<Run> {
    if (!builder.build({order}, HUGE_VAL).front().exit.succeeded()) return std::nullopt;
    builder.install(order.id);
    return runner.run(time_limit);
  };

  const std::optional<Run> again = builder.install(plain_trial)
                                       ? runner.run(time_limit)
                                       : build_and_run({plain_trial, plain_gcc});
  if (again && again->verdict != Verdict::Passed) reject_unsteady_program(*again);
  if (difference.looks_like_timing())
    return "The line that differs looks like a printed timing. If it is, " + timing_advice + ".";

  const std::optional<double> needed = difference.tolerance_needed();
  const std::string tolerance = "--tolerance " + (needed ? with_digits(*needed, 1) : "FRACTION");
  const std::optional<Run> plain = build_and_run({experiment, plain_gcc, {"-ffp-contract=off"}});
  const std::optional<Run> tiled = build_and_run({experiment, variant, {"-ffp-contract=off"}});
  const auto ended = [](const std::optional<Run> &run) {
    return run && (run->verdict == Verdict::Passed || run->verdict == Verdict::Differs);
  };
  if (ended(plain) && ended(tiled) && runner.agree(*plain, *tiled))
    return "The outputs differ only because of fused multiply-add, which GCC may use in some loops "
           "and not in others: with -ffp-contract=off they are equal. Compile with that flag, or "
           "accept the rounding with " +
           tolerance + ".";
  return "The outputs differ even without fused multiply-add. Under -ffast-math or "
         "-fassociative-math sums may be reordered: accept that with " +
         tolerance +
         ". Otherwise the program has undefined behaviour, or the plugin a bug: please report it.";
}

} // namespace looptile::tuner

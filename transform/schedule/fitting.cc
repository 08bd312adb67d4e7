#include "transform/schedule/fitting.h"

#include "analysis/poly/budget.h"
#include "transform/code/size.h"
#include "transform/lower/lower.h"
#include "transform/schedule/lean.h"

namespace looptile {
namespace {

void check(const NestVariant &variant, const Arm &arm) {
  const Phase phase(Phase::Checking);
  check_arm(variant.nest(), variant.dependences(), arm);
}

Entry lean_form(const Entry &entry, Lean lean) {
  return {entry.variant, lean_form(entry.variant->nest(), entry.root, lean), entry.score};
}

} // namespace

double CodeFitter::guard_bytes() {
  if (!guard_bytes_) guard_bytes_ = estimated_size(lower_guard(lifted_), machine_.vector_bytes);
  return *guard_bytes_;
}

std::optional<double> CodeFitter::known_bytes_of(const Entry &entry) const {
  auto known = bytes_.find(print_plan(entry.plan()));
  return known == bytes_.end() ? std::nullopt : std::optional(known->second);
}

double CodeFitter::bytes_of(const Entry &entry) {
  if (std::optional<double> known = known_bytes_of(entry)) return *known;
  double bytes = HUGE_VAL;
  try {
    Plan plan = entry.plan();
    check(*entry.variant, plan.arms.front());
    Code code = lower(lifted_, entry.variant->nest(), plan, machine_);
    bytes = std::max(0.0, estimated_size(code, machine_.vector_bytes) - guard_bytes());
  } catch (const Refusal &refusal) {
    if (refusal.cause != Cause::Plan && refusal.cause != Cause::Budget) throw;
    WorkBudget::spend(0); // tells too much work from too much code
  }
  return bytes_[print_plan(entry.plan())] = bytes;
}

void CodeFitter::make_lean(std::vector<Entry> &entries, double bytes) {
  // Lowering takes time in proportion to the code, so a form is tried only if it may well fit.
  constexpr double least_growth_with_rungs = 1.4, least_growth_in_full = 2.2, usual_growth = 12;
  const double room = bytes - guard_bytes();
  for (; !entries.empty(); entries.erase(entries.begin())) {
    const Entry &first = entries.front();
    auto size_of = [&](Lean lean) { return bytes_of(lean_form(first, lean)); };
    auto fits = [&](Lean lean) { return std::isfinite(size_of(lean)) && size_of(lean) <= room; };
    if (room >= usual_growth * least_code_bytes(first.variant->site()) && fits(Lean::None)) return;
    const double least = size_of(Lean::All);
    if (std::isinf(least)) continue;
    Lean lean = least * least_growth_in_full <= room && fits(Lean::None)      ? Lean::None
                : least * least_growth_with_rungs <= room && fits(Lean::Rows) ? Lean::Rows
                                                                              : Lean::All;
    for (Entry &entry : entries) entry = lean_form(entry, lean);
    return;
  }
}

double least_code_bytes(const Site &site) {
  // A loop, and one vector and one remainder of each statement.
  constexpr double of_nest = 600, of_statement = 100, of_operation = 14;
  double bytes = of_nest;
  for (const auto &[statement, here] : site.statements()) {
    double operations = here.shape().arithmetic.operations();
    for (const ReferenceGroup &group : here.shape().groups)
      operations += static_cast<double>(group.members.size());
    bytes += of_statement + of_operation * operations;
  }
  return bytes;
}

} // namespace looptile

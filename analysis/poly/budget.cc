#include "analysis/poly/budget.h"

#include "analysis/nest/refusal.h"

#include <algorithm>
#include <array>
#include <utility>

namespace looptile {
namespace {

uint64_t units_spent = 0;
WorkBudget *innermost_budget = nullptr;
Phase::Clock phase_clock = nullptr;

} // namespace

WorkBudget::WorkBudget(std::string purpose, uint64_t units)
    : purpose_(units <= left() ? std::move(purpose) : innermost_budget->purpose_),
      end_(units_spent + std::min(units, left())), outer_(std::exchange(innermost_budget, this)) {}

WorkBudget::~WorkBudget() { innermost_budget = outer_; }

void WorkBudget::spend(uint64_t units) {
  units_spent += units;
  if (innermost_budget && units_spent > innermost_budget->end_)
    throw Refusal{Cause::Budget,
                  "it exceeds the compile-time budget for " + innermost_budget->purpose_,
                  "move the inner loops into a function of their own"};
}

uint64_t WorkBudget::spent() { return units_spent; }

uint64_t WorkBudget::left() {
  uint64_t end = innermost_budget ? innermost_budget->end_ : UINT64_MAX;
  return end - std::min(end, units_spent);
}

void Phase::set_clock(Clock clock) { phase_clock = clock; }

Phase::Phase(Kind kind) {
  static constexpr std::array names{"looptile: lifting",        "looptile: reshaping",
                                    "looptile: dependences",    "looptile: search",
                                    "looptile: choice of arms", "looptile: legality check",
                                    "looptile: lowering",       "looptile: emitting"};
  if (phase_clock) phase_clock(names.at(kind));
}

Phase::~Phase() {
  if (phase_clock) phase_clock(nullptr);
}

} // namespace looptile

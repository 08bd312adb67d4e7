// The plugin's own work. It is counted and not timed, so that a build gives the same code on every
// host. Whatever takes time charges for it, at about three million units a second.
#pragma once

#include <cstdint>
#include <string>

namespace looptile {

inline constexpr uint64_t units_per_millisecond = 3000;

// Caps the work while this object lives, as do the budgets around it.
class WorkBudget {
public:
  // `purpose` ends the sentence "it exceeds the compile-time budget for".
  WorkBudget(std::string purpose, uint64_t units);
  ~WorkBudget();
  WorkBudget(const WorkBudget &) = delete;
  WorkBudget &operator=(const WorkBudget &) = delete;

  // Throws Cause::Budget past any cap.
  static void spend(uint64_t units);
  // Since the compiler started.
  static uint64_t spent();
  // Before the nearest cap.
  static uint64_t left();

private:
  std::string purpose_;
  uint64_t end_; // of spent()
  WorkBudget *outer_;
};

// Names the time while this object lives, for -ftime-report. An inner phase has its own time.
class Phase {
public:
  enum Kind { Lifting, Reshaping, Dependences, Search, Arms, Checking, Lowering, Emitting };

  // It is told the name of a phase that starts, and null when the innermost one ends.
  using Clock = void (*)(const char *name);
  static void set_clock(Clock clock);

  explicit Phase(Kind kind);
  ~Phase();
  Phase(const Phase &) = delete;
  Phase &operator=(const Phase &) = delete;
};

} // namespace looptile

// Runs and times commands, within the budget, leaving none of their processes behind.
#pragma once

#include "driver/system/janitor.h"

#include <chrono>
#include <cmath>
#include <csignal>
#include <map>
#include <vector>

namespace looptile::tuner {

struct Command {
  std::vector<std::string> words;
  fs::path output;
  fs::path errors; // may be the same file
  double time_limit = HUGE_VAL;
  fs::path input = "/dev/null";
  std::map<std::string, std::string> environment = {}; // beyond the tuner's own
};

std::vector<std::string> shell_words(const std::string &script);

struct Exit {
  int status = 0; // as a shell gives it: 128 + N after signal N
  bool timed_out = false;
  double seconds = 0;

  bool succeeded() const { return status == 0 && !timed_out; }
  bool could_not_start() const { return status == 126 || status == 127; }
  std::string description() const; // "exit status 3"
};

// Thrown by Processes::run, once it has stopped the commands.
struct OutOfTime {};
struct Interrupted {
  int signal;
};

// While one exists, Ctrl-C and its kin take effect only inside run(), so that no file or record is
// ever left half updated.
class Processes {
public:
  explicit Processes(const Janitor &janitor);
  ~Processes();
  Processes(const Processes &) = delete;
  Processes &operator=(const Processes &) = delete;

  // In seconds since construction.
  double now() const;
  void set_deadline(double time) { deadline = time; }
  double time_left() const { return deadline - now(); }

  Exit run(const Command &command);
  std::vector<Exit> run_together(const std::vector<Command> &commands);

private:
  class Child;

  const Janitor &janitor;
  std::chrono::steady_clock::time_point started = std::chrono::steady_clock::now();
  double deadline = HUGE_VAL;
  sigset_t awaited{};
  sigset_t original_mask{};

  void wait_for_event(double seconds) const;
};

} // namespace looptile::tuner

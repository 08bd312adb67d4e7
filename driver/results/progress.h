// Tells the user how the search is going, on standard error: one line that is redrawn on a
// terminal, and a line for each event elsewhere.
#pragma once

#include <string>

namespace looptile::tuner {

class Progress {
public:
  Progress();
  ~Progress() { erase(); }
  Progress(const Progress &) = delete;
  Progress &operator=(const Progress &) = delete;

  // `standing` comes first on a terminal, where the end of the line may be cut.
  void update(const std::string &standing, const std::string &event);
  // Stays on the screen.
  void note(const std::string &text);
  void erase();

private:
  bool on_terminal;
  bool has_line = false;
};

} // namespace looptile::tuner

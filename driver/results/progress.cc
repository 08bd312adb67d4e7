#include "driver/results/progress.h"

#include "driver/system/text.h"

#include <cstdlib>
#include <iostream>
#include <sys/ioctl.h>
#include <unistd.h>

namespace looptile::tuner {
namespace {

bool can_redraw() {
  const char *terminal = std::getenv("TERM");
  return isatty(STDERR_FILENO) != 0 && (terminal == nullptr || std::string(terminal) != "dumb");
}

size_t columns() {
  winsize size{};
  return ioctl(STDERR_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_col > 10 ? size.ws_col : 80;
}

} // namespace

Progress::Progress() : on_terminal(can_redraw()) {}

void Progress::update(const std::string &standing, const std::string &event) {
  const std::string line = "[" + standing + "] " + event;
  if (!on_terminal) return note(line);
  // A line that wrapped could not be redrawn. The margin leaves room for the dots.
  std::cerr << "\r\033[K" + printable(line, columns() - 4);
  has_line = true;
}

void Progress::note(const std::string &text) {
  erase();
  std::cerr << text + "\n";
}

void Progress::erase() {
  if (has_line) std::cerr << "\r\033[K";
  has_line = false;
}

} // namespace looptile::tuner

// Owns the scratch folder, and cleans up however the tuner ends.
//
// No process can tidy up after its own SIGKILL, so a second one does it. That process waits for
// its pipe from the tuner to close, then ends the commands still running and removes the files.
#pragma once

#include "driver/system/files.h"

#include <sys/types.h>

namespace looptile::tuner {

// Ends every process of a session, politely at first. A session, unlike a process group, still
// holds the children of `timeout` and of shells with job control.
void end_session(pid_t session);

class Janitor {
public:
  Janitor();
  ~Janitor(); // returns once all is clean
  Janitor(const Janitor &) = delete;
  Janitor &operator=(const Janitor &) = delete;

  // Its path is shell-safe, so it can be pasted anywhere into the user's commands.
  const fs::path &scratch() const { return folder; }

  void remove_at_exit(const fs::path &path) const;
  void watch_session(pid_t session) const;
  void forget_session(pid_t session) const;

private:
  fs::path folder;
  pid_t process = -1;
  int pipe_end = -1;

  void send(char kind, const std::string &subject) const;
};

} // namespace looptile::tuner

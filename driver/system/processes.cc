#include "driver/system/processes.h"

#include "driver/error.h"

#include <algorithm>
#include <cerrno>
#include <cstring>
#include <fcntl.h>
#include <list>
#include <optional>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

namespace looptile::tuner {
namespace {

constexpr int signal_status = 128;

void redirect(int descriptor, const fs::path &path, int flags) {
  const int opened = open(path.c_str(), flags, 0600);
  if (opened < 0 || dup2(opened, descriptor) < 0) _exit(126);
  if (opened != descriptor) close(opened);
}

[[noreturn]] void become(const Command &command) {
  // Files rather than pipes: a reader would compete with the program that is being timed.
  const int writing = O_WRONLY | O_CREAT | O_TRUNC | O_APPEND;
  redirect(STDIN_FILENO, command.input, O_RDONLY);
  redirect(STDOUT_FILENO, command.output, writing);
  redirect(STDERR_FILENO, command.errors, writing);
  const rlimit no_core_files{0, 0};
  setrlimit(RLIMIT_CORE, &no_core_files);
  for (const auto &[name, value] : command.environment) setenv(name.c_str(), value.c_str(), 1);

  std::vector<std::string> words = command.words;
  std::vector<char *> arguments(words.size() + 1);
  std::transform(words.begin(), words.end(), arguments.begin(),
                 [](std::string &word) { return word.data(); });
  execvp(arguments[0], arguments.data());
  dprintf(STDERR_FILENO, "%s: %s\n", arguments[0], std::strerror(errno));
  _exit(127);
}

} // namespace

std::vector<std::string> shell_words(const std::string &script) {
  return {"/bin/sh", "-c", script};
}

std::string Exit::description() const {
  if (timed_out) return "no end in time";
  const int signal = status - signal_status;
  if (signal > 0 && signal < SIGRTMIN)
    return "signal " + std::to_string(signal) + ", " + strsignal(signal);
  return "exit status " + std::to_string(status);
}

// A command in a session of its own, which ends with this object at the latest.
class Processes::Child {
public:
  Child(const Processes &owner, const Command &command)
      : owner(owner), started(owner.now()), limit(started + command.time_limit), pid(fork()) {
    if (pid < 0) throw Error(std::string("cannot start a process: ") + std::strerror(errno));
    if (pid > 0) return;
    setsid();
    owner.janitor.watch_session(getpid());
    std::signal(SIGPIPE, SIG_DFL);
    sigprocmask(SIG_SETMASK, &owner.original_mask, nullptr);
    become(command);
  }
  ~Child() {
    if (!exit) stop();
  }
  Child(const Child &) = delete;
  Child &operator=(const Child &) = delete;

  double time_left() const { return limit - owner.now(); }

  const std::optional<Exit> &poll() {
    if (exit) return exit;
    // WNOWAIT keeps the session's number from being reused until stop() has swept it.
    siginfo_t info{};
    waitid(P_PID, static_cast<id_t>(pid), &info, WEXITED | WNOHANG | WNOWAIT);
    const bool ended = info.si_pid != 0;
    if (!ended && time_left() > 0) return exit;
    const int status = info.si_status + (ended && info.si_code != CLD_EXITED ? signal_status : 0);
    exit = Exit{status, !ended, owner.now() - started};
    stop();
    return exit;
  }

private:
  const Processes &owner;
  double started;
  double limit;
  pid_t pid;
  std::optional<Exit> exit;

  void stop() const {
    // A child too young to have left the tuner's session has no children yet.
    if (getsid(pid) != pid) kill(pid, SIGKILL);
    end_session(pid);
    kill(pid, SIGKILL);
    owner.janitor.forget_session(pid);
    waitpid(pid, nullptr, 0);
  }
};

Processes::Processes(const Janitor &janitor) : janitor(janitor) {
  std::signal(SIGCHLD, SIG_DFL);
  std::signal(SIGPIPE, SIG_IGN); // a closed pager must not cost the results
  sigemptyset(&awaited);
  for (const int signal : {SIGCHLD, SIGINT, SIGTERM, SIGQUIT}) sigaddset(&awaited, signal);
  struct sigaction hangup {};
  sigaction(SIGHUP, nullptr, &hangup);
  if (hangup.sa_handler != SIG_IGN) sigaddset(&awaited, SIGHUP); // else under nohup
  sigprocmask(SIG_BLOCK, &awaited, &original_mask);
}

Processes::~Processes() { sigprocmask(SIG_SETMASK, &original_mask, nullptr); }

double Processes::now() const {
  return std::chrono::duration<double>(std::chrono::steady_clock::now() - started).count();
}

void Processes::wait_for_event(double seconds) const {
  const double bounded = std::clamp(seconds, 0.0, 3600.0);
  const timespec timeout{static_cast<time_t>(bounded),
                         static_cast<long>((bounded - std::floor(bounded)) * 1e9)};
  const int signal = sigtimedwait(&awaited, nullptr, &timeout);
  if (signal > 0 && signal != SIGCHLD) throw Interrupted{signal};
}

Exit Processes::run(const Command &command) { return run_together({command}).front(); }

std::vector<Exit> Processes::run_together(const std::vector<Command> &commands) {
  wait_for_event(0);
  if (time_left() <= 0) throw OutOfTime();
  std::list<Child> children;
  for (const Command &command : commands) children.emplace_back(*this, command);
  while (true) {
    std::vector<Exit> exits;
    double wait = time_left();
    for (Child &child : children) {
      if (const std::optional<Exit> &exit = child.poll())
        exits.push_back(*exit);
      else
        wait = std::min(wait, child.time_left());
    }
    if (exits.size() == commands.size()) return exits;
    if (time_left() <= 0) throw OutOfTime();
    wait_for_event(wait);
  }
}

} // namespace looptile::tuner

#include "driver/system/janitor.h"

#include "driver/error.h"
#include "driver/system/text.h"

#include <array>
#include <cerrno>
#include <chrono>
#include <csignal>
#include <cstring>
#include <fcntl.h>
#include <fstream>
#include <set>
#include <sys/wait.h>
#include <thread>
#include <unistd.h>

namespace looptile::tuner {
namespace {

// A message is one of these, then its subject, then a zero byte.
constexpr char watch = '+';
constexpr char forget = '-';
constexpr char remove_path = 'r';

bool is_zombie(const fs::path &process_folder) {
  std::string status;
  std::getline(std::ifstream(process_folder / "stat"), status, '\0');
  const size_t name_end = status.rfind(')');
  return name_end == std::string::npos || status.compare(name_end, 3, ") Z") == 0;
}

std::vector<pid_t> living_members(pid_t session) {
  std::vector<pid_t> members;
  std::error_code error;
  for (fs::directory_iterator entry("/proc", error), end; !error && entry != end;
       entry.increment(error)) {
    const auto pid = static_cast<pid_t>(std::strtol(entry->path().filename().c_str(), nullptr, 10));
    if (pid > 0 && getsid(pid) == session && !is_zombie(entry->path())) members.push_back(pid);
  }
  return members;
}

fs::path make_scratch_folder() {
  const char *preferred = std::getenv("TMPDIR");
  const bool usable = preferred != nullptr && preferred[0] == '/' && is_shell_safe(preferred);
  const fs::path parent = usable ? preferred : "/tmp";
  std::string name = parent / "looptile-tune.XXXXXX";
  if (mkdtemp(name.data()) == nullptr)
    throw Error("cannot make a scratch folder in " + parent.string() + ": " + std::strerror(errno) +
                "; set TMPDIR to a writable folder");
  return name;
}

[[noreturn]] void serve(int pipe_end) {
  // Out of reach of Ctrl-C, and of a kill aimed at the tuner's group.
  setsid();
  for (const int signal : {SIGINT, SIGTERM, SIGHUP, SIGQUIT}) std::signal(signal, SIG_IGN);

  std::set<pid_t> sessions;
  std::vector<fs::path> paths;
  std::string message;
  for (char c = 0; read(pipe_end, &c, 1) == 1;) {
    if (c != '\0') {
      message += c;
      continue;
    }
    const std::string subject = message.substr(1);
    if (message[0] == watch) sessions.insert(std::stoi(subject));
    if (message[0] == forget) sessions.erase(std::stoi(subject));
    if (message[0] == remove_path) paths.emplace_back(subject);
    message.clear();
  }
  for (const pid_t session : sessions) end_session(session);
  std::error_code ignored;
  for (const fs::path &path : paths) fs::remove_all(path, ignored);
  _exit(0);
}

} // namespace

void end_session(pid_t session) {
  // SIGTERM lets make delete a half-written target, and a scheduler's client cancel its job.
  constexpr int polite_rounds = 40;
  constexpr int all_rounds = 200;
  for (int round = 0; round < all_rounds; round++) {
    const std::vector<pid_t> members = living_members(session);
    if (members.empty()) return;
    if (round == 0 || round >= polite_rounds)
      for (const pid_t member : members) kill(member, round == 0 ? SIGTERM : SIGKILL);
    std::this_thread::sleep_for(std::chrono::milliseconds(5));
  }
}

Janitor::Janitor() : folder(make_scratch_folder()) {
  std::array<int, 2> ends{};
  if (pipe2(ends.data(), O_CLOEXEC) == 0) process = fork();
  if (process < 0) {
    const std::string cause = std::strerror(errno);
    fs::remove(folder);
    throw Error("cannot start a process: " + cause);
  }
  if (process == 0) {
    close(ends[1]);
    serve(ends[0]);
  }
  close(ends[0]);
  pipe_end = ends[1];
  remove_at_exit(folder);
}

Janitor::~Janitor() {
  close(pipe_end);
  waitpid(process, nullptr, 0);
}

void Janitor::remove_at_exit(const fs::path &path) const { send(remove_path, path); }
void Janitor::watch_session(pid_t session) const { send(watch, std::to_string(session)); }
void Janitor::forget_session(pid_t session) const { send(forget, std::to_string(session)); }

void Janitor::send(char kind, const std::string &subject) const {
  const std::string message = kind + subject;
  // If the janitor has been killed, tuning is still worth finishing.
  [[maybe_unused]] const ssize_t written = write(pipe_end, message.c_str(), message.size() + 1);
}

} // namespace looptile::tuner

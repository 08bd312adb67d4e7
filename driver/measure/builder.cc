#include "driver/measure/builder.h"

#include "driver/error.h"
#include "driver/measure/flags.h"
#include "driver/system/text.h"

#include <algorithm>
#include <sched.h>

namespace looptile::tuner {
namespace {

size_t default_jobs() {
  // A larger batch would be chosen on older news of what is fast.
  constexpr int most = 8;
  cpu_set_t allowed;
  if (sched_getaffinity(0, sizeof allowed, &allowed) != 0) return 1;
  return static_cast<size_t>(std::min(CPU_COUNT(&allowed), most));
}

} // namespace

Builder::Builder(const Options &options, Processes &processes, const Janitor &janitor)
    : options(options), processes(processes), scratch(janitor.scratch()),
      plugin(find_plugin(options, processes, scratch)),
      programs(options.programs.begin(), options.programs.end()) {
  find_output();
  for (const fs::path &program : programs) janitor.remove_at_exit(staging_path(program));
}

void Builder::find_output() {
  const std::vector<std::string> &words = options.compile;
  for (size_t at = words.size(); at-- > 1;) {
    const bool is_separate = words[at - 1] == "-o";
    if (!is_separate && (!starts_with(words[at], "-o") || words[at] == "-o")) continue;
    const std::string program = is_separate ? words[at] : words[at].substr(2);
    if (is_special_file(program)) return;
    output_word = at;
    programs = {program};
    return;
  }
}

size_t Builder::batch_size() const {
  return builds_in_place() ? 1 : options.jobs.value_or(default_jobs());
}

// A fresh name each time, so that a build system or ccache that watches the flags sees new ones.
fs::path Builder::new_folder() {
  fs::path folder = scratch / ("build-" + std::to_string(builds_started++));
  for (size_t program = 0; program < programs.size(); program++)
    fs::create_directories(copy_in(folder, program).parent_path());
  fs::create_directories(folder);
  return folder;
}

fs::path Builder::copy_in(const fs::path &folder, size_t program) const {
  return folder / std::to_string(program) / programs[program].filename();
}

Command Builder::command(const fs::path &folder, const fs::path &flags_file) const {
  Command command{options.compile, folder / "messages", folder / "messages"};
  command.environment["TMPDIR"] = scratch; // for what a killed compiler leaves
  const std::string flags = "@" + flags_file.string();
  if (options.build.empty()) {
    if (output_word) {
      const bool is_separate = command.words[*output_word - 1] == "-o";
      command.words[*output_word] = (is_separate ? "" : "-o") + copy_in(folder, 0).string();
    }
    command.words.push_back(flags);
    return command;
  }
  command.words = shell_words(replaced(options.build, flags_placeholder, flags));
  // Make does not notice that flags have changed.
  std::string &make_flags = command.environment["GNUMAKEFLAGS"];
  if (options.clean.empty()) make_flags = "--always-make";
  if (options.jobs) {
    make_flags += " -j" + std::to_string(*options.jobs);
    command.environment["CMAKE_BUILD_PARALLEL_LEVEL"] = std::to_string(*options.jobs);
  }
  return command;
}

void Builder::clean(const fs::path &folder) {
  installed = std::nullopt;
  if (options.clean.empty()) return;
  const fs::path messages = folder / "messages";
  const Exit exit = processes.run({shell_words(options.clean), messages, messages});
  // Before the first build there may be nothing to clean, and `rm` fails on that.
  if (exit.could_not_start())
    throw Error("the --clean command cannot start: " + printable(read_file(messages)));
}

void Builder::keep(size_t id, const fs::path &folder) {
  for (size_t program = 0; program < programs.size(); program++) {
    const fs::path made = builds_in_place() ? programs[program] : copy_in(folder, program);
    if (!fs::is_regular_file(made))
      throw Error("the build succeeded, but did not make " + programs[program].string());
    if (builds_in_place()) fs::copy_file(made, copy_in(folder, program));
  }
  if (copies.count(id) != 0) fs::remove_all(copies[id]);
  copies[id] = folder;
  if (installed == id) installed.reset();
  if (builds_in_place()) installed = id;
}

std::vector<Build> Builder::build(const std::vector<Order> &orders, double time_limit) {
  std::vector<fs::path> folders;
  std::vector<Command> commands;
  for (const Order &order : orders) {
    const fs::path &folder = folders.emplace_back(new_folder());
    std::vector<std::string> flags = order.more_flags;
    if (order.variant.uses_plugin)
      flags.push_back(argument_flag + "report=" + (folder / "report").string());
    write_file(folder / "flags", response_file_for(order.variant) + response_file(flags));
    commands.push_back(command(folder, folder / "flags"));
    commands.back().time_limit = time_limit;
  }
  if (builds_in_place()) clean(folders.front());
  std::vector<Exit> exits = processes.run_together(commands);

  std::vector<Build> builds;
  for (size_t at = 0; at < orders.size(); at++) {
    const fs::path &folder = folders[at];
    if (orders.size() > 1 && !exits[at].succeeded() && !exits[at].timed_out) {
      // Compilers that share a folder can collide, over Fortran's module files for one.
      fs::remove(folder / "report");
      exits[at] = processes.run(commands[at]);
    }
    builds.push_back(
        {exits[at], read_file(folder / "messages"), parse_report(read_file(folder / "report"))});
    if (exits[at].succeeded())
      keep(orders[at].id, folder);
    else
      fs::remove_all(folder);
  }
  return builds;
}

bool Builder::install(size_t id) {
  if (installed == id) return true;
  if (!keeps_copies() || copies.count(id) == 0) return false;
  for (size_t program = 0; program < programs.size(); program++)
    copy_atomically(copy_in(copies[id], program), programs[program]);
  installed = id;
  return true;
}

void Builder::discard_all_but(const std::set<size_t> &ids) {
  for (auto copy = copies.begin(); copy != copies.end();) {
    if (ids.count(copy->first) != 0) {
      ++copy;
      continue;
    }
    fs::remove_all(copy->second);
    copy = copies.erase(copy);
  }
}

Exit Builder::build_from(const fs::path &flags_file) {
  const fs::path folder = new_folder();
  fs::path usable = fs::absolute(flags_file);
  if (!is_shell_safe(usable.string())) {
    usable = folder / "flags";
    fs::copy_file(flags_file, usable);
  }
  clean(folder);
  return processes.run(command(folder, usable));
}

std::string Builder::response_file_for(const Variant &variant) const {
  return response_file(flags_of(variant, plugin, options.plugin_arguments));
}

} // namespace looptile::tuner

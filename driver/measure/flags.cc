#include "driver/measure/flags.h"

#include "driver/error.h"
#include "driver/system/text.h"

#include <cctype>

namespace looptile::tuner {
namespace {

const char *const plugin_name = "looptile.so";

// The command may start with a launcher, such as ccache or env.
std::string compiler_in(const std::vector<std::string> &command) {
  for (const std::string &word : command) {
    if (starts_with(word, "-")) break;
    const std::string name = fs::path(word).filename();
    for (const char *driver : {"gcc", "g++", "gfortran"})
      if (contains(name, driver) && !contains(word, "=")) return word;
  }
  return "gcc";
}

} // namespace

fs::path find_plugin(const Options &options, Processes &processes, const fs::path &scratch) {
  if (!options.plugin.empty()) {
    if (!fs::is_regular_file(options.plugin))
      throw Error("there is no plugin at " + options.plugin);
    return fs::absolute(options.plugin).lexically_normal();
  }
  const fs::path own_folder = fs::read_symlink("/proc/self/exe").parent_path();
  if (fs::is_regular_file(own_folder / plugin_name)) return own_folder / plugin_name;

  const fs::path answer = scratch / "plugin-folder";
  processes.run({{compiler_in(options.compile), "-print-file-name=plugin"}, answer, "/dev/null"});
  const fs::path compiler_folder = replaced(read_file(answer), "\n", "");
  const fs::path lib = own_folder.parent_path() / "lib";
  std::string searched = own_folder;
  for (const fs::path &folder : {compiler_folder, lib / "looptile", lib}) {
    if (!folder.is_absolute()) continue;
    if (fs::is_regular_file(folder / plugin_name)) return (folder / plugin_name).lexically_normal();
    searched += ", " + folder.string();
  }
  throw Error("cannot find looptile.so in " + searched + "; give its path with --plugin");
}

std::vector<std::string> flags_of(const Variant &variant, const fs::path &plugin,
                                  const std::vector<std::string> &arguments) {
  if (!variant.uses_plugin) return {};
  std::vector<std::string> flags = {plugin_flag + plugin.string()};
  const auto add = [&](const std::string &argument) { flags.push_back(argument_flag + argument); };
  for (const std::string &argument : arguments) add(argument);
  if (variant.regrouping == Regrouping::Off) add("disable=regrouping");
  if (variant.regrouping == Regrouping::Forced) add("regrouping=force");
  for (const auto &[nest, plan] : variant.plans)
    add(std::string("plan=").append(nest).append(":").append(plan));
  return flags;
}

std::string response_file(const std::vector<std::string> &flags) {
  std::string text;
  for (const std::string &flag : flags) {
    for (const char c : flag) {
      if (std::isspace(static_cast<unsigned char>(c)) != 0 || c == '\\' || c == '\'' || c == '"')
        text += '\\';
      text += c;
    }
    text += '\n';
  }
  return text;
}

} // namespace looptile::tuner

// A variant as GCC's flags.
#pragma once

#include "driver/options.h"
#include "driver/search/history.h"
#include "driver/system/processes.h"

namespace looptile::tuner {

inline const std::string plugin_flag = "-fplugin=";
inline const std::string argument_flag = "-fplugin-arg-looptile-";
inline const std::string flags_placeholder = "{flags}";

// An absolute path: --plugin, or beside this program, or in the compiler's plugin folder, or under
// this program's prefix. Throws Error.
fs::path find_plugin(const Options &options, Processes &processes, const fs::path &scratch);

// `arguments` are the user's own for the plugin.
std::vector<std::string> flags_of(const Variant &variant, const fs::path &plugin,
                                  const std::vector<std::string> &arguments);

// The text of a file for `gcc @FILE`.
std::string response_file(const std::vector<std::string> &flags);

} // namespace looptile::tuner

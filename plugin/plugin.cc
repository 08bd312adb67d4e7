// What GCC calls when it loads the plugin.
#include "plugin/options/arguments.h"

#include "plugin/diagnostics/reporting.h"
#include "plugin/diagnostics/timing.h"
#include "plugin/options/heap.h"
#include "plugin/options/lto.h"
#include "plugin/options/nest_names.h"
#include "plugin/options/scope.h"
#include "plugin/pass.h"
#include "plugin/regroup/passes.h"

// GCC loads only plugins that state this.
__attribute__((visibility("default"))) int plugin_is_GPL_compatible;

namespace looptile {
namespace {

// Packagers that move a compiler, as conda does, rewrite the paths in its headers alone.
std::string without_paths(std::string configuration) {
  for (size_t path = 0; (path = configuration.find('/', path)) != std::string::npos;)
    configuration.erase(path, configuration.find(" --", path) - path);
  return configuration;
}

std::string release_of(const plugin_gcc_version &version) {
  std::string text = std::string("GCC ") + version.basever + " of " + version.datestamp;
  for (const char *detail : {version.devphase, version.revision})
    if (*detail != '\0') text += std::string(" ") + detail;
  return text;
}

bool is_our_compiler(const plugin_gcc_version &compiler) {
  const std::string ours = release_of(gcc_version), theirs = release_of(compiler);
  if (ours == theirs && without_paths(gcc_version.configuration_arguments) ==
                            without_paths(compiler.configuration_arguments))
    return true;
  const std::string difference = ours == theirs ? "configured otherwise" : theirs;
  error("looptile: this plugin was built for another compiler (%s; this is %s); "
        "build it again with %<make GCC=COMPILER%>",
        ours.c_str(), difference.c_str());
  return false;
}

// From the command line itself: in `plugin.argv`, GCC cuts a character off the end of a value for
// each '=' inside it, and plans have many.
bool read_arguments(const plugin_name_args &plugin, Arguments &arguments) {
  const std::string prefix = std::string(plugin.base_name) + "-";
  for (unsigned k = 0; k < save_decoded_options_count; ++k) {
    const cl_decoded_option &option = save_decoded_options[k];
    if (option.opt_index != OPT_fplugin_arg_ || std::string(option.arg).rfind(prefix, 0) != 0)
      continue;
    const std::string given = option.arg + prefix.size();
    const size_t equals = given.find('=');
    const std::string key = given.substr(0, equals);
    try {
      read_argument(arguments, key,
                    equals == std::string::npos ? std::nullopt
                                                : std::optional(given.substr(equals + 1)));
      check_output_files(arguments);
    } catch (const ArgumentError &problem) {
      error("looptile: %<-fplugin-arg-%s-%s%>: %s", plugin.base_name, key.c_str(),
            problem.message.c_str());
      return false;
    }
  }
  return true;
}

void finish_unit(void * /*event*/, void *arguments) {
  // Only here has every function of the file been through the pass.
  if (optimize && !optimize_debug && !in_lto_p && !flag_generate_lto && !seen_error())
    warn_of_missing_functions(*static_cast<const Arguments *>(arguments));
}

void register_callbacks(const char *name, Arguments &arguments) {
  static plugin_info info{"0.1", "tiles and vectorises loop nests; see docs/usage.md"};
  register_callback(name, PLUGIN_INFO, nullptr, &info);
  register_callback(
      name, PLUGIN_ATTRIBUTES, [](void *, void *) { register_opt_out_attribute(); }, nullptr);
  register_callback(name, PLUGIN_FINISH_UNIT, finish_unit, &arguments);
  register_timing(name);
  register_lto_callbacks(name);
  register_heap_pass(name);
  register_loop_pass(name, arguments);
  regroup::register_passes(name, arguments);
}

} // namespace
} // namespace looptile

// After an error it still returns 0, or GCC would add a second error that says nothing.
__attribute__((visibility("default"))) int plugin_init(plugin_name_args *plugin,
                                                       plugin_gcc_version *version) {
  static looptile::Arguments arguments;
  if (looptile::is_our_compiler(*version) && looptile::read_arguments(*plugin, arguments))
    looptile::register_callbacks(plugin->base_name, arguments);
  return 0;
}

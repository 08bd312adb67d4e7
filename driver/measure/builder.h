// Builds variants with the user's command, and puts one at a time where the run command finds it.
//
// A compile command with `-o FILE` is pointed at a scratch folder for each variant, so several can
// build at once and be swapped in by copying. Any other command builds in place, one at a time;
// going back to a variant then means building it again, unless --program names what to copy.
#pragma once

#include "driver/measure/report.h"
#include "driver/options.h"
#include "driver/system/processes.h"

namespace looptile::tuner {

struct Order {
  size_t id; // names the build from then on
  Variant variant;
  std::vector<std::string> more_flags = {};
};

struct Build {
  Exit exit;
  std::string messages;
  Report report;
};

class Builder {
public:
  Builder(const Options &options, Processes &processes, const Janitor &janitor);

  // How many orders build() takes at once.
  size_t batch_size() const;
  bool builds_in_place() const { return !output_word; }
  bool keeps_copies() const { return !programs.empty(); }

  std::vector<Build> build(const std::vector<Order> &orders, double time_limit);
  // False if it has to be built again first.
  bool install(size_t id);
  void discard_all_but(const std::set<size_t> &ids);
  // Builds in place from a response file of the user's, which the build system may remember.
  Exit build_from(const fs::path &flags_file);

  std::string response_file_for(const Variant &variant) const;

private:
  const Options &options;
  Processes &processes;
  fs::path scratch;
  fs::path plugin;
  std::optional<size_t> output_word; // of the compile command: the one that ends in the program
  std::vector<fs::path> programs;
  size_t builds_started = 0;
  std::map<size_t, fs::path> copies; // their folders
  std::optional<size_t> installed;

  void find_output();
  fs::path new_folder();
  fs::path copy_in(const fs::path &folder, size_t program) const;
  Command command(const fs::path &folder, const fs::path &flags_file) const;
  void clean(const fs::path &folder);
  void keep(size_t id, const fs::path &folder);
};

} // namespace looptile::tuner

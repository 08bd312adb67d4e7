// Reading and replacing whole files. Failures throw Error.
#pragma once

#include <filesystem>
#include <string>

namespace looptile::tuner {

namespace fs = std::filesystem;

// Empty for a file that does not exist.
std::string read_file(const fs::path &path);
void write_file(const fs::path &path, const std::string &text);

// Whenever the tuner dies, the file holds all of the old contents or all of the new.
void write_atomically(const fs::path &path, const std::string &text);
void copy_atomically(const fs::path &from, const fs::path &to);
// Where those two prepare the new contents of `path`.
fs::path staging_path(const fs::path &path);

// A device, a pipe or a folder: not something to rename over.
bool is_special_file(const fs::path &path);

} // namespace looptile::tuner

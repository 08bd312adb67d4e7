#include "driver/system/files.h"

#include "driver/error.h"

#include <cerrno>
#include <cstring>
#include <fstream>
#include <sstream>
#include <unistd.h>

namespace looptile::tuner {
namespace {

// Renaming over a symbolic link would replace the link rather than its target.
fs::path resolved(const fs::path &path) { return fs::weakly_canonical(fs::absolute(path)); }

void write_or_blame(const fs::path &path, const std::string &text, const fs::path &blamed) {
  std::ofstream file(path, std::ios::binary);
  file << text;
  file.close();
  if (!file) throw Error("cannot write " + blamed.string() + ": " + std::strerror(errno));
}

} // namespace

std::string read_file(const fs::path &path) {
  const std::ifstream file(path, std::ios::binary);
  if (!file && errno != ENOENT)
    throw Error("cannot read " + path.string() + ": " + std::strerror(errno));
  std::ostringstream text;
  text << file.rdbuf();
  return text.str();
}

void write_file(const fs::path &path, const std::string &text) { write_or_blame(path, text, path); }

void write_atomically(const fs::path &path, const std::string &text) {
  if (is_special_file(path)) return write_file(path, text);
  write_or_blame(staging_path(path), text, path);
  fs::rename(staging_path(path), resolved(path));
}

void copy_atomically(const fs::path &from, const fs::path &to) {
  std::error_code error;
  fs::copy_file(from, staging_path(to), fs::copy_options::overwrite_existing, error);
  if (!error) fs::rename(staging_path(to), resolved(to), error);
  if (error) throw Error("cannot write " + to.string() + ": " + error.message());
}

fs::path staging_path(const fs::path &path) {
  const fs::path target = resolved(path);
  return target.parent_path() / ("." + target.filename().string() + "." + std::to_string(getpid()));
}

bool is_special_file(const fs::path &path) {
  std::error_code ignored;
  const fs::file_status status = fs::status(path, ignored);
  return fs::exists(status) && !fs::is_regular_file(status);
}

} // namespace looptile::tuner

#include <filesystem>

#include "plugin/options/nest_names.h"

#include "plugin/diagnostics/reporting.h"

namespace looptile {
namespace {

// "FILE/FUNCTION/" of each function that has been through the pass.
Names &prefixes_seen() {
  static Names prefixes;
  return prefixes;
}

std::string hexadecimal(uint32_t number, int digits) {
  std::string text;
  while (digits-- > 0) text += "0123456789abcdef"[number >> (4U * digits) & 15U];
  return text;
}

// Safe in a flag file and in a shell.
std::string escaped(const std::string &text) {
  std::string result;
  for (unsigned char letter : text)
    if (ISALNUM(letter) || strchr("._-+/", letter))
      result += static_cast<char>(letter);
    else
      result += "%" + hexadecimal(letter, 2);
  return result;
}

std::string file_part(const char *source) {
  namespace fs = std::filesystem;
  fs::path path = fs::path(source ? source : "").lexically_normal();
  if (path.is_absolute()) {
    fs::path here = fs::path(getpwd()).relative_path();
    // Outside the tree that we are in, the folders are those of this host.
    bool is_near = here.empty() || *here.begin() == *path.relative_path().begin();
    path = is_near ? path.lexically_relative(getpwd()) : path.filename();
  }
  fs::path result;
  for (const fs::path &step : path)
    if (step != "..") result /= step;
  return escaped(result.generic_string());
}

// Link-time optimisation renames static functions.
std::string function_part(tree function) {
  std::string name = IDENTIFIER_POINTER(DECL_ASSEMBLER_NAME(function));
  const std::string suffix = ".lto_priv.";
  if (size_t start = name.find(suffix); start != std::string::npos)
    name.erase(start, name.find_first_not_of("0123456789", start + suffix.size()) - start);
  return escaped(name.substr(name[0] == '*' ? 1 : 0));
}

std::string fingerprint(const std::string &description) {
  uint32_t hash = 2166136261U; // FNV-1a
  for (unsigned char letter : description) hash = (hash ^ letter) * 16777619U;
  return hexadecimal(hash ^ hash >> 24U, 6);
}

// The last `count` parts of `name`.
std::string tail_of(const std::string &name, int count) {
  size_t start = name.size();
  while (count-- > 0 && start != std::string::npos)
    start = start == 0 ? std::string::npos : name.rfind('/', start - 1);
  return name.substr(start + 1);
}

// All but the last part, with its slash.
std::string head_of(const std::string &name) { return name.substr(0, name.rfind('/') + 1); }

void warn_of_stale(location_t where, const std::string &nest) {
  warn(where, "the plan for " + nest + " is not used, because that nest has changed or is gone; " +
                  "tune again, or remove the plan");
}

} // namespace

NestNames::NestNames(const Arguments &arguments, tree function)
    : arguments_(arguments), function_(function),
      prefix_(file_part(DECL_SOURCE_FILE(function)) + "/" + function_part(function) + "/") {
  prefixes_seen().insert(prefix_);
}

std::string NestNames::name(const std::string &description) {
  std::string hash = fingerprint(description);
  int number = ++fingerprints_[hash];
  return prefix_ + (number == 1 ? "" : std::to_string(number) + ".") + hash;
}

std::optional<NestChoice> NestNames::choice_for(const std::string &name) {
  const auto &choices = arguments_.choices;
  auto found = choices.find(name);
  if (found == choices.end())
    found = std::find_if(choices.begin(), choices.end(), [&](const auto &choice) {
      return tail_of(choice.first, 3) == tail_of(name, 3);
    });
  if (found == choices.end()) return std::nullopt;
  taken_.insert(found->first);
  return found->second;
}

Names NestNames::open_fingerprints() const {
  Names open;
  for (const auto &[name, choice] : arguments_.choices)
    if (head_of(tail_of(name, 3)) == tail_of(prefix_, 3) && !taken_.count(name))
      open.insert(name.substr(name.find_last_of("/.") + 1));
  return open;
}

bool NestNames::has_open_choices() const { return !open_fingerprints().empty(); }

bool NestNames::is_awaited(const std::string &description) const {
  return open_fingerprints().count(fingerprint(description)) != 0;
}

void NestNames::warn_of_stale_choices() const {
  for (const auto &choice : arguments_.choices)
    if (head_of(choice.first) == prefix_ && !taken_.count(choice.first))
      warn_of_stale(DECL_SOURCE_LOCATION(function_), choice.first);
}

void warn_of_missing_functions(const Arguments &arguments) {
  const std::string file = file_part(main_input_filename) + "/";
  for (const auto &choice : arguments.choices) {
    std::string prefix = head_of(choice.first);
    if (!prefix.empty() && head_of(prefix.substr(0, prefix.size() - 1)) == file &&
        !prefixes_seen().count(prefix))
      warn_of_stale(UNKNOWN_LOCATION, choice.first);
  }
}

} // namespace looptile

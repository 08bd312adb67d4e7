#include "analysis/poly/name.h"

#include <unordered_map>

namespace looptile {

Name::Name(const std::string &text) {
  // Never freed, since static forms may outlive any other static.
  static auto &entries = *new std::unordered_map<std::string, Entry>;
  auto [place, is_new] = entries.try_emplace(text);
  Entry &entry = place->second;
  entry_ = &entry;
  if (!is_new) return;
  entry.text = text;
  for (size_t at = 0; at < sizeof entry.prefix; at++)
    entry.prefix = entry.prefix << 8U | (at < text.size() ? static_cast<uint8_t>(text[at]) : 0U);
}

} // namespace looptile

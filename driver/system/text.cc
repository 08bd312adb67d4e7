#include "driver/system/text.h"

#include <algorithm>
#include <cctype>
#include <cmath>
#include <iomanip>
#include <sstream>

namespace looptile::tuner {

bool starts_with(std::string_view text, std::string_view prefix) {
  return text.substr(0, prefix.size()) == prefix;
}

bool contains(std::string_view text, std::string_view part) {
  return text.find(part) != std::string_view::npos;
}

std::string replaced(std::string text, std::string_view from, std::string_view to) {
  for (size_t at = 0; (at = text.find(from, at)) != std::string::npos; at += to.size())
    text.replace(at, from.size(), to);
  return text;
}

std::vector<std::string_view> lines_of(std::string_view text) {
  std::vector<std::string_view> lines;
  while (!text.empty()) {
    const size_t end = std::min(text.find('\n'), text.size());
    lines.push_back(text.substr(0, end));
    text.remove_prefix(std::min(end + 1, text.size()));
  }
  return lines;
}

bool is_shell_safe(std::string_view word) {
  return !word.empty() && std::all_of(word.begin(), word.end(), [](unsigned char c) {
    return std::isalnum(c) != 0 ||
           std::string_view("/._-+=@,").find(static_cast<char>(c)) != std::string_view::npos;
  });
}

std::string shell_quoted(const std::string &word) {
  return is_shell_safe(word) ? word : "'" + replaced(word, "'", "'\\''") + "'";
}

std::string printable(std::string_view text, size_t max_length) {
  size_t length = std::min(text.size(), max_length);
  const auto continues_a_character = [&](size_t at) { return (text[at] & 0xc0) == 0x80; };
  while (length > 0 && length < text.size() && continues_a_character(length)) length--;
  std::string shown(text.substr(0, length));
  for (char &c : shown)
    if (std::iscntrl(static_cast<unsigned char>(c)) != 0) c = ' ';
  return length < text.size() ? shown + "..." : shown;
}

std::string with_digits(double number, int significant_digits) {
  std::ostringstream text;
  if (std::abs(number) >= std::pow(10, significant_digits - 1) && std::abs(number) < 1e15)
    text << std::fixed << std::setprecision(0);
  else
    text << std::setprecision(significant_digits);
  text << number;
  return text.str();
}

std::string counted(size_t count, const std::string &noun) {
  return std::to_string(count) + " " + noun + (count == 1 ? "" : "s");
}

} // namespace looptile::tuner

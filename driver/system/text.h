// Small helpers for the text of commands and messages.
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace looptile::tuner {

bool starts_with(std::string_view text, std::string_view prefix);
bool contains(std::string_view text, std::string_view part);
std::string replaced(std::string text, std::string_view from, std::string_view to);
// Without their newlines. The views point into `text`.
std::vector<std::string_view> lines_of(std::string_view text);

// Whether `word` means the same to a shell inside and outside any quotes.
bool is_shell_safe(std::string_view word);
std::string shell_quoted(const std::string &word);
// Another program's text, made fit for one line of a message.
std::string printable(std::string_view text, size_t max_length = 160);
std::string with_digits(double number, int significant_digits);
// "1 nest", "2 nests".
std::string counted(size_t count, const std::string &noun);

} // namespace looptile::tuner

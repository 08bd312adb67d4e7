#include "driver/measure/outputs.h"

#include "driver/error.h"
#include "driver/system/text.h"

#include <algorithm>
#include <cctype>
#include <cmath>
#include <regex>

namespace looptile::tuner {
namespace {

bool is_digit(char c) { return c >= '0' && c <= '9'; }
bool is_blank(char c) { return c == ' ' || c == '\t'; }

// As printf's %a writes it. Without the exponent it would be an address or a checksum.
std::optional<double> take_hexadecimal_float(std::string_view &text) {
  const size_t sign = starts_with(text, "-") ? 1 : 0;
  if (!starts_with(text.substr(sign), "0x")) return std::nullopt;
  constexpr size_t longest = 64;
  const std::string start(text.substr(0, longest));
  char *end = nullptr;
  const double number = std::strtod(start.c_str(), &end);
  const auto length = static_cast<size_t>(end - start.c_str());
  if (!contains(text.substr(0, length), "p")) return std::nullopt;
  text.remove_prefix(length);
  return number;
}

// Takes a number, in C's or Fortran's spelling, off the front of `text`.
std::optional<double> take_number(std::string_view &text) {
  if (const std::optional<double> number = take_hexadecimal_float(text)) return number;
  size_t end = 0;
  const auto skip_one_of = [&](std::string_view set) {
    const bool found = end < text.size() && set.find(text[end]) != std::string_view::npos;
    end += found ? 1 : 0;
    return found;
  };
  const auto skip_digits = [&] {
    const size_t start = end;
    while (end < text.size() && is_digit(text[end])) end++;
    return end > start;
  };
  skip_one_of("+-");
  const bool has_whole_part = skip_digits();
  const bool has_fraction = skip_one_of(".") && skip_digits();
  if (!has_whole_part && !has_fraction) return std::nullopt;
  std::string digits(text.substr(0, end));
  if (const size_t exponent = end + 1; skip_one_of("eEdD")) {
    skip_one_of("+-");
    if (skip_digits()) digits.append("e").append(text.substr(exponent, end - exponent));
  }
  text.remove_prefix(digits.size());
  return std::strtod(digits.c_str(), nullptr);
}

void skip_blanks(std::string_view &text) {
  while (!text.empty() && is_blank(text.front())) text.remove_prefix(1);
}

// A letter, and the rest of its word: digits in a name or a checksum are not quantities.
std::string_view take_word(std::string_view &text) {
  const auto is_alphanumeric = [&](size_t at) {
    return at < text.size() && std::isalnum(static_cast<unsigned char>(text[at])) != 0;
  };
  size_t end = 1;
  while (is_alphanumeric(0) && is_alphanumeric(end)) end++;
  const std::string_view word = text.substr(0, end);
  text.remove_prefix(end);
  return word;
}

// Blanks do not count, since a sign or a digit more moves the padding.
bool agree_within(std::string_view a, std::string_view b, double relative, double absolute) {
  while (true) {
    skip_blanks(a);
    skip_blanks(b);
    if (a.empty() || b.empty()) return a.empty() && b.empty();
    const std::optional<double> x = take_number(a);
    const std::optional<double> y = take_number(b);
    if (!x || !y) {
      if (x || y || take_word(a) != take_word(b)) return false;
      continue;
    }
    const double allowed = std::max(absolute, relative * std::max(std::abs(*x), std::abs(*y)));
    if (*x != *y && (std::isinf(*x - *y) || std::abs(*x - *y) > allowed)) return false;
  }
}

std::regex compiled(const std::string &pattern, const std::string &option) {
  try {
    return std::regex(pattern);
  } catch (const std::regex_error &error) {
    throw UsageError(option + " '" + pattern + "' is not a regular expression: " + error.what());
  }
}

bool search(std::string_view line, const std::regex &pattern, std::cmatch &match) {
  // std::regex recurses once for each character, and would overflow the stack on a long line.
  constexpr size_t longest = 2000;
  if (!line.empty() && line.back() == '\r') line.remove_suffix(1); // as through `ssh -t`
  return std::regex_search(line.data(), line.data() + std::min(line.size(), longest), match,
                           pattern);
}

} // namespace

std::string Difference::description() const {
  // Of long lines, show the part where they differ.
  constexpr size_t shown_length = 60;
  size_t start = 0;
  if (expected && actual) {
    const auto parting =
        std::mismatch(expected->begin(), expected->end(), actual->begin(), actual->end());
    const auto common = static_cast<size_t>(parting.first - expected->begin());
    if (common >= shown_length) start = common - shown_length / 2;
  }
  const auto shown = [&](const std::optional<std::string> &text) -> std::string {
    if (!text) return "the end of the output";
    return (start > 0 ? "'..." : "'") + printable(text->substr(start), shown_length) + "'";
  };
  return "line " + std::to_string(line) + " is " + shown(actual) + ", not " + shown(expected);
}

bool Difference::looks_like_timing() const {
  static const std::regex words(R"(time|elapsed|took|sec|flop|b/s|\d ?[mun]?s\b)",
                                std::regex::icase);
  std::cmatch match;
  return expected && actual && search(*expected, words, match);
}

std::optional<double> Difference::tolerance_needed() const {
  for (int exponent = -15; expected && actual && exponent <= -3; exponent++)
    if (const double tolerance = std::pow(10, exponent);
        agree_within(*expected, *actual, tolerance, 0))
      return tolerance;
  return std::nullopt;
}

struct OutputReader::Patterns {
  std::optional<std::regex> metric;
  std::vector<std::regex> ignored;
};

OutputReader::OutputReader(const Options &options)
    : patterns(std::make_unique<Patterns>()), tolerance(options.tolerance),
      absolute_tolerance(options.absolute_tolerance) {
  for (const std::string &pattern : options.ignore)
    patterns->ignored.push_back(compiled(pattern, "--ignore"));
  if (options.metric.empty()) return;
  patterns->metric = patterns->ignored.emplace_back(compiled(options.metric, "--metric"));
  if (patterns->ignored.back().mark_count() == 0)
    throw UsageError("--metric needs parentheses around the number, as in 'seconds ([0-9.e+-]+)'");
}

OutputReader::~OutputReader() = default;

std::optional<double> OutputReader::metric_in(std::string_view text) const {
  const std::vector<std::string_view> lines = lines_of(text);
  std::cmatch match;
  for (auto line = lines.rbegin(); patterns->metric && line != lines.rend(); ++line) {
    if (!search(*line, *patterns->metric, match)) continue;
    std::string_view group(match[1].first, static_cast<size_t>(match[1].length()));
    skip_blanks(group);
    if (const std::optional<double> number = take_number(group)) return number;
  }
  return std::nullopt;
}

bool OutputReader::is_ignored(std::string_view line) const {
  std::cmatch match;
  return std::any_of(patterns->ignored.begin(), patterns->ignored.end(),
                     [&](const std::regex &pattern) { return search(line, pattern, match); });
}

std::optional<Difference> OutputReader::compare(std::string_view expected,
                                                std::string_view actual) const {
  if (expected == actual) return std::nullopt;
  const std::vector<std::string_view> wanted = lines_of(expected);
  const std::vector<std::string_view> got = lines_of(actual);
  const bool is_exact = tolerance == 0 && absolute_tolerance == 0;
  for (size_t w = 0, g = 0; w < wanted.size() || g < got.size();) {
    const bool has_both = w < wanted.size() && g < got.size();
    if (has_both && (wanted[w] == got[g] || (!is_exact && agree_within(wanted[w], got[g], tolerance,
                                                                       absolute_tolerance)))) {
      w++;
      g++;
    } else if (w < wanted.size() && is_ignored(wanted[w])) {
      w++;
    } else if (g < got.size() && is_ignored(got[g])) {
      g++;
    } else {
      Difference difference{g + 1, std::nullopt, std::nullopt};
      if (w < wanted.size()) difference.expected = wanted[w];
      if (g < got.size()) difference.actual = got[g];
      return difference;
    }
  }
  // In binary output, a last byte that happens to be a newline counts like any other.
  if (wanted == got) return Difference{got.size(), "", std::nullopt};
  return std::nullopt;
}

} // namespace looptile::tuner

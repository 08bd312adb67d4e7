// What must hold of each parser on any text at all. The unit tests feed these seeded damage, and
// `make fuzz-parsers` feeds them libFuzzer's.
#pragma once

#include <random>
#include <string>

namespace looptile {

// Each returns whether the text was accepted, and throws std::logic_error for a broken property.

// A refusal has a file and a line; a machine is possible, and prints as text that reads back.
bool check_machine_text(const std::string &text);
// A plan prints as one word that reads back.
bool check_plan_text(const std::string &text);
// A log prints as text that reads back, and the search and all the results can work on it.
bool check_log_text(const std::string &text);
// Every nest of a report has plans, and one applied.
bool check_report_text(const std::string &text);

// `text` after a few edits: bytes changed, pieces dropped or moved, extreme numbers put in.
std::string damaged(std::string text, std::mt19937 &random);

} // namespace looptile

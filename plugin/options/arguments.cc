#include "plugin/options/arguments.h"

#include <algorithm>
#include <charconv>
#include <fstream>
#include <sstream>

namespace looptile {
namespace {

[[noreturn]] void reject(const std::string &message) { throw ArgumentError{message}; }

template <typename Range> std::string listed(const Range &words) {
  std::string text;
  for (const std::string &word : words) text += (text.empty() ? "" : ", ") + word;
  return text;
}

Names split_list(const std::string &text) {
  Names words;
  std::istringstream stream(text);
  for (std::string word; std::getline(stream >> std::ws, word, ',');)
    if (word.erase(word.find_last_not_of(" \t") + 1); !word.empty()) words.insert(word);
  if (words.empty()) reject("the list is empty; give names between commas");
  return words;
}

size_t read_rank(const std::string &text) {
  size_t rank = 0;
  const char *end = text.data() + text.size();
  auto [stop, error] = std::from_chars(text.data(), end, rank);
  if (error != std::errc() || stop != end)
    reject("'" + text + "' is not a rank; write variant=N or variant=NEST:N, with N from 0");
  return rank;
}

void read_machine(Arguments &arguments, const std::string &value) {
  try {
    arguments.machine = load_machine(value);
  } catch (const MachineError &error) {
    reject(error.message);
  }
}

void read_variant(Arguments &arguments, const std::string &value) {
  size_t colon = value.find(':');
  if (colon == std::string::npos || colon == 0)
    arguments.variant = read_rank(value);
  else
    arguments.choices[value.substr(0, colon)] = {{}, read_rank(value.substr(colon + 1))};
}

void read_plan(Arguments &arguments, const std::string &value) {
  size_t colon = value.find(':');
  std::string nest = value.substr(0, colon);
  if (colon == std::string::npos || colon + 1 == value.size() ||
      nest.find('/') == std::string::npos)
    reject("write plan=NEST:TEXT or plan=NEST:none, with the name of a nest as "
           "-fopt-info-loop-optimized prints it");
  arguments.choices[nest] = {value.substr(colon + 1), {}};
}

void read_disable(Arguments &arguments, const std::string &value) {
  const std::vector<std::string> &known = rewrite_names();
  for (const std::string &name : split_list(value)) {
    if (std::find(known.begin(), known.end(), name) == known.end())
      reject("there is no rewrite '" + name + "'; choose among " + listed(known));
    arguments.disabled.insert(name);
  }
}

void read_objective(Arguments &arguments, const std::string &value) {
  static const std::map<std::string, Objective> objectives{{"time", Objective::Time},
                                                           {"l1", Objective::L1},
                                                           {"l2", Objective::L2},
                                                           {"memory", Objective::Memory}};
  auto found = objectives.find(value);
  if (found == objectives.end())
    reject("there is no objective '" + value + "'; choose among time, l1, l2, memory");
  arguments.objective = found->second;
}

void read_room(Arguments &arguments, const std::string &value) {
  uint32_t kibibytes = 0;
  const char *end = value.data() + value.size();
  auto [stop, error] = std::from_chars(value.data(), end, kibibytes);
  if (error != std::errc() || stop != end)
    reject("'" + value + "' is not a size; write room=KIB, such as room=256");
  arguments.room = 1024.0 * kibibytes;
}

void read_regrouping(Arguments &arguments, const std::string &value) {
  if (value != "auto" && value != "force")
    reject("write regrouping=auto or regrouping=force; disable=regrouping turns it off");
  arguments.force_regrouping = value == "force";
}

// Each line is a function, sizes such as n=8,m=100, and a plan.
void read_questions(Arguments &arguments, const std::string &path) {
  std::ifstream file(path);
  if (!file) reject("cannot read '" + path + "'");
  for (std::string function, sizes, plan; file >> function >> sizes >> plan;) {
    Question question{{}, plan};
    for (const std::string &size : split_list(sizes)) {
      size_t equals = size.find('=');
      const char *end = size.data() + size.size();
      int64_t value = 0;
      if (equals == std::string::npos ||
          std::from_chars(&size[equals] + 1, end, value).ptr != end || value < -parameter_limit ||
          value > parameter_limit)
        reject("'" + size + "' in '" + path + "' is not a size; write NAME=NUMBER");
      question.sizes[size.substr(0, equals)] = value;
    }
    arguments.questions[function].push_back(std::move(question));
  }
}

struct Key {
  const char *name;
  enum { Needed, Optional, Absent } value;
  const char *form; // of the value
  void (*read)(Arguments &, const std::string &);
};

using Text = const std::string &;
constexpr Key keys[] = {
    {"disable", Key::Needed, "NAME,...", read_disable},
    {"estimate", Key::Needed, "FILE", read_questions},
    {"explain", Key::Optional, "FILE", [](Arguments &to, Text path) { to.explain = path; }},
    {"machine", Key::Needed, "NAME or machine=FILE", read_machine},
    {"objective", Key::Needed, "time, l1, l2 or memory", read_objective},
    {"only", Key::Needed, "FUNCTION,...",
     [](Arguments &to, Text list) { to.only.merge(split_list(list)); }},
    {"plan", Key::Needed, "NEST:TEXT", read_plan},
    {"regrouping", Key::Needed, "auto or regrouping=force", read_regrouping},
    {"report", Key::Needed, "FILE", [](Arguments &to, Text path) { to.report = path; }},
    {"room", Key::Needed, "KIB", read_room},
    {"skip", Key::Needed, "FUNCTION,...",
     [](Arguments &to, Text list) { to.skip.merge(split_list(list)); }},
    {"stress", Key::Absent, "", [](Arguments &to, Text) { to.stress = true; }},
    {"variant", Key::Needed, "N or variant=NEST:N", read_variant},
};

} // namespace

void read_argument(Arguments &arguments, const std::string &key,
                   const std::optional<std::string> &value) {
  std::vector<std::string> names;
  for (const Key &known : keys) {
    names.emplace_back(known.name);
    if (key != known.name) continue;
    if (known.value == Key::Absent && value) reject("it takes no value; write " + key + " alone");
    if (known.value == Key::Needed && value.value_or("").empty())
      reject("it needs a value; write " + key + "=" + known.form);
    return known.read(arguments, value.value_or(""));
  }
  reject("unknown argument; choose among " + listed(names));
}

} // namespace looptile

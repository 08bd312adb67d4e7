#include "plugin/effort/twins.h"

namespace looptile {
namespace {

std::map<std::string, Planned> &planned_nests() {
  static auto &nests = *new std::map<std::string, Planned>;
  return nests;
}

// All that the new code depends on besides the Nest.
std::string surroundings_of(const Region &region, const CanonicalNest &names,
                            const Request &request) {
  const Machine &machine = request.machine;
  std::ostringstream text;
  text << machine.name << ' ' << machine.vector_bytes << ' ' << machine.float_registers << ' '
       << machine.has_fma << machine.has_masks << static_cast<int>(request.vectoriser)
       << static_cast<int>(request.dear_arms) << ' ' << request.variant.value_or(0);
  for (const auto &callee : region.callees) text << ' ' << DECL_UID(callee.second);
  for (const std::string &name : names.symbols)
    if (auto output = region.outputs.find(name); output != region.outputs.end())
      text << ' ' << TREE_CODE(TREE_TYPE(output->second)) << ':'
           << TYPE_PRECISION(TREE_TYPE(output->second));
  return text.str();
}

// Whether it would be the same for any equal nest.
bool holds_for_twins(const Refusal &refusal) {
  return refusal.cause == Cause::NoGain || refusal.cause == Cause::Room ||
         refusal.cause == Cause::Apart || refusal.cause == Cause::Budget;
}

} // namespace

Twin::Twin(const LiftedNest &lifted, const Request &request)
    : names_(canonical(lifted.nest)), allowance_(request.allowance),
      key_(names_.text + surroundings_of(lifted.region, names_, request)) {
  auto found = planned_nests().find(key_);
  if (found == planned_nests().end()) return;
  const Planned &first = found->second;
  if (first.outcome.refusal && allowance_.share > 2 * first.allowance.share) return;
  for (auto list : {&CanonicalNest::arrays, &CanonicalNest::symbols})
    for (size_t place = 0; place < (names_.*list).size(); place++)
      words_.emplace((first.names.*list)[place], (names_.*list)[place]);
  earlier_ = &first;
}

// Rewrites derive names such as `b_old`.
std::string Twin::in_own_names(const std::string &text) const {
  std::string result;
  for (size_t at = 0; at < text.size();) {
    size_t end = at;
    while (end < text.size() && ISIDNUM(text[end])) end++;
    std::string word = text.substr(at, std::max<size_t>(end - at, 1));
    bool is_syntax = (at > 0 && text[at - 1] == '.' && (word == "work" || word == "bytes")) ||
                     (end < text.size() && text[end] == '!') || (at == 0 && word == "v1");
    std::string stem = words_.count(word) ? word : word.substr(0, word.rfind('_'));
    auto own = words_.find(stem);
    result += is_syntax || own == words_.end() ? word : own->second + word.substr(stem.size());
    at += word.size();
  }
  return result;
}

Outcome Twin::outcome() const {
  Outcome outcome = earlier_->outcome;
  outcome.work = 0;
  outcome.explanation.insert(0,
                             "It equals an earlier nest of the file, whose names these are.\n\n");
  for (RankedPlan &ranked : outcome.ranking) ranked.text = in_own_names(ranked.text);
  if (!outcome.code) return outcome;
  outcome.plan = in_own_names(outcome.plan);
  outcome.summary = in_own_names(outcome.summary);
  return outcome;
}

Region Twin::renamed(Region region) const {
  for (std::map<std::string, tree> *values : {&region.inputs, &region.outputs}) {
    std::map<std::string, tree> old;
    for (size_t place = 0; place < names_.symbols.size(); place++)
      if (auto value = values->find(names_.symbols[place]); value != values->end())
        old[earlier_->names.symbols[place]] = value->second;
    gcc_assert(old.size() == values->size());
    *values = std::move(old);
  }
  return region;
}

std::shared_ptr<Outlined> Twin::remember(const Outcome &outcome) {
  if (outcome.refusal && !holds_for_twins(*outcome.refusal)) return nullptr;
  return (planned_nests()[key_] = {names_, outcome, allowance_, std::make_shared<Outlined>()})
      .function;
}

} // namespace looptile

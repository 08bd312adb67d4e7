#include "transform/schedule/variants.h"

#include "analysis/poly/budget.h"
#include "transform/reshape/reshape.h"

#include <algorithm>

namespace looptile {
namespace {

// A search of the larger one would only run out of work.
bool is_far_smaller(const Nest &smaller, const Nest &larger) {
  constexpr size_t many_statements = 24;
  return larger.statements.size() > many_statements &&
         2 * smaller.statements.size() < larger.statements.size();
}

} // namespace

NestVariant *Variants::find(const std::vector<std::string> &reshapes) {
  if (auto known = made_.find(reshapes); known != made_.end()) return known->second.get();
  const std::vector<std::string> &names = reshape_names();
  std::optional<Nest> nest;
  if (reshapes.empty())
    nest = normalise(lifted_);
  else if (NestVariant *before = find({reshapes.begin(), reshapes.end() - 1});
           before && std::count(names.begin(), names.end(), reshapes.back()))
    nest = reshape(before->nest(), reshapes.back());
  // A rewrite that our budget cut short would turn out otherwise when a stored plan names it.
  WorkBudget::spend(0);
  auto variant =
      nest ? std::make_unique<NestVariant>(std::move(*nest), reshapes, request_, sizes_) : nullptr;
  return (made_[reshapes] = std::move(variant)).get();
}

NestVariant &Variants::named(const std::vector<std::string> &reshapes) {
  NestVariant *found = find(reshapes);
  if (!found)
    throw Refusal{Cause::Plan, "the rewrite '" + reshapes.back() + "' does not apply to the nest"};
  return *found;
}

std::vector<NestVariant *> Variants::all() {
  std::vector<NestVariant *> found{&named({})};
  for (const std::string &name : reshape_names())
    for (size_t before = 0, end = found.size(); before < end && !request_.disabled.count(name);
         before++) {
      std::vector<std::string> form = found[before]->reshapes();
      form.push_back(name);
      NestVariant *reshaped = find(form);
      if (reshaped &&
          (is_always_applied(name) || is_far_smaller(reshaped->nest(), found[before]->nest())))
        found[before] = reshaped;
      else if (reshaped)
        found.push_back(reshaped);
    }
  return found;
}

} // namespace looptile

#include "transform/schedule/estimates.h"

namespace looptile {
namespace {

// With one arm and no condition; or with none, for GCC's code.
Plan plan_for(Ranking &ranking, const Plan &by_default, const std::string &text,
              const Sizes &sizes) {
  if (text == "none") return {};
  if (text == "best") {
    std::vector<Entry> entries = ranking.entries_at(sizes);
    return entries.empty() ? Plan() : entries.front().plan();
  }
  Plan plan = text == "default" ? by_default : parse_plan(text);
  const Arm *arm =
      arm_at(plan, ranking.chooser().measures_at(ranking.variants().named(plan.reshapes), sizes));
  return arm ? Plan{plan.reshapes, {{{}, arm->root}}} : Plan();
}

} // namespace

Estimate estimate(Ranking &ranking, const Plan &by_default, const Question &question) {
  Sizes sizes = ranking.shapes().large_with(question.sizes);
  if (question.sizes.count(idle_arms)) sizes[idle_arms] = 1;
  Plan plan = plan_for(ranking, by_default, question.plan, sizes);
  Features features;
  if (plan.arms.empty()) {
    features = ranking.chooser().baseline().features_at(ranking.original().site_at(sizes));
  } else {
    const NestVariant &variant = ranking.variants().named(plan.reshapes);
    check_arm(variant.nest(), variant.dependences(), plan.arms.front());
    features = variant.features_at(plan.arms.front().root, sizes);
  }
  const Machine &machine = ranking.original().space().machine();
  return {plan.arms.empty() ? "none" : print_plan(plan),
          priced(features, machine).warm_cycles(machine), as_numbers(features)};
}

} // namespace looptile

#include "transform/pipeline.h"

#include "analysis/poly/budget.h"
#include "transform/code/print_c.h"
#include "transform/code/size.h"
#include "transform/lower/lower.h"
#include "transform/lower/speculation/speculation.h"
#include "transform/plan/summary.h"
#include "transform/reshape/choices/choices.h"
#include "transform/reshape/reshape.h"
#include "transform/reshape/zero_tests.h"
#include "transform/schedule/default_plan.h"
#include "transform/schedule/estimates.h"
#include "transform/schedule/explain.h"

#include <algorithm>

namespace looptile {
namespace {

// Before any search, and after it.
constexpr uint64_t preparing_budget = 500 * units_per_millisecond;
constexpr uint64_t lowering_budget = 1500 * units_per_millisecond;
// For what the user has asked for by name: a plan, a rank, a list or an explanation.
constexpr uint64_t generous_budget = 6000 * units_per_millisecond;
// Of the ranked plans in a row, where lowering turns one down.
constexpr size_t most_attempts = 6;

// Whether the planner's own choice is wanted, and is to be the fastest.
bool wants_default(const Request &request) {
  return request.variant.value_or(0) == 0 && !request.stress &&
         request.objective == Objective::Time;
}

class Pipeline {
public:
  Pipeline(const Nest &lifted, const Request &request, Outcome &outcome)
      : lifted_(lifted), request_(request), outcome_(outcome), ranking_(lifted, request) {}

  void decide() {
    if (request_.plan == "none") throw Refusal{Cause::None, "its plan is 'none'"};
    if (request_.plan) {
      try {
        return build(parse_plan(*request_.plan));
      } catch (const Refusal &refusal) {
        outcome_.plan_problem = refusal.reason;
      }
    }
    if (!wants_default(request_)) return build_ranked();
    if (by_default().refusal) throw Refusal(*by_default().refusal);
    build(by_default().plan);
  }

  // These change nothing that has been decided.
  void answer_questions() {
    for (const Question &question : request_.questions) {
      WorkBudget budget("the search", generous_budget);
      try {
        outcome_.estimates.push_back(estimate(ranking_, default_if_any(), question));
      } catch (const Refusal &) {
        outcome_.estimates.emplace_back();
      }
    }
  }

  void list_plans() {
    // Legality does not depend on sizes, so one check serves all the plans of a shape.
    std::map<std::string, bool> is_legal;
    for (const Entry &entry : entries_if_any()) {
      if (outcome_.ranking.size() == request_.plans_wanted) break;
      auto [shape, is_new] = is_legal.try_emplace(
          print_plan({entry.variant->reshapes(), {{{}, without_sizes(entry.root)}}}));
      try {
        if (is_new) check(entry.plan());
        shape->second |= is_new;
      } catch (const Refusal &) {
        continue;
      }
      if (!shape->second) continue;
      bool is_default = outcome_.ranking.empty() && !default_if_any().arms.empty();
      outcome_.ranking.push_back(
          {print_plan(is_default ? default_if_any() : picked(entry)), entry.score});
    }
  }

  void explain() {
    const std::vector<Entry> &entries = entries_if_any();
    if (!plan_ && entries.empty()) return;
    const NestVariant &variant =
        plan_ ? ranking_.variants().named(plan_->reshapes) : *entries.front().variant;
    outcome_.explanation =
        explain_nest(lifted_, variant) + explain_ranking(ranking_, entries, variant);
    if (!plan_) return;
    std::vector<Expr> outputs;
    for (const Output &output : lifted_.outputs)
      if (!output.pointer) outputs.push_back(symbol(output.value->type, output.name));
    outcome_.explanation += explain_plan(variant, *plan_) + "The new code:\n" +
                            print_c(*outcome_.code, "nest", outputs);
  }

private:
  const DefaultPlan &by_default() {
    if (!default_) default_ = default_plan(ranking_);
    return *default_;
  }

  // No arm where there is none, or where time is not the aim.
  const Plan &default_if_any() {
    if (!default_ && (request_.stress || request_.objective != Objective::Time)) default_.emplace();
    try {
      return by_default().plan;
    } catch (const Refusal &) {
      return default_.emplace().plan;
    }
  }

  // The ranks that `variant=` counts. The first is the default plan's first arm.
  const std::vector<Entry> &entries() {
    if (entries_) return *entries_;
    default_if_any();
    WorkBudget budget("the search", generous_budget);
    std::vector<Entry> all = ranking_.entries();
    if (const std::optional<Entry> &first = default_->first_arm) {
      auto is_same = [&, text = print_plan(first->plan())](const Entry &entry) {
        return entry.variant == first->variant && print_plan(entry.plan()) == text;
      };
      all.erase(std::remove_if(all.begin(), all.end(), is_same), all.end());
      all.insert(all.begin(), *first);
    }
    return entries_.emplace(std::move(all));
  }

  const std::vector<Entry> &entries_if_any() {
    try {
      return entries();
    } catch (const Refusal &) {
      return default_->first_arm ? entries_.emplace(1, *default_->first_arm) : entries_.emplace();
    }
  }

  // For all but sizes too small for the default plan.
  Plan picked(const Entry &entry) {
    Plan plan = entry.plan();
    Polyhedron bounds = common_bounds(default_if_any());
    for (const Affine &bound : bounds.constraints()) {
      const auto &[name, sign] = bound.terms().front();
      if (sign > 0 && (name == work_symbol || entry.variant->nest().parameters.count(name)))
        plan.arms.front().condition.add(bound);
    }
    return plan;
  }

  void check(const Plan &plan) {
    const Phase phase(Phase::Checking);
    WorkBudget budget("the legality check", generous_budget);
    NestVariant &variant = ranking_.variants().named(plan.reshapes);
    for (const Arm &arm : plan.arms) check_arm(variant.nest(), variant.dependences(), arm);
  }

  // Checks the plan, whatever made it, and lowers it.
  void build(const Plan &plan) {
    check(plan);
    WorkBudget budget("lowering", lowering_budget);
    NestVariant &variant = ranking_.variants().named(plan.reshapes);
    Summary summary = summarise(variant.nest(), plan);
    outcome_.code = lower(lifted_, variant.nest(), plan, request_.machine);
    if (ranking_.has_absorbed_loops(variant)) summary.rewrites.insert("fusion");
    plan_ = plan;
    outcome_.plan = print_plan(plan);
    outcome_.summary = summary.text;
    outcome_.rewrites.assign(summary.rewrites.begin(), summary.rewrites.end());
    outcome_.code_bytes = estimated_size(*outcome_.code, request_.machine.vector_bytes);
  }

  void build_ranked() {
    const std::vector<Entry> &all = entries();
    if (all.empty()) throw has_no_plan();
    if (!ranking_.holds_together(all.front())) throw loops_are_apart();
    const size_t rank = request_.variant.value_or(0);
    if (rank == 0 && !request_.stress &&
        all.front().score * (1 + request_.machine.prices.model_error) >= 1)
      throw Refusal{Cause::NoGain, "no plan is expected to beat GCC's own code",
                    "looptile-tune can time the plans"};
    for (size_t attempt = 0;; attempt++) try {
        return build(picked(all[(rank + attempt) % all.size()]));
      } catch (const Refusal &refusal) {
        if (refusal.cause != Cause::Plan || attempt + 1 == std::min(most_attempts, all.size()))
          throw;
      }
  }

  static Step without_sizes(Step step) {
    step.size = 1;
    for (Step &child : step.children) child = without_sizes(std::move(child));
    return step;
  }

  const Nest &lifted_;
  const Request &request_;
  Outcome &outcome_;
  Ranking ranking_;
  std::optional<DefaultPlan> default_;
  std::optional<std::vector<Entry>> entries_;
  std::optional<Plan> plan_; // the one that was built
};

// What every stage starts from. A nest that no guard or rollback can protect is refused here.
Nest prepared(const Nest &nest) {
  Nest lifted = with_choices_as_selects(assuming_work(assuming_no_zeros(nest)));
  WorkBudget::spend(0);
  lower_guard(lifted);
  if (lifted.early_exit) prepare_speculation(lifted, lifted);
  return lifted;
}

bool is_by_choice(const Refusal &refusal) {
  return refusal.cause == Cause::NoGain || refusal.cause == Cause::Room ||
         refusal.cause == Cause::None;
}

} // namespace

const std::vector<std::string> &rewrite_names() {
  static const std::vector<std::string> names = [] {
    std::vector<std::string> all{"register-tiling", "vectorisation", "cache-tiling", "packing",
                                 "interchange",     "splitting",     "skewing",      "diophantine",
                                 "time-tiling",     "speculation",   "fusion",       "regrouping"};
    all.insert(all.end(), reshape_names().begin(), reshape_names().end());
    all.emplace_back("heap");
    return all;
  }();
  return names;
}

Outcome optimise(const Nest &nest, const Request &request) {
  Outcome outcome;
  outcome.plan = "none";
  const Phase phase(Phase::Search);
  const uint64_t start = WorkBudget::spent();
  Nest lifted;
  std::optional<Pipeline> pipeline;
  try {
    const bool is_default = wants_default(request) && !request.plan;
    if (is_default && has_loops_that_share_nothing(nest)) throw loops_are_apart();
    {
      WorkBudget budget("the search", is_default
                                          ? std::min(preparing_budget, request.allowance.work)
                                          : generous_budget);
      lifted = prepared(nest);
      pipeline.emplace(lifted, request, outcome);
    }
    pipeline->decide();
  } catch (const Refusal &refusal) {
    outcome.refusal = refusal;
    // A plan for the whole has weighed the plans for its inner loops too.
    outcome.try_parts =
        !is_by_choice(refusal) || outermost_loops(nest) > 1 || nest.early_exit || nest.steps_ahead;
  }
  outcome.work = WorkBudget::spent() - start;

  if (pipeline) pipeline->answer_questions();
  // The tuner fixes a nest with plans as 'none', which would keep its inner loops from theirs.
  if (pipeline && (!outcome.refusal || is_by_choice(*outcome.refusal))) {
    if (request.plans_wanted > 0) pipeline->list_plans();
    if (request.explain) pipeline->explain();
  }
  if (request.explain && outcome.explanation.empty())
    outcome.explanation = "The nest:\n" + describe(nest);
  return outcome;
}

} // namespace looptile

#include "plugin/regions.h"

#include "plugin/diagnostics/places.h"
#include "plugin/diagnostics/reporting.h"
#include "plugin/effort/ledger.h"
#include "plugin/effort/twins.h"
#include "plugin/emit/outline.h"
#include "plugin/lift/lift.h"
#include "plugin/options/nest_names.h"
#include "plugin/options/scope.h"
#include "plugin/options/probabilities.h"
#include "plugin/options/target.h"

namespace looptile {
namespace {

using Run = std::vector<class loop *>;

// With a bound on the loops in a nest, the search takes time linear in the loops of a function.
constexpr size_t longest_run = 16;
constexpr size_t plans_in_report = 300;
constexpr Case first_edition{true};

// No exception may reach GCC.
template <typename Stage> std::optional<Refusal> refusal_from(const Stage &stage) {
  try {
    stage();
    return std::nullopt;
  } catch (const Refusal &refusal) {
    return refusal;
  } catch (const std::exception &error) {
    return Refusal{Cause::Internal, std::string("a fault in the plugin: ") + error.what(),
                   "please report it"};
  }
}

Run part_of(const Run &run, size_t first, size_t count) {
  auto start = run.begin() + static_cast<ptrdiff_t>(first);
  return {start, start + static_cast<ptrdiff_t>(count)};
}

size_t half_of(const Run &run) { return (run.size() + 1) / 2; }

// What became of a run.
struct Attempt {
  bool is_lifted = false;
  bool try_parts = false;
  std::optional<Refusal> refusal;
  bool defers_to_parts = false; // since one of them has a stored plan
  std::vector<Case> other_cases = {};
};

class RegionFinder {
public:
  explicit RegionFinder(const Arguments &arguments)
      : arguments_(arguments), names_(arguments, cfun->decl), ledger_(arguments) {}

  std::vector<Replacement> run() {
    if (!search_whole_function()) search_inside(current_loops->tree_root);
    if (!has_excluded_) names_.warn_of_stale_choices();
    return std::move(replacements_);
  }

private:
  // An array expression with CSHIFT starts before its loops do, and ends after them.
  bool search_whole_function() {
    Run all;
    for (const Run &run : runs_of_loops(current_loops->tree_root))
      all.insert(all.end(), run.begin(), run.end());
    auto is_barred = [&](class loop *loop) {
      return is_excluded(arguments_, cfun->decl, LOCATION_BLOCK(location_of(loop))) ||
             refusal_by_flags(arguments_, loop);
    };
    Case whole;
    whole.is_whole_function = true;
    if (all.empty() || !shifts_outside_loops() || std::any_of(all.begin(), all.end(), is_barred) ||
        (names_.has_open_choices() && !awaited(all, whole)))
      return false;
    optimise_nest(all, whole);
    return !replacements_.empty();
  }

  void search_inside(class loop *parent) {
    for (const Run &run : runs_of_loops(parent)) {
      Run allowed;
      for (class loop *loop : run) {
        if (admit(loop))
          allowed.push_back(loop);
        else
          search_run(std::exchange(allowed, {}));
      }
      search_run(allowed);
    }
  }

  // Whether the user and the flags let `loop` be part of a nest. If not, it is dealt with.
  bool admit(class loop *loop) {
    if (is_excluded(arguments_, cfun->decl, LOCATION_BLOCK(location_of(loop)))) {
      has_excluded_ = true;
      search_inside(loop); // it may hold the inlined loops of a function that is wanted
      return false;
    }
    std::optional<Refusal> refusal = refusal_by_flags(arguments_, loop);
    if (!refusal) return true;
    has_excluded_ = true;
    record_refusal(loop, *refusal);
    remark_once(loop, *refusal);
    return false;
  }

  void search_run(const Run &run) {
    for (size_t first = 0; first < run.size();) {
      size_t count = liftable_length(run, first);
      search_part(part_of(run, first, count));
      first += count;
    }
  }

  // Of a loop that may end early. Tests want the new code to run even where there are few steps.
  int lead_steps() const { return arguments_.stress ? 1 : 16; }

  // What the user asks for by name has no limit.
  bool is_affordable(const Run &run) const {
    return arguments_.stress || arguments_.variant.value_or(0) != 0 || names_.has_open_choices() ||
           ledger_.can_afford(run);
  }

  // How many loops from `first` on lift as one; at least 1.
  size_t liftable_length(const Run &run, size_t first) const {
    auto lifts = [&](size_t count) {
      return !refusal_from([&] { lift(part_of(run, first, count), lead_steps()); });
    };
    size_t most = std::min(run.size() - first, longest_run);
    while (most > 1 && !is_affordable(part_of(run, first, most))) most = (most + 1) / 2;
    if (most == 1 || !lifts(2)) return 1;
    if (most == 2 || lifts(most)) return most;
    size_t good = 2;
    for (size_t bad = most; good + 1 < bad;) {
      size_t middle = (good + bad) / 2;
      (lifts(middle) ? good : bad) = middle;
    }
    return good;
  }

  void search_part(const Run &run) {
    search_whole_or_parts(run);
    ledger_.close(run);
  }

  void search_whole_or_parts(const Run &run) {
    Attempt attempt = optimise_nest(run, std::nullopt);
    for (const Case &other : attempt.other_cases) optimise_nest(run, other);
    if (attempt.defers_to_parts && run.size() > 1) return search_pieces(run, half_of(run));
    if (!attempt.refusal) return attempt.try_parts ? search_inside(run.front()) : void();
    size_t found_before = replacements_.size();
    if (attempt.try_parts && run.size() > 1)
      return search_pieces(run, attempt.refusal->cause == Cause::Budget ? half_of(run) : 1);
    if (attempt.try_parts && attempt.refusal->cause == Cause::Budget)
      search_below(run.front());
    else if (attempt.try_parts)
      search_inside(run.front());
    // That the loops inside gained more on their own is no news.
    bool is_news = !attempt.is_lifted || replacements_.size() == found_before;
    if (is_news) remark_once(run.front(), *attempt.refusal);
  }

  // Inside a nest that was too much to plan. A time loop makes a search far harder, but without any
  // further loop the same statements would only run out of work again.
  void search_below(class loop *outer) {
    if (exhausted_.count(loop_outer(outer)) && !names_.has_open_choices())
      while (outer->inner && !outer->inner->next) outer = outer->inner;
    exhausted_.insert(outer);
    search_inside(outer);
  }

  void search_pieces(const Run &run, size_t count) {
    for (size_t first = 0; first < run.size(); first += count)
      search_part(part_of(run, first, std::min(count, run.size() - first)));
  }

  // The nest, if a stored plan has its name.
  std::optional<LiftedNest> awaited(const Run &run, Case which) const {
    std::optional<LiftedNest> found;
    if (!names_.has_open_choices()) return found;
    refusal_from([&] {
      LiftedNest lifted = lift(run, lead_steps(), which);
      if (names_.is_awaited(identity_of(lifted, lead_steps()))) found = std::move(lifted);
    });
    return found;
  }

  // Plans are stored for the nests that some release chose, which may be parts of ours.
  bool has_awaited_part(const Run &run) const {
    std::vector<Run> parts;
    if (run.size() > 1)
      parts = {part_of(run, 0, half_of(run)), part_of(run, half_of(run), run.size() / 2)};
    else
      for (const Run &inner : runs_of_loops(run.front()))
        for (size_t first = 0; first < inner.size(); first += parts.back().size())
          parts.push_back(part_of(inner, first, liftable_length(inner, first)));
    return std::any_of(parts.begin(), parts.end(), [&](const Run &part) {
      return awaited(part, {}) || awaited(part, first_edition) || has_awaited_part(part);
    });
  }

  LiftedNest likeliest_case(const Run &run) const {
    std::optional<LiftedNest> tuned = awaited(run, {});
    if (!tuned) tuned = awaited(run, first_edition);
    return tuned ? std::move(*tuned) : lift(run, lead_steps());
  }

  // The stages, in order, for the likeliest case of the loops or for another.
  Attempt optimise_nest(const Run &run, const std::optional<Case> &other) {
    LiftedNest lifted;
    std::string identity;
    if (auto refusal = refusal_from([&] {
          if (!is_affordable(run))
            throw Refusal{Cause::Room, "the file has no compile time left for it",
                          "name the hot functions with only=, or raise room="};
          lifted = other ? lift(run, lead_steps(), *other) : likeliest_case(run);
          identity = identity_of(lifted, lead_steps());
          fit_to_target(lifted.nest, arguments_);
          check_independent(lifted.region);
        })) {
      if (run.size() == 1 && !other) record_refusal(run.front(), *refusal);
      return {false, refusal->cause != Cause::Room || run.size() > 1, refusal};
    }

    std::string name = names_.name(identity);
    Request request = request_for(name, run);
    share_among_cases(request.allowance, lifted, other);
    if (!other && lifted.region.lead_steps == 0 && names_.has_open_choices() &&
        !names_.choice_for(name) && has_awaited_part(run))
      return {true, true, std::nullopt, true};
    std::shared_ptr<Outlined> shared;
    Outcome outcome = plan_once(lifted, request, shared);
    ledger_.charge(request.allowance, outcome);

    location_t where = location_of(run.front());
    if (outcome.plan_problem)
      warn(where, "the plan for " + name + " is not used, because " + *outcome.plan_problem +
                      "; tune again, or remove the plan");
    record_nest(arguments_, {name, function_name(cfun->decl), expanded(where)}, outcome);
    if (!outcome.code) return {true, outcome.try_parts, outcome.refusal};
    if (other && other->is_partial_row) outcome.summary += ", for part of a row";
    if (other && other->stride != 1)
      outcome.summary += ", for a stride of " + std::to_string(other->stride);

    remark_optimized(where, describe_success(name, outcome));
    note_replaced(lifted.region);
    // The original loop still runs the first steps and the last, so its sweeps count too.
    const bool keeps_original = lifted.region.lead_steps > 0;
    // A region's later replacement is tried first, so the likeliest case stays last.
    replacements_.insert(replacements_.end() - (other && !other->is_whole_function ? 1 : 0),
                         {std::move(lifted.region), std::move(*outcome.code), where,
                          std::max(request.machine.vector_bytes, 16), shared});
    return {true, keeps_original, std::nullopt, false, lifted.other_cases};
  }

  // Strides of 1 and of 2 are about as likely. Part of a row takes nothing from other nests.
  void share_among_cases(Allowance &allowance, const LiftedNest &lifted,
                         const std::optional<Case> &other) {
    if (other && other->is_partial_row) {
      allowance.most = allowance.share;
    } else if (other && other->stride != 1) {
      allowance.work = work_for_each_stride_;
    } else if (!lifted.other_cases.empty() && lifted.other_cases.front().stride != 1) {
      allowance.share /= 2;
      work_for_each_stride_ = allowance.work;
    }
  }

  // Takes over the outcome of an equal nest, if there is one. The region then has that nest's
  // names.
  static Outcome plan_once(LiftedNest &lifted, const Request &request,
                           std::shared_ptr<Outlined> &shared) {
    Outcome outcome;
    const bool is_usual = !request.plan && request.questions.empty();
    std::optional<Twin> twin;
    if (is_usual) twin.emplace(lifted, request);
    if (const Planned *earlier = twin ? twin->earlier() : nullptr) {
      outcome = twin->outcome();
      // One from this very function has not been made yet.
      if (!earlier->function->function || is_within_reach(*earlier->function))
        outcome.code_bytes = 0;
      if (outcome.code_bytes <= request.allowance.most) {
        lifted.region = twin->renamed(std::move(lifted.region));
        shared = earlier->function;
        return outcome;
      }
    }
    if (auto fault = refusal_from([&] { outcome = optimise(lifted.nest, request); })) {
      outcome = {};
      outcome.refusal = fault;
    }
    if (twin) shared = twin->remember(outcome);
    return outcome;
  }

  Request request_for(const std::string &name, const Run &run) {
    if (!machine_) machine_ = target_machine(arguments_);
    Request request;
    request.machine = *machine_;
    request.disabled = arguments_.disabled;
    request.objective = arguments_.objective;
    request.vectoriser = gccs_vectoriser(run);
    request.dear_arms = dear_arms_in(run);
    request.allowance = ledger_.allowance_for(run);
    request.stress = arguments_.stress;
    request.explain = arguments_.explain.has_value();
    request.plans_wanted = arguments_.report ? plans_in_report : 0;
    if (auto asked = arguments_.questions.find(function_name(cfun->decl));
        asked != arguments_.questions.end() && !std::exchange(has_answered_, true))
      request.questions = asked->second;
    NestChoice choice = names_.choice_for(name).value_or(NestChoice{{}, arguments_.variant});
    request.plan = choice.plan;
    request.variant = choice.variant;
    return request;
  }

  // Once a region is replaced, only its outputs have values after it.
  void note_replaced(const Region &region) {
    if (!region.exit) return;
    for (basic_block block : blocks_of(region)) replaced_blocks_.insert(block);
    for (const auto &output : region.outputs) merged_values_.insert(output.second);
  }

  void check_independent(const Region &region) const {
    for (const auto &[name, value] : region.inputs)
      if (TREE_CODE(value) == SSA_NAME && !merged_values_.count(value) &&
          replaced_blocks_.count(gimple_bb(SSA_NAME_DEF_STMT(value))))
        throw Refusal{Cause::SharedValue, "the loop needs a value from inside a nest before it"};
  }

  void record_refusal(class loop *loop, const Refusal &refusal) {
    if (!arguments_.report && !arguments_.explain) return;
    Outcome outcome;
    outcome.refusal = refusal;
    NestRecord record{names_.name(name_of(refusal.cause)), function_name(cfun->decl),
                      expanded(location_of(loop))};
    record_nest(arguments_, record, outcome);
  }

  // One statement may stop every loop around it.
  void remark_once(class loop *loop, const Refusal &refusal) {
    if (!dump_enabled_p()) return;
    location_t where = find_location(loop, refusal.where);
    if (remarked_.emplace(LOCATION_LOCUS(where), refusal.reason).second)
      remark_missed(where, refusal);
  }

  const Arguments &arguments_;
  NestNames names_;
  Ledger ledger_;
  std::optional<Machine> machine_;
  std::vector<Replacement> replacements_;
  std::set<basic_block> replaced_blocks_;
  std::set<tree> merged_values_;
  std::set<class loop *> exhausted_;
  std::set<std::pair<location_t, std::string>> remarked_;
  uint64_t work_for_each_stride_ = 0;
  bool has_excluded_ = false;
  bool has_answered_ = false; // the first nest of a function takes its questions
};

} // namespace

std::vector<Replacement> find_replacements(const Arguments &arguments) {
  return RegionFinder(arguments).run();
}

} // namespace looptile

#include "transform/schedule/default_plan.h"

#include "analysis/poly/budget.h"
#include "transform/schedule/lean.h"
#include "transform/schedule/lighter.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace looptile {
namespace {

// For a search that hopes for this gain, which is a logarithm.
uint64_t work_for(double gain) {
  constexpr double least_milliseconds = 80, for_each_gain = 400, most_milliseconds = 700;
  return static_cast<uint64_t>(
      units_per_millisecond *
      std::clamp(least_milliseconds + for_each_gain * gain, least_milliseconds, most_milliseconds));
}

constexpr uint64_t most_search_work = 750 * units_per_millisecond;
constexpr uint64_t least_work_on_arms = 100 * units_per_millisecond;
constexpr uint64_t most_work_on_arms = 900 * units_per_millisecond;

// A narrow search seldom misses the best plan by more.
constexpr double narrow_error = 1.4;
// Beyond the model's error. It is worth more than the nest's share of code.
constexpr double large_gain = 1.5;
// Less code than this leaves little to choose among the plans of a wide search.
constexpr double roomy_bytes = 14 << 10, roomy_copies = 8;

Refusal no_gain(const std::string &reason) {
  return {Cause::NoGain, reason, "looptile-tune can time the plans"};
}

Refusal no_room() {
  return {Cause::Room, "its gain is not worth the code that the file may still grow by",
          "name the hot functions with only=, or raise room="};
}

// It tells of most searches that would run out of work before they start.
uint64_t least_search_work(const Nest &nest) {
  constexpr uint64_t for_each_cell = units_per_millisecond / 6;
  uint64_t cells = 0;
  for (const Statement &statement : nest.statements)
    cells += statement.cells().size() * statement.loops.size();
  return cells * for_each_cell;
}

// Plans of one kind differ only in the order and the sizes of their outer loops.
std::string kind_of(const Entry &entry) {
  std::string kind = has_step(entry.root, Step::Tile) ? "/" : "";
  for (const std::string &name : entry.variant->reshapes()) kind += name;
  visit(entry.root, [&](const Step &step) {
    if (step.kind == Step::Register || step.kind == Step::Pack) kind += print_token(step);
  });
  return kind;
}

class Planner {
public:
  explicit Planner(Ranking &ranking)
      : ranking_(ranking), chooser_(ranking.chooser()), shapes_(ranking.shapes()),
        allowance_(ranking.request().allowance),
        is_roomy_(
            allowance_.share >=
            std::max(roomy_bytes, roomy_copies * least_code_bytes(ranking.original().site()))),
        fitter_(ranking.lifted(), ranking.request().machine) {}

  DefaultPlan plan() {
    {
      WorkBudget budget("the search", most_search_work);
      search_narrowly(possible_gain());
      double gain = likely_gain();
      limit_share(gain);
      if (is_roomy_) search_widely(gain + std::log(narrow_error));
    }
    if (!ranking_.holds_together(entries_.front())) throw loops_are_apart();
    return with_arms();
  }

private:
  double bytes_for(double gain) const {
    return gain >= std::log(large_gain) ? allowance_.most : allowance_.share;
  }

  // More arms and remainders are worth little to one nest of many that gains little.
  void limit_share(double gain) {
    constexpr double gain_for_whole_share = 2.5;
    double at_large = std::min(gain, chooser_.gain(entries_.front(), shapes_.large()));
    allowance_.share *=
        std::min(1.0, allowance_.part + std::max(0.0, at_large) / gain_for_whole_share);
    is_roomy_ &= allowance_.share >= roomy_bytes;
  }

  void require_room(double gain, double bytes) const {
    if (bytes > bytes_for(gain)) throw no_room();
  }

  // This and likely_gain() refuse the nest where the gain is too small.
  double possible_gain() {
    const NestVariant &original = ranking_.original();
    if (only_fills_and_copies(original.nest(), original.site()))
      throw Refusal{Cause::NoGain, "it only fills and copies rows, as memset and memmove do best"};
    double gain = chooser_.possible_gain();
    if (gain <= 0) throw no_gain("GCC's own code is already near the limits of the machine");
    require_room(gain, least_code_bytes(original.site()));
    return gain;
  }

  // The variants with the fewest statements go first, in case the work runs out.
  void search_narrowly(double gain) {
    WorkBudget budget("the search", std::min(allowance_.work, work_for(gain)));
    std::vector<NestVariant *> variants = ranking_.variants().all();
    std::stable_sort(variants.begin(), variants.end(), [](auto *a, auto *b) {
      return a->nest().statements.size() < b->nest().statements.size();
    });
    if (least_search_work(variants.front()->nest()) > WorkBudget::left())
      throw Refusal{Cause::Budget, "it exceeds the compile-time budget for the search",
                    "name the hot functions with only=, or raise room="};
    try_to_add(*variants.front(), Breadth::Narrow, entries_);
    // The others leave some for a wide search.
    WorkBudget for_others("the search", WorkBudget::left() * 2 / 3);
    for (auto other = variants.begin() + 1; other != variants.end(); ++other)
      if (!try_to_add(**other, Breadth::Narrow, entries_)) break;
    if (entries_.empty()) throw has_no_plan();
  }

  // False where the work has run out, but earlier searches have found something.
  bool try_to_add(NestVariant &variant, Breadth breadth, std::vector<Entry> &entries) {
    try {
      merge_entries(entries, ranking_.entries_of(variant, breadth));
      return true;
    } catch (const Refusal &refusal) {
      if (refusal.cause != Cause::Budget || entries_.empty()) throw;
      return false;
    }
  }

  bool is_close(const Entry &entry) const {
    return entry.score <= narrow_error * entries_.front().score;
  }

  double likely_gain() {
    auto joins = [&](const Entry &entry) {
      return is_close(entry) && ranking_.holds_together(entry);
    };
    if (std::none_of(entries_.begin(), entries_.end(), joins)) throw loops_are_apart();
    constexpr size_t best_few = 3;
    double gain = -HUGE_VAL;
    for (size_t rank = 0; rank < std::min(best_few, entries_.size()); rank++)
      gain = std::max(gain, chooser_.usual_gain(entries_[rank]));
    if (gain + (is_roomy_ ? std::log(narrow_error) : 0) <= 0) throw no_plan_gains();
    require_room(gain, least_code_bytes(entries_.front().variant->site()));
    return gain;
  }

  Refusal no_plan_gains() const {
    return ranking_.holds_together(entries_.front())
               ? no_gain("no plan is expected to beat GCC's own code")
               : loops_are_apart();
  }

  void search_widely(double gain) {
    WorkBudget budget("the search", std::min(allowance_.work, work_for(gain)));
    std::vector<Entry> wide;
    std::set<const NestVariant *> widened;
    bool has_work = true;
    for (const Entry &entry : entries_)
      if (has_work && is_close(entry) && !widened.count(entry.variant) &&
          (has_work = try_to_add(*entry.variant, Breadth::Wide, wide)))
        widened.insert(entry.variant);
    auto is_replaced = [&](const Entry &entry) { return widened.count(entry.variant) != 0; };
    entries_.erase(std::remove_if(entries_.begin(), entries_.end(), is_replaced), entries_.end());
    merge_entries(entries_, wide);
  }

  // The best few, the best of each of a few kinds, and lighter forms.
  std::vector<Entry> pool_of_arms() const {
    const size_t best_few = is_roomy_ ? 3 : 1, most_kinds = is_roomy_ ? 7 : 4;
    std::vector<Entry> pool;
    std::set<std::string> kinds, texts;
    auto add = [&](const Entry &entry) {
      if (texts.insert(print_plan(entry.plan())).second && ranking_.is_allowed(entry))
        pool.push_back(entry);
    };
    bool has_unpacked = false, has_untiled = false;
    for (const Entry &entry : entries_) {
      bool is_wanted = pool.size() < best_few;
      is_wanted |= kinds.size() < most_kinds && kinds.insert(kind_of(entry)).second;
      is_wanted |= !has_step(entry.root, Step::Pack) && !std::exchange(has_unpacked, true);
      is_wanted |= !has_step(entry.root, Step::Tile) && !std::exchange(has_untiled, true);
      if (is_wanted) add(entry);
    }
    const Entry &best = entries_.front();
    if (is_roomy_)
      for (Step &form : lighter_forms(*best.variant, best.root))
        add({best.variant, std::move(form), best.score});
    return pool;
  }

  // Where one short loop takes away most of a large gain, a narrow search at that shape may find a
  // tile that lies the other way.
  void add_thin_arms(std::vector<Entry> &pool) {
    constexpr int64_t short_loop = 1;
    constexpr size_t most_searches = 2;
    const double much = std::log(2.0), at_large = chooser_.gain(pool.front(), shapes_.large());
    NestVariant &variant = *pool.front().variant;
    if (shapes_.counts().size() < 2 || at_large < much || variant.nest().early_exit) return;
    std::multimap<double, Sizes> by_gain;
    for (const std::string &count : shapes_.counts()) {
      Sizes sizes = shapes_.large_with({{count, short_loop}});
      double best = -HUGE_VAL;
      for (const Entry &entry : pool) best = std::max(best, chooser_.gain(entry, sizes));
      if (best < at_large - much) by_gain.emplace(best, sizes);
    }
    WorkBudget budget("the search", WorkBudget::left() / 4);
    size_t searches = 0;
    try {
      for (auto shape = by_gain.begin(); shape != by_gain.end() && searches++ < most_searches;
           ++shape)
        if (std::vector<Entry> found = ranking_.entries_at(shape->second, variant, Breadth::Narrow);
            !found.empty())
          pool.push_back(found.front());
    } catch (const Refusal &refusal) {
      if (refusal.cause != Cause::Budget) throw;
    }
  }

  double bytes_of(const Entry &entry) { return fitter_.guard_bytes() + fitter_.bytes_of(entry); }

  // Code beyond the share is taken from other nests, so twice as much must be half as fast again.
  Entry best_beyond_share(const std::vector<Entry> &pool) {
    constexpr double price_of_excess = 0.6;
    constexpr size_t most_lowered = 2;
    std::multimap<double, const Entry *, std::greater<>> by_gain;
    for (const Entry &entry : pool) by_gain.emplace(chooser_.usual_gain(entry), &entry);
    auto worth_of = [&](double gain, const Entry &entry) {
      double bytes = bytes_of(entry);
      return bytes > bytes_for(gain)
                 ? -HUGE_VAL
                 : gain - price_of_excess * std::log(std::max(1.0, bytes / allowance_.share));
    };
    const Entry *best = &pool.front();
    double best_worth = worth_of(chooser_.usual_gain(*best), *best);
    Names kinds{kind_of(*best)};
    for (const auto &[gain, entry] : by_gain)
      if (gain > std::max(best_worth, 0.0) && kinds.size() < most_lowered &&
          kinds.insert(kind_of(*entry)).second && worth_of(gain, *entry) > best_worth) {
        best = entry;
        best_worth = worth_of(gain, *entry);
      }
    return std::isfinite(best_worth) ? *best : plainest().value_or(*best);
  }

  // The last resort: the best plan with no buffer, no cache tile and a small register tile.
  std::optional<Entry> plainest() {
    constexpr double most_copies_of_each = 6;
    for (const Entry &entry : entries_) {
      const Nest &nest = entry.variant->nest();
      if (has_step(entry.root, Step::Tile) || has_step(entry.root, Step::Pack)) continue;
      NestFeatures counts = entry.variant->features_at(entry.root, shapes_.large()).nest;
      if (counts.buffer_bytes > 0 ||
          counts.code_size > most_copies_of_each * static_cast<double>(nest.statements.size()))
        continue;
      Entry lean{entry.variant, lean_form(nest, entry.root, Lean::All), entry.score};
      return chooser_.usual_gain(lean) > 0 ? std::optional(lean) : std::nullopt;
    }
    return std::nullopt;
  }

  DefaultPlan with_arms() {
    const Phase phase(Phase::Arms);
    WorkBudget budget("the choice of plans",
                      std::min(most_work_on_arms,
                               least_work_on_arms + std::min(allowance_.work, most_work_on_arms)));
    std::vector<Entry> pool = pool_of_arms();
    auto gains = [&](const Entry &entry) { return chooser_.usual_gain(entry) > 0; };
    auto first = std::find_if(pool.begin(), pool.end(), gains);
    if (first == pool.end()) throw no_plan_gains();
    std::rotate(pool.begin(), first, first + 1);
    if (is_roomy_) add_thin_arms(pool);
    fitter_.make_lean(pool, allowance_.share);
    if (pool.empty())
      throw Refusal{Cause::Budget, "the new code would be too large",
                    "move the inner loops into a function of their own"};

    double bytes = allowance_.share;
    const bool is_over = bytes_of(pool.front()) > bytes;
    if (is_over) {
      pool = {best_beyond_share(pool)};
      bytes = std::max(bytes, std::min(bytes_of(pool.front()) + 1,
                                       bytes_for(chooser_.usual_gain(pool.front()))));
    }
    std::vector<Entry> arms = chooser_.cover(std::move(pool), fitter_, bytes, is_roomy_ ? 5 : 1);
    Plan plan = chooser_.plan_with(arms, is_roomy_ ? Shapes::Full : Shapes::Rough);
    if (plan.arms.empty()) throw is_over ? no_room() : no_plan_gains();
    Entry first_arm{arms.front().variant, plan.arms.front().root, entries_.front().score};
    return {std::move(plan), std::nullopt, std::move(first_arm)};
  }

  Ranking &ranking_;
  ArmChooser &chooser_;
  const Shapes &shapes_;
  Allowance allowance_;
  bool is_roomy_;
  CodeFitter fitter_;
  std::vector<Entry> entries_; // best first
};

} // namespace

Refusal loops_are_apart() { return {Cause::Apart, "its loops gain nothing from each other"}; }

Refusal has_no_plan() {
  return {Cause::NoPlan, "it has nothing to do, or every plan for it is disabled"};
}

bool has_loops_that_share_nothing(const Nest &nest) {
  std::map<int, int> users; // by array, the outermost loop
  for (const Statement &statement : nest.statements)
    for (const Expr &cell : statement.cells())
      if (!statement.loops.empty() &&
          users.try_emplace(cell->access.array, statement.loops[0]).first->second !=
              statement.loops[0])
        return false;
  return outermost_loops(nest) > 1;
}

DefaultPlan default_plan(Ranking &ranking) {
  try {
    return Planner(ranking).plan();
  } catch (const Refusal &refusal) {
    if (refusal.cause == Cause::Budget) throw;
    return {{}, refusal, {}};
  }
}

} // namespace looptile

#include "transform/space/break_even.h"

#include "transform/lower/filter.h"
#include "transform/lower/speculation/speculation.h"
#include "transform/space/lighter.h"

#include <algorithm>

namespace looptile {
namespace {

// The call, the guard's tests, and a call to malloc and free.
constexpr double entry_cycles = 70;
constexpr double cycles_per_array = 8;
constexpr double heap_cycles = 250;
// A first call takes a fault for each page of its buffers, bar the few that malloc has at hand.
// That is 0.3 cycles a byte on bare hardware, and up to 10 in a virtual machine.
constexpr double first_touch_cycles = 10, touched_heap_bytes = 64 << 10;
constexpr double usual_calls = 64;

// The model errs, so a plan must gain this much.
constexpr double clear_gain = 1.2;
// Where both wait for memory at large sizes, this gain at smaller ones will do.
constexpr double clear_gain_in_cache = 1.8;
// It errs most where loops are short, and their edges and starts take the time. There it can be
// twice too hopeful.
constexpr double clear_gain_when_small = 2.2;
// Fewer instances of constant sizes take less time than a call; with more, no entry cost shows.
constexpr int64_t least_constant_work = 200, ample_work = 20000;

// About what the sweeps of a loop that may end early gain when they are planned one by one.
Step step_by_step(const Step &step, const std::string &time) {
  Step single = step;
  if (step.kind == Step::Tile && step.axis == time) single.size = 1;
  for (Step &child : single.children) child = step_by_step(child, time);
  return single;
}

bool only_unrolls(const Step &root) {
  bool does_more = false;
  visit(root, [&](const Step &step) { does_more |= step.kind == Step::Tile || step.lanes > 1; });
  return !does_more;
}

double warm_cycles(Cost cost, const Site &site, const Machine &machine) {
  // Small data is likely to be in a cache already.
  double bytes = footprint_of(site, machine).bytes;
  for (size_t level = 0; level < std::min(machine.caches.size(), most_cache_levels); level++)
    if (bytes < least_cache_share * static_cast<double>(machine.caches[level].size))
      cost.fill_cycles[level] = 0;
  return cost.cycles();
}

// Powers of two, and among small sizes the halfway points too.
int64_t next_smaller(int64_t size) {
  int64_t power = int64_t{1} << (63 - __builtin_clzll(size - 1));
  return size <= 1024 && power > 1 && power + power / 2 < size ? power + power / 2 : power;
}

} // namespace

double overhead_of(const Nest &nest, const Step &root) {
  auto is_private = [](const Array &array) { return array.kind == Array::Private; };
  bool allocates = has_step(root, Step::Pack) ||
                   (has_step(root, Step::Tile) &&
                    std::any_of(nest.arrays.begin(), nest.arrays.end(), is_private));
  return entry_cycles + cycles_per_array * static_cast<double>(nest.arrays.size()) +
         (allocates ? heap_cycles : 0);
}

BreakEven::Gain BreakEven::gain_at(const Entry &entry, const Step &root, int64_t scale,
                                   const Sizes &chosen) const {
  const Machine &machine = original_.space().machine();
  const Nest &nest = entry.subject->nest();
  std::unique_ptr<Model> before = original_.model_at(scale, chosen),
                         after = entry.subject->model_at(scale, chosen);
  Cost cost = cost_of(root, after->root(), machine);
  // A checkpoint holds about one grid of two.
  if (const Step *chunks = chunk_step(nest, root); chunks && chunks->size > 1)
    cost.buffer_bytes += exact_bytes(before->root()) / 2;
  double original = warm_cycles(gcc_.cost_at(before->root()), before->root(), machine),
         cycles = warm_cycles(cost, after->root(), machine) + overhead_of(nest, root),
         faults = first_touch_cycles * std::max(0.0, cost.buffer_bytes - touched_heap_bytes);
  return {original / (cycles + faults), original / (cycles + faults / usual_calls)};
}

bool BreakEven::wins(const Contest &contest, double margin, int64_t scale,
                     const Sizes &chosen) const {
  Gain gain = gain_at(contest.entry, contest.root, scale, chosen);
  if (getenv("LT_G"))
    fprintf(stderr, "G %ld %s: %.2f %.2f / %.2f need %.2f\n", scale,
            chosen.empty()
                ? ""
                : (chosen.begin()->first + "=" + std::to_string(chosen.begin()->second)).c_str(),
            gain.usual, gain.first_call,
            contest.rival ? gain_at(contest.entry, *contest.rival, scale, chosen).usual : 0,
            margin);
  if (gain.usual < margin || gain.first_call < 1) return false;
  return !contest.rival ||
         gain.usual >= gain_at(contest.entry, *contest.rival, scale, chosen).usual;
}

double BreakEven::bytes_at(int64_t scale, const Sizes &chosen) const {
  return exact_bytes(original_.model_at(scale, chosen)->root());
}

// The largest, roughly, at which the data takes no more.
int64_t BreakEven::scale_within(double bytes, const Sizes &chosen) const {
  int64_t scale = original_.scale();
  while (scale > 1 && bytes_at(scale, chosen) > bytes) scale = scale * 2 / 3;
  return scale;
}

double BreakEven::second_cache_bytes() const {
  const std::vector<Cache> &caches = original_.space().machine().caches;
  return static_cast<double>(caches[std::min<size_t>(1, caches.size() - 1)].size);
}

bool BreakEven::is_small(int64_t scale) const { return bytes_at(scale) < 2 * second_cache_bytes(); }

// A plan that never gains much need only keep most of that, unless it gains by the caches.
double BreakEven::least_gain_when_small(const Entry &entry) const {
  constexpr double clear_gain_of_core = 1.5;
  double by_core =
      gcc_.cost_at(original_.site()).core_cycles /
      cost_of(entry.root, entry.subject->site(), original_.space().machine()).core_cycles;
  if (by_core < clear_gain_of_core) return clear_gain_when_small;
  return std::min(0.85 * by_core, gcc_.is_best_case() ? clear_gain_of_core : clear_gain_when_small);
}

bool BreakEven::is_worthwhile(const Entry &entry) const {
  constexpr double clear_score = 0.8;
  if (original_.space().request.objective != Objective::Time) return entry.score <= clear_score;
  if (original_.site().instances() < ample_work)
    return original_.site().instances() >= least_constant_work &&
           gain_at(entry, entry.root, original_.scale()).usual >= clear_gain_when_small;
  // Arrays of constant size may be small at any scale.
  if (is_small(original_.scale()) &&
      gain_at(entry, entry.root, original_.scale()).usual < least_gain_when_small(entry))
    return false;
  // The processor itself overlaps much of what unrolling alone would.
  if (only_unrolls(entry.root) && original_.space().machine().vector_bytes > 0)
    return entry.score <= 1 / clear_gain_in_cache;
  if (entry.score <= clear_score || entry.score > 1) return entry.score <= clear_score;
  return gains_in_cache(entry, entry.root);
}

bool BreakEven::gains_in_cache(const Entry &entry, const Step &root, const Sizes &chosen) const {
  int64_t scale = scale_within(least_cache_share * second_cache_bytes(), chosen);
  return gain_at(entry, root, scale, chosen).usual >= clear_gain_in_cache;
}

// Heaviest first.
std::vector<BreakEven::Contest> BreakEven::contests(const Entry &entry) const {
  Step root = without_idle_defines(entry.root);
  if (const Step *chunks = chunk_step(entry.subject->nest(), root))
    return {{entry, root, step_by_step(root, chunks->axis)}};
  std::vector<Step> forms = lighter_forms(*entry.subject, root);
  if (forms.empty()) return {{entry, root, {}}};
  int64_t scale = scale_within(second_cache_bytes() / 8);
  if (getenv("LT_G"))
    for (auto &f : forms) fprintf(stderr, "F %.2f\n", gain_at(entry, f, scale).usual);
  const Step &lighter = *std::max_element(forms.begin(), forms.end(), [&](auto &a, auto &b) {
    return gain_at(entry, a, scale).usual < gain_at(entry, b, scale).usual;
  });
  return {{entry, root, lighter}, {entry, lighter, {}}};
}

Polyhedron BreakEven::least_counts(const Entry &entry) const {
  return least_counts(contests(entry).back());
}

Polyhedron BreakEven::least_counts(const Contest &contest) const {
  constexpr int64_t thickest = 32;
  const Entry &entry = contest.entry;
  const std::optional<EarlyExit> &early_exit = original_.nest().early_exit;
  Gain at_large = gain_at(entry, contest.root, original_.scale());
  bool has_buffers = at_large.first_call < at_large.usual;
  Polyhedron counts;
  Sizes typical = original_.guess().at(original_.scale());
  for (const std::string &count : original_.guess().counts()) {
    if (entry.score >= 1 || (early_exit && count == early_exit->steps)) continue;
    // Buffers weigh most on the least data that fills them.
    int64_t filling = has_buffers ? scale_within(2 * second_cache_bytes(), {{count, 1}}) : 0;
    auto is_enough = [&](int64_t value) {
      Sizes chosen{{count, value}};
      if (has_buffers && gain_at(entry, contest.root, filling, chosen).first_call < clear_gain)
        return false;
      return wins(contest, clear_gain, original_.scale(), chosen) ||
             (wins(contest, 1, original_.scale(), chosen) &&
              gains_in_cache(entry, contest.root, chosen));
    };
    int64_t least = 1;
    while (least < thickest && 2 * least <= typical.at(count) && !is_enough(least)) least *= 2;
    if (least > 1) counts.add(Affine::symbol(count) - least);
  }
  return counts;
}

bool BreakEven::outruns_rival_in_cache(const Contest &contest) const {
  int64_t scale = scale_within(least_cache_share * second_cache_bytes());
  return !contest.rival || gain_at(contest.entry, contest.root, scale).usual >=
                               clear_gain * gain_at(contest.entry, *contest.rival, scale).usual;
}

// Shrinks all the sizes together, for as long as the arm wins.
int64_t BreakEven::least_scale(const Contest &contest, int64_t from) const {
  double when_small = least_gain_when_small(contest.entry);
  // A run may end just after a checkpoint, so speculation must gain by more than the nearer caches.
  int64_t lowest = 1;
  if (original_.nest().early_exit && !outruns_rival_in_cache(contest))
    lowest =
        scale_within(4.0 * static_cast<double>(original_.space().machine().caches.back().size));
  auto wins_at = [&](int64_t scale) {
    double margin = is_small(scale) ? when_small : 1.05;
    // One more than a round size leaves the emptiest remainders.
    return wins(contest, margin, scale) &&
           (scale > 64 || gain_at(contest.entry, contest.root, scale + 1).usual >= margin);
  };
  while (from > lowest && wins_at(next_smaller(from))) from = next_smaller(from);
  return from;
}

// That of the arm's least sizes, with as few steps of a time loop as repay the entry.
int64_t BreakEven::least_work(const Contest &contest, int64_t scale) const {
  const SizeGuess &guess = original_.guess();
  double margin = least_gain_when_small(contest.entry);
  Sizes chosen;
  for (const std::string &count : guess.steps())
    for (int64_t steps = guess.at(scale).at(count) / 2;
         steps > 1 && wins(contest, 0.9 * margin, scale, {{count, steps}}); steps /= 2)
      chosen[count] = steps;
  Sizes sizes = guess.at(scale, chosen);
  Expr work = substituted(work_of(original_.nest()), {sizes.begin(), sizes.end()});
  return std::min(integer_value(work).value_or(0), ample_work);
}

Polyhedron BreakEven::at_least(int64_t scale, int64_t work) const {
  const SizeGuess &guess = original_.guess();
  Names counts = guess.counts();
  if (const std::string &count = *counts.begin(); counts.size() == 1) {
    // A count of steps has one guess at every scale, and least_counts() has bounded it.
    if (guess.at(1) == guess.at(original_.scale())) return {};
    return {Affine::symbol(count) - guess.at(scale).at(count)};
  }
  Polyhedron condition{Affine::symbol(footprint_symbol) - static_cast<int64_t>(bytes_at(scale))};
  if (work > 1) condition.add(Affine::symbol(work_symbol) - work);
  return condition;
}

std::vector<Arm> BreakEven::arms(const Entry &entry) const {
  if (original_.guess().counts().empty()) return {{{}, without_idle_defines(entry.root)}};
  std::vector<Contest> all = contests(entry);
  std::vector<int64_t> scales;
  for (const Contest &contest : all)
    scales.push_back(least_scale(contest, scales.empty() ? original_.scale() : scales.back()));
  // Far from the small sizes, an arm takes over halfway to the first size that lost.
  for (int64_t &scale : scales)
    if (scale > 1024) scale = (scale + next_smaller(scale)) / 2;

  int64_t work = least_work(all.back(), scales.back());
  std::vector<Arm> found(all.size());
  Polyhedron counts; // an arm asks all that a lighter one does
  for (size_t arm = all.size(); arm-- > 0;) {
    counts = counts & least_counts(all[arm]);
    found[arm] = {counts & at_least(scales[arm], work), all[arm].root};
  }
  if (found.size() > 1 && found.back().condition.implies(found.front().condition)) found.pop_back();
  return found;
}

} // namespace looptile

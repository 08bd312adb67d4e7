#include "transform/space/break_even.h"

#include "transform/lower/filter.h"

#include <algorithm>

namespace looptile {
namespace {

// The call, the guard's tests, and a call to malloc and free.
constexpr double entry_cycles = 70;
constexpr double cycles_per_array = 8;
constexpr double heap_cycles = 250;

// The model errs, so a plan must gain this much.
constexpr double clear_gain = 1.2;
// It errs most where loops are short, and their edges and starts take the time. There it can be
// twice too hopeful.
constexpr double clear_gain_when_small = 2.2;
// Fewer instances of constant sizes take less time than a call; with more, no entry cost shows.
constexpr int64_t least_work = 200, ample_work = 20000;

Step without_cache_steps(const Step &step) {
  if (step.kind == Step::Tile || step.kind == Step::Pack) return without_cache_steps(step.child());
  Step lighter = step;
  for (Step &child : lighter.children) child = without_cache_steps(child);
  return lighter;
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

double BreakEven::gain_at(const Entry &entry, const Step &root, int64_t scale,
                          const Sizes &chosen) const {
  const Machine &machine = original_.space().machine();
  std::unique_ptr<Model> before = original_.model_at(scale, chosen),
                         after = entry.subject->model_at(scale, chosen);
  return warm_cycles(gcc_.cost_at(before->root()), before->root(), machine) /
         (warm_cycles(cost_of(root, after->root(), machine), after->root(), machine) +
          overhead_of(entry.subject->nest(), root));
}

double BreakEven::bytes_at(int64_t scale) const {
  return exact_bytes(original_.model_at(scale)->root());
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
  return by_core < clear_gain_of_core ? clear_gain_when_small
                                      : std::min(0.85 * by_core, clear_gain_when_small);
}

bool BreakEven::is_worthwhile(const Entry &entry) const {
  constexpr double clear_score = 0.8, clear_gain_in_cache = 1.8;
  if (original_.space().request.objective != Objective::Time) return entry.score <= clear_score;
  if (original_.site().instances() < ample_work)
    return original_.site().instances() >= least_work &&
           gain_at(entry, entry.root, original_.scale()) >= clear_gain_when_small;
  // Arrays of constant size may be small at any scale.
  if (is_small(original_.scale()) &&
      gain_at(entry, entry.root, original_.scale()) < least_gain_when_small(entry))
    return false;
  // The processor itself overlaps much of what unrolling alone would.
  if (only_unrolls(entry.root) && original_.space().machine().vector_bytes > 0)
    return entry.score <= 1 / clear_gain_in_cache;
  if (entry.score <= clear_score || entry.score > 1) return entry.score <= clear_score;
  // Where both wait for memory at large sizes, smaller ones decide.
  int64_t scale = original_.scale();
  while (scale > 1 && bytes_at(scale) > least_cache_share * second_cache_bytes())
    scale = scale * 2 / 3;
  return gain_at(entry, entry.root, scale) >= clear_gain_in_cache;
}

Polyhedron BreakEven::least_counts(const Entry &entry) const {
  constexpr int64_t thickest = 32;
  const std::optional<EarlyExit> &early_exit = original_.nest().early_exit;
  Polyhedron counts;
  Sizes typical = original_.guess().at(original_.scale());
  for (const std::string &count : original_.guess().counts()) {
    if (entry.score >= 1 || (early_exit && count == early_exit->steps)) continue;
    int64_t least = 1;
    while (least < thickest && 2 * least <= typical.at(count) &&
           gain_at(entry, entry.root, original_.scale(), {{count, least}}) < clear_gain)
      least *= 2;
    if (least > 1) counts.add(Affine::symbol(count) - least);
  }
  return counts;
}

// `least_scale` is that of the last arm.
Polyhedron BreakEven::at_least(int64_t scale, int64_t least_scale) const {
  Names counts = original_.guess().counts();
  if (const std::string &count = *counts.begin(); counts.size() == 1) {
    // A count of steps has one guess at every scale, and least_counts() has bounded it.
    const SizeGuess &guess = original_.guess();
    if (guess.at(1) == guess.at(original_.scale())) return {};
    return {Affine::symbol(count) - guess.at(scale).at(count)};
  }
  Polyhedron condition{Affine::symbol(footprint_symbol) - static_cast<int64_t>(bytes_at(scale))};
  Sizes sizes = original_.guess().at(least_scale);
  Expr work = substituted(work_of(original_.nest()), {sizes.begin(), sizes.end()});
  if (integer_value(work) > 1)
    condition.add(Affine::symbol(work_symbol) - std::min(*integer_value(work), ample_work));
  return condition;
}

std::vector<Arm> BreakEven::arms(const Entry &entry, const Polyhedron &least_counts) const {
  std::vector<Step> roots{without_idle_defines(entry.root)};
  if (original_.guess().counts().empty()) return {{least_counts, roots.front()}};
  if (!has_step(entry.root, Step::Split) && !original_.nest().early_exit &&
      has_step(entry.root, Step::Pack))
    roots.push_back(without_idle_defines(without_cache_steps(entry.root)));

  double when_small = least_gain_when_small(entry);
  int64_t size = original_.scale();
  // All sizes together, from large to small: first the plan, then its register tiles alone.
  std::vector<int64_t> least_sizes;
  for (size_t arm = 0; arm < roots.size(); arm++) {
    auto wins_at = [&](int64_t smaller) {
      double gain = gain_at(entry, roots[arm], smaller);
      // One more than a round size leaves the emptiest remainders.
      double worst = smaller > 64 ? gain : std::min(gain, gain_at(entry, roots[arm], smaller + 1));
      return worst >= (is_small(smaller) ? when_small : 1.05) &&
             (arm + 1 == roots.size() || gain >= gain_at(entry, roots[arm + 1], smaller));
    };
    int64_t start = size;
    while (size > 1 && wins_at(next_smaller(size))) size = next_smaller(size);
    if (arm > 0 && size == start) break;
    // Far from the small sizes, the plan takes over halfway to the first size that lost.
    least_sizes.push_back(size > 1024 ? (size + next_smaller(size)) / 2 : size);
  }
  std::vector<Arm> found;
  for (size_t arm = 0; arm < least_sizes.size(); arm++)
    found.push_back({least_counts & at_least(least_sizes[arm], least_sizes.back()), roots[arm]});
  return found;
}

} // namespace looptile

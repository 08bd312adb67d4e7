#include "transform/space/ranking.h"

#include "transform/lower/speculation/speculation.h"
#include "transform/plan/summary.h"
#include "transform/reshape/reshape.h"
#include "transform/space/search.h"

#include <algorithm>
#include <cmath>

namespace looptile {
namespace {

// The guard's tests, and a call to malloc and free.
constexpr double entry_cycles = 50;
constexpr double cycles_per_array = 8;
constexpr double heap_cycles = 250;

Step without_cache_steps(const Step &step) {
  if (step.kind == Step::Tile || step.kind == Step::Pack) return without_cache_steps(step.child());
  Step lighter = step;
  for (Step &child : lighter.children) child = without_cache_steps(child);
  return lighter;
}

// Tiles so small that a test's sizes cross several of each.
void shrink_tiles(Step &step, size_t &seed) {
  if (step.kind == Step::Tile) {
    int64_t width = 1;
    visit(step, [&](const Step &inner) {
      if (inner.kind == Step::Register && inner.axis == step.axis)
        width = std::max(width, inner.width());
    });
    seed = seed * 31 + 7;
    int64_t tiny =
        width > 1 ? width + (seed % 3 == 0 ? 3 : 0) : 2 + static_cast<int64_t>(seed % 97 % 10);
    step.size = std::min(step.size, tiny);
  }
  for (Step &child : step.children) shrink_tiles(child, seed);
}

// One plan of each kind in turn, so that the first few variants try every rewrite.
std::vector<Entry> for_stress(const std::vector<Entry> &entries) {
  std::map<Names, size_t> seen;
  std::multimap<size_t, Entry> by_turn;
  for (Entry entry : entries) {
    size_t turn = seen[summarise(entry.subject->nest(), entry.plan()).rewrites]++,
           seed = by_turn.size();
    shrink_tiles(entry.root, seed);
    by_turn.emplace(turn, std::move(entry));
  }
  std::vector<Entry> mixed;
  for (auto &entry : by_turn) mixed.push_back(std::move(entry.second));
  return mixed;
}

double cycles_at(const Subject &subject, const Step &root, const Site &site) {
  const Machine &machine = subject.space().machine();
  Cost cost = cost_of(root, site, machine);
  // Small data is likely to be in a cache already.
  double bytes = footprint_of(site, machine).bytes;
  for (size_t level = 0; level < std::min(machine.caches.size(), most_cache_levels); level++)
    if (bytes < least_cache_share * static_cast<double>(machine.caches[level].size))
      cost.fill_cycles[level] = 0;
  return cost.cycles();
}

double overhead_of(const Nest &nest, const Step &root) {
  auto is_private = [](const Array &array) { return array.kind == Array::Private; };
  bool allocates = has_step(root, Step::Pack) ||
                   (has_step(root, Step::Tile) &&
                    std::any_of(nest.arrays.begin(), nest.arrays.end(), is_private));
  return entry_cycles + cycles_per_array * static_cast<double>(nest.arrays.size()) +
         (allocates ? heap_cycles : 0);
}

} // namespace

Ranking::Ranking(const Nest &lifted, const Request &request)
    : request_(request), original_(lifted, {}, request),
      original_order_(source_order(original_.zone(), true)) {
  subjects_[{}] = std::make_unique<Subject>(normalise(lifted), std::vector<std::string>(), request,
                                            original_.scale());
}

Subject *Ranking::try_reshapes(const std::vector<std::string> &reshapes) {
  auto [place, is_new] = subjects_.try_emplace(reshapes);
  if (!is_new) return place->second.get();
  const std::vector<std::string> &names = reshape_names();
  Subject *before = try_reshapes({reshapes.begin(), reshapes.end() - 1});
  if (before && std::count(names.begin(), names.end(), reshapes.back()))
    if (std::optional<Nest> nest = reshape(before->nest(), reshapes.back()))
      place->second =
          std::make_unique<Subject>(std::move(*nest), reshapes, request_, original_.scale());
  return place->second.get();
}

Subject &Ranking::subject(const std::vector<std::string> &reshapes) {
  Subject *found = try_reshapes(reshapes);
  if (!found)
    throw Refusal{"plan", "the rewrite '" + reshapes.back() + "' does not apply to the nest"};
  return *found;
}

double Ranking::original_cycles(const Site &site) const {
  return cycles_at(original_, original_order_, site);
}

const std::vector<Entry> &Ranking::entries() {
  if (entries_) return *entries_;
  std::vector<std::vector<std::string>> forms(1);
  for (const std::string &name : reshape_names())
    for (std::vector<std::string> form : std::vector(forms)) {
      form.push_back(name);
      if (!request_.disabled.count(name) && try_reshapes(form)) forms.push_back(std::move(form));
    }

  double original = std::max(
      1.0, original_.space().score(cost_of(original_order_, original_.site(), request_.machine)));
  std::vector<Entry> entries;
  for (const std::vector<std::string> &form : forms) {
    Subject &reshaped = subject(form);
    Zone zone = reshaped.zone();
    if (zone.statements().empty()) continue;
    Candidates found = search(zone);
    found.push_back(zone.candidate(source_order(zone, false)));
    for (Candidate &candidate : found) {
      if (reshaped.nest().early_exit && !chunk_step(reshaped.nest(), candidate.root)) continue;
      double overhead =
          request_.objective == Objective::Time ? overhead_of(reshaped.nest(), candidate.root) : 0;
      Entry entry{&reshaped, std::move(candidate.root), (candidate.score + overhead) / original};
      auto is_disabled = [&](const std::string &rewrite) {
        return request_.disabled.count(rewrite);
      };
      Names rewrites =
          request_.disabled.empty() ? Names() : summarise(reshaped.nest(), entry.plan()).rewrites;
      if (std::none_of(rewrites.begin(), rewrites.end(), is_disabled))
        entries.push_back(std::move(entry));
    }
  }
  std::stable_sort(entries.begin(), entries.end(),
                   [](auto &a, auto &b) { return a.score < b.score; });
  entries_ = request_.stress ? for_stress(entries) : std::move(entries);
  return *entries_;
}

bool Ranking::is_worthwhile(const Entry &entry) const {
  constexpr double clear_gain = 0.8, clear_gain_in_cache = 0.55;
  if (entry.score <= clear_gain || entry.score > 1 || request_.objective != Objective::Time)
    return entry.score <= clear_gain;
  // Where both wait for memory at large sizes, smaller ones decide.
  const std::vector<Cache> &caches = request_.machine.caches;
  double room =
      least_cache_share * static_cast<double>(caches[std::min<size_t>(1, caches.size() - 1)].size);
  int64_t scale = original_.scale();
  while (scale > 1 && exact_bytes(original_.model_at(scale)->root()) > room) scale = scale * 2 / 3;
  return cycles_at(*entry.subject, entry.root, entry.subject->model_at(scale)->root()) +
             overhead_of(entry.subject->nest(), entry.root) <=
         clear_gain_in_cache * original_cycles(original_.model_at(scale)->root());
}

Plan Ranking::for_all_sizes(const Entry &entry, bool is_picked) {
  if (request_.stress) return entry.plan();
  // The model errs, so a plan must gain this much before the sizes are its own.
  constexpr double margin = 0.85;
  auto gain_at = [&](const Entry &of, const Step &root, int64_t scale, const Sizes &chosen) {
    double cycles = cycles_at(*of.subject, root, of.subject->model_at(scale, chosen)->root());
    return margin * original_cycles(original_.model_at(scale, chosen)->root()) /
           (cycles + overhead_of(of.subject->nest(), root));
  };
  const int64_t scale = original_.scale();
  if (!least_counts_) {
    // Thin shapes: each count by itself, with the others large.
    const Entry &best = entries().front();
    least_counts_.emplace();
    Sizes typical = original_.guess().at(scale);
    for (const std::string &count : original_.guess().counts()) {
      if (original_.nest().early_exit && count == original_.nest().early_exit->steps) continue;
      int64_t least = 1;
      while (least < 32 && 2 * least <= typical.at(count) &&
             gain_at(best, best.root, scale, {{count, least}}) < 1)
        least *= 2;
      if (least > 1 && best.score < 1) least_counts_->add(Affine::symbol(count) - least);
    }
  }
  Plan plan = entry.plan();
  plan.arms.front().root = without_idle_defines(entry.root);
  plan.arms.front().condition = *least_counts_;
  if (is_picked || original_.guess().counts().empty()) return plan;

  // All sizes together, from large to small: first the plan, then its register tiles alone.
  std::vector<Step> roots{plan.arms.front().root};
  if (!has_step(entry.root, Step::Split) && !original_.nest().early_exit &&
      has_step(entry.root, Step::Pack))
    roots.push_back(without_idle_defines(without_cache_steps(entry.root)));
  plan.arms.clear();
  int64_t size = scale;
  for (size_t arm = 0; arm < roots.size(); arm++) {
    auto wins_at = [&](int64_t smaller) {
      double gain = gain_at(entry, roots[arm], smaller, {});
      return gain >= 1 &&
             (arm + 1 == roots.size() || gain >= gain_at(entry, roots[arm + 1], smaller, {}));
    };
    int64_t start = size;
    auto next = [](int64_t from) { return int64_t{1} << (63 - __builtin_clzll(from - 1)); };
    while (size > 1 && wins_at(next(size))) size = next(size);
    if (arm > 0 && size == start) break;
    // Between the last size that won and the first that lost.
    auto bytes_at = [&](int64_t at) { return exact_bytes(original_.model_at(at)->root()); };
    auto least =
        static_cast<int64_t>(size > 1 ? std::sqrt(bytes_at(size) * bytes_at(next(size))) : 0);
    Polyhedron condition = *least_counts_;
    if (least > 0) condition.add(Affine::symbol(footprint_symbol) - least);
    plan.arms.push_back({condition, roots[arm]});
  }
  return plan;
}

} // namespace looptile

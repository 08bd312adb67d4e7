#include "transform/schedule/ranking.h"

#include "transform/plan/early_exit.h"
#include "transform/plan/summary.h"
#include "transform/reshape/reshape.h"
#include "transform/schedule/lean.h"
#include "transform/schedule/search.h"

#include <algorithm>

namespace looptile {
namespace {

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
  constexpr std::array leanness{Lean::None, Lean::All, Lean::None, Lean::Rows, Lean::None};
  std::map<Names, size_t> seen;
  std::multimap<size_t, Entry> by_turn;
  for (Entry entry : entries) {
    size_t turn = seen[summarise(entry.variant->nest(), entry.plan()).rewrites]++,
           seed = by_turn.size();
    shrink_tiles(entry.root, seed);
    entry.root = lean_form(entry.variant->nest(), entry.root, leanness[seed % leanness.size()]);
    by_turn.emplace(turn, std::move(entry));
  }
  std::vector<Entry> mixed;
  for (auto &entry : by_turn) mixed.push_back(std::move(entry.second));
  return mixed;
}

Nest as_gcc_sees(const Nest &lifted, const Request &request) {
  Nest nest = narrowed(lifted);
  nest.semantics.reassociate |= request.vectoriser == Vectoriser::Simd;
  return nest;
}

} // namespace

void merge_entries(std::vector<Entry> &entries, const std::vector<Entry> &more) {
  entries.insert(entries.end(), more.begin(), more.end());
  std::stable_sort(entries.begin(), entries.end(),
                   [](auto &a, auto &b) { return a.score < b.score; });
}

Ranking::Ranking(const Nest &lifted, const Request &request)
    : lifted_(lifted), request_(request), shapes_(lifted, request.machine),
      original_(as_gcc_sees(lifted, request), {}, request, shapes_.large()),
      chooser_(original_, shapes_), variants_(lifted, request, shapes_.large()) {}

bool Ranking::is_allowed(const Entry &entry) const {
  const Nest &nest = entry.variant->nest();
  if (nest.early_exit && !chunk_step(nest, entry.root)) return false;
  Names rewrites = request_.disabled.empty() ? Names() : summarise(nest, entry.plan()).rewrites;
  return std::none_of(rewrites.begin(), rewrites.end(),
                      [&](const std::string &rewrite) { return request_.disabled.count(rewrite); });
}

bool Ranking::has_absorbed_loops(const NestVariant &variant) const {
  return outermost_loops(variant.nest()) < outermost_loops(lifted_);
}

bool Ranking::holds_together(const Entry &entry) const {
  return outermost_loops(lifted_) <= 1 ||
         summarise(entry.variant->nest(), entry.plan()).joins_nests ||
         (has_absorbed_loops(*entry.variant) && !request_.disabled.count("fusion"));
}

std::vector<Entry> Ranking::search_from(PartialSchedule whole, NestVariant &variant,
                                        const Sizes &sizes, Breadth breadth) {
  if (whole.statements().empty()) return {};
  whole.is_main = breadth == Breadth::Wide;
  whole.space->is_narrow = !whole.is_main;
  Cost by_gcc = priced(chooser_.baseline().features_at(original_.site_at(sizes)), request_.machine);
  double original = std::max(1.0, whole.space->score(by_gcc));
  Candidates found = search(whole);
  found.push_back(whole.candidate(source_order(variant.nest(), whole.statements())));
  std::vector<Entry> entries;
  for (Candidate &candidate : found)
    if (Entry entry{&variant, std::move(candidate.root), candidate.score / original};
        is_allowed(entry))
      entries.push_back(std::move(entry));
  merge_entries(entries, {});
  return entries;
}

const std::vector<Entry> &Ranking::entries_of(NestVariant &variant, Breadth breadth) {
  if (auto known = searched_.find({&variant, breadth}); known != searched_.end())
    return known->second;
  std::vector<Entry> found = search_from(variant.partial(), variant, shapes_.large(), breadth);
  return searched_[{&variant, breadth}] = std::move(found);
}

std::vector<Entry> Ranking::entries() {
  std::vector<Entry> entries;
  for (NestVariant *each : variants_.all())
    merge_entries(entries, entries_of(*each, Breadth::Wide));
  return request_.stress ? for_stress(entries) : entries;
}

std::vector<Entry> Ranking::entries_at(const Sizes &sizes, NestVariant &variant, Breadth breadth) {
  return search_from(variant.partial_at(sizes), variant, sizes, breadth);
}

std::vector<Entry> Ranking::entries_at(const Sizes &sizes) {
  std::vector<Entry> entries;
  for (NestVariant *each : variants_.all())
    merge_entries(entries, entries_at(sizes, *each, Breadth::Wide));
  return entries;
}

} // namespace looptile

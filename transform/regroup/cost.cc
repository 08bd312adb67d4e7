#include "transform/regroup/cost.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace looptile::regroup {
namespace {

// A line that no hardware prefetcher foresaw costs about this many streamed ones.
constexpr double scatter_penalty = 3;
// It costs this much more each time the data doubles beyond the last cache: pages miss too.
constexpr double penalty_per_doubling = 0.25;
// A row of this many vectors runs as fast as an endless one.
constexpr int64_t vectors_in_long_row = 4;

double share_of(const Visit &visit, const Slot &slot) {
  const auto found = visit.shares.find(slot.column);
  return found == visit.shares.end() ? 0 : found->second;
}

} // namespace

int64_t near_cache_bytes(const Machine &machine) {
  return machine.caches[std::min<size_t>(1, machine.caches.size() - 1)].size;
}

CostModel::CostModel(const Machine &machine, const Usage &usage, const std::vector<Visit> &visits,
                     const std::vector<int> &arrays, int64_t least_footprint)
    : machine(machine), usage(usage), line(machine.caches.front().line),
      least_footprint(least_footprint) {
  for (const Visit &visit : visits)
    for (const auto &[column, share] : visit.shares)
      if (std::binary_search(arrays.begin(), arrays.end(), column.array))
        this->visits[column].push_back(&visit);
}

// In the order of the vector that holds them.
std::vector<const Visit *> CostModel::visits_to(const Table &table) const {
  std::vector<const Visit *> found;
  for (const Slot &slot : table.slots)
    if (const auto entry = visits.find(slot.column); entry != visits.end())
      found.insert(found.end(), entry->second.begin(), entry->second.end());
  std::sort(found.begin(), found.end());
  found.erase(std::unique(found.begin(), found.end()), found.end());
  return found;
}

// The bytes that compete for the caches: the table, and the visit's other columns at their densest.
double CostModel::footprint(const Table &table, const Visit &visit) const {
  auto bytes = double(table.bytes());
  const auto add = [&](Column column, double share) {
    const Array &array = usage.arrays[column.array];
    bytes += share * double(array.cells * array.fields[column.field].size);
  };
  for (const auto &[column, share] : visit.shares) add(column, share);
  for (const Slot &slot : table.slots) add(slot.column, -share_of(visit, slot));
  return std::max(bytes, double(least_footprint));
}

// The lines that one visit to one record touches, averaged over the record's places in a line.
double CostModel::lines_touched(const Table &table, const Visit &visit) const {
  const int64_t spacing = std::gcd(table.record_size, line);
  double total = 0;
  for (int64_t start = 0; start < line; start += spacing) {
    int64_t open_line = -1; // the last line counted, and the share at which it was
    double open_share = 0;
    for (const Slot &slot : table.slots) {
      const double share = share_of(visit, slot);
      if (share == 0) continue;
      const int64_t first = (start + slot.offset) / line;
      const int64_t last = (start + slot.offset + slot.size - 1) / line;
      const double counted = first <= open_line ? open_share : 0;
      total += std::max(0.0, share - counted) +
               double(last - std::max(first, std::min(last, open_line))) * share;
      open_share = last <= open_line ? std::max(share, open_share) : share;
      open_line = std::max(open_line, last);
    }
  }
  return total * double(spacing) / double(line);
}

bool CostModel::keeps_vectors(const Table &table, const Slot &slot) const {
  const Array &array = usage.arrays[slot.column.array];
  if (slot.size != array.fields[slot.column.field].size * slot.row) return false;
  return slot.size == table.record_size ||
         (slot.row > 1 && slot.row == array.declared_row &&
          slot.size >= vectors_in_long_row * machine.vector_bytes);
}

double CostModel::cycles(const Table &table, const Visit &visit) const {
  double instructions = 0;
  for (const Slot &slot : table.slots) {
    const bool in_vectors =
        visit.vector_loop && machine.vector_bytes > 0 && keeps_vectors(table, slot);
    const double operations =
        in_vectors ? double(slot.size) / machine.vector_bytes : double(slot.row);
    instructions += share_of(visit, slot) * operations / machine.loads_per_cycle;
  }
  const double bytes = footprint(table, visit);
  double streamed_line = 0;
  for (const Cache &cache : machine.caches)
    streamed_line +=
        std::max(0.0, 1 - double(cache.size) / bytes) * double(line) / cache.fill_bytes_per_cycle;
  const double doublings = std::max(0.0, std::log2(bytes / double(machine.caches.back().size)));
  double lines =
      lines_touched(table, visit) * scatter_penalty * (1 + penalty_per_doubling * doublings);
  // Hardware prefetches the lines between those that a short stride touches.
  if (!visit.scattered())
    lines = std::min(lines, double(table.record_size * visit.stride) / double(line));
  return visit.count * (instructions + lines * streamed_line);
}

double CostModel::cycles(const Table &table) const {
  double total = 0;
  for (const Visit *visit : visits_to(table)) total += cycles(table, *visit);
  return total;
}

double CostModel::cycles(const Layout &layout) const {
  double total = 0;
  for (const Table &table : layout) total += cycles(table);
  return total;
}

// A single pass is only priced, if it just fills or reads the arrays, or if it merely prepares for
// scattered visits that go on and on.
bool CostModel::is_protected(const Visit &sweep, const Table &table) const {
  if (!sweep.vector_loop) return false;
  if (sweep.repeated) return true;
  if (!sweep.reads || !sweep.writes) return false;
  const std::vector<const Visit *> others = visits_to(table);
  return std::none_of(others.begin(), others.end(),
                      [](const Visit *visit) { return visit->scattered() && visit->repeated; });
}

const Visit *CostModel::slowed_visit(const Table &table) const {
  for (const Visit *visit : visits_to(table))
    for (const Slot &slot : table.slots) {
      const int64_t old_size = usage.arrays[slot.column.array].cell_size * slot.row;
      if (share_of(*visit, slot) == 0 || table.record_size <= old_size) continue;
      if (visit->links.count(slot.column) != 0 ||
          (!keeps_vectors(table, slot) && is_protected(*visit, table)))
        return visit;
    }
  return nullptr;
}

bool CostModel::is_visited_at_random(const Table &table) const {
  const std::vector<const Visit *> all = visits_to(table);
  return std::any_of(all.begin(), all.end(), [](const Visit *visit) { return visit->scattered(); });
}

bool CostModel::share_a_visit(const Table &a, const Table &b) const {
  for (const Visit *visit : visits_to(a))
    for (const Slot &slot : b.slots)
      if (share_of(*visit, slot) > 0) return true;
  return false;
}

} // namespace looptile::regroup

#include "transform/regroup/regroup.h"

#include "transform/regroup/cost.h"

#include <algorithm>
#include <cmath>
#include <optional>
#include <set>
#include <sstream>

namespace looptile::regroup {
namespace {

// The model is rough, so it must promise this much.
constexpr double worthwhile_cost = 0.75;
// A smaller saving is rounding, or too slight to part from strict affinity for.
constexpr double least_saving = 0.01;
constexpr int64_t negligible_bytes = 256;
// Beyond this many tables the search for pairs to join is cut short.
constexpr size_t most_tables_searched = 48;

std::vector<Column> columns_of(const Table &table) {
  std::vector<Column> columns;
  columns.reserve(table.slots.size());
  for (const Slot &slot : table.slots) columns.push_back(slot.column);
  return columns;
}

// The search for a layout of one connected set of arrays, at one choice of rows.
class Search {
public:
  Search(const Usage &usage, const Machine &machine, const Options &options, const RowLengths &rows,
         const std::vector<Visit> &visits, const std::vector<int> &arrays)
      : usage(usage), machine(machine), options(options), rows(rows), visits(visits),
        arrays(arrays), classes(affinity_classes(usage, arrays, visits)),
        model(machine, usage, visits, arrays, options.policy == Policy::Stress ? footprint() : 0) {}

  std::optional<Decision> run() const;
  double declared_cycles() const;

private:
  int64_t footprint() const;
  Table table_of(const std::vector<Column> &columns) const;
  Table joined(const Table &a, const Table &b) const;
  void join_while_it_pays(Layout &layout, bool slow_nothing) const;
  Layout cheapest_layout() const;
  Layout forced_layout() const;
  bool is_as_declared(const Layout &layout) const;
  bool is_too_large(const Layout &layout) const;
  std::string objection_to(const Layout &layout) const;
  std::string explanation() const;

  const Usage &usage;
  const Machine &machine;
  const Options &options;
  const RowLengths &rows;
  const std::vector<Visit> &visits;
  const std::vector<int> &arrays;
  std::vector<std::vector<Column>> classes;
  CostModel model;
};

int64_t Search::footprint() const {
  if (options.policy == Policy::Stress) return 16 * machine.caches.back().size;
  int64_t bytes = 0;
  for (int array : arrays) bytes += usage.arrays[array].cells * usage.arrays[array].cell_size;
  return bytes;
}

double Search::declared_cycles() const {
  double total = 0;
  for (int array : arrays) total += model.cycles(as_declared(usage, rows, array));
  return total;
}

// The columns interleaved, and padded where that saves more lines than it wastes.
Table Search::table_of(const std::vector<Column> &columns) const {
  Table table = interleave(usage, rows, columns);
  if (!model.is_visited_at_random(table)) return table;
  table.prefetch = options.policy == Policy::Stress || table.bytes() > near_cache_bytes(machine);
  Table padded = table;
  padded.record_size = line_friendly_size(table.record_size, machine.caches.front().line);
  const bool affordable = options.may_grow && 2 * padded.record_size <= 3 * table.record_size;
  return affordable && model.slowed_visit(padded) == model.slowed_visit(table) &&
                 model.cycles(padded) < model.cycles(table)
             ? padded
             : table;
}

Table Search::joined(const Table &a, const Table &b) const {
  std::vector<Column> columns = columns_of(a);
  for (const Slot &slot : b.slots) columns.push_back(slot.column);
  return table_of(columns);
}

// Partial affinity: each table in turn takes in any later one that it is cheaper with than without.
void Search::join_while_it_pays(Layout &layout, bool slow_nothing) const {
  for (bool changed = layout.size() <= most_tables_searched; changed;) {
    changed = false;
    for (size_t a = 0; a < layout.size(); a++)
      for (size_t b = a + 1; b < layout.size(); b++) {
        if (!model.share_a_visit(layout[a], layout[b])) continue;
        const Table both = joined(layout[a], layout[b]);
        const double apart = model.cycles(layout[a]) + model.cycles(layout[b]);
        if (model.cycles(both) >= apart * (1 - least_saving)) continue;
        if (slow_nothing && model.slowed_visit(both) != nullptr) continue;
        layout[a] = both;
        layout.erase(layout.begin() + std::ptrdiff_t(b--));
        changed = true;
      }
  }
}

Layout Search::cheapest_layout() const {
  Layout layout;
  for (const std::vector<Column> &columns : classes) {
    Layout together{table_of(columns)};
    Layout apart;
    for (Column column : columns) apart.push_back(table_of({column}));
    const bool keep = model.slowed_visit(together.front()) == nullptr &&
                      model.cycles(together) < model.cycles(apart) * (1 - least_saving);
    for (const Table &table : keep ? together : apart) layout.push_back(table);
  }
  join_while_it_pays(layout, true);
  return layout;
}

Layout Search::forced_layout() const {
  Layout layout;
  for (const std::vector<Column> &columns : classes) layout.push_back(table_of(columns));
  const Layout by_affinity = layout;
  join_while_it_pays(layout, false);
  if (!is_as_declared(layout)) return layout;
  if (!is_as_declared(by_affinity)) return by_affinity;
  // No two arrays have strict affinity, but some phase uses them together.
  std::vector<Column> all;
  for (const std::vector<Column> &columns : classes)
    all.insert(all.end(), columns.begin(), columns.end());
  return {table_of(all)};
}

bool Search::is_as_declared(const Layout &layout) const {
  return std::all_of(layout.begin(), layout.end(), [&](const Table &table) {
    const int array = table.slots.front().column.array;
    const std::vector<Field> &fields = usage.arrays[array].fields;
    size_t named = 0; // padding between fields has no name, and its loss is no change
    for (const Slot &slot : table.slots) {
      if (slot.column.array != array) return false;
      named += fields[slot.column.field].name.empty() ? 0 : 1;
    }
    return named == size_t(std::count_if(fields.begin(), fields.end(),
                                         [](const Field &field) { return !field.name.empty(); }));
  });
}

bool Search::is_too_large(const Layout &layout) const {
  int64_t bytes = 0;
  for (const Table &table : layout) bytes += table.bytes();
  return !options.may_grow && bytes > footprint() + negligible_bytes;
}

std::string Search::objection_to(const Layout &layout) const {
  if (footprint() <= near_cache_bytes(machine)) return "the data fits in the cache as it is";
  if (is_too_large(layout)) return "it would take more room";
  for (const Table &table : layout)
    if (const Visit *visit = model.slowed_visit(table))
      return std::string("it would slow the ") +
             (visit->links.empty() ? "unit-stride loop " : "chain of subscripts ") +
             usage.phases[visit->phase].name;
  return "it would not save enough cache misses";
}

std::string Search::explanation() const {
  std::ostringstream text;
  for (const Visit &visit : visits) {
    std::string columns;
    for (const auto &[column, share] : visit.shares)
      if (std::binary_search(arrays.begin(), arrays.end(), column.array))
        columns += " " + column_name(usage, column) + (share < 1 ? "?" : "");
    if (columns.empty()) continue;
    text << "  phase " << usage.phases[visit.phase].name << ": about " << visit.count << " visits, "
         << (visit.scattered() ? "scattered" : "stride " + std::to_string(visit.stride))
         << (visit.vector_loop ? ", vectorisable" : "") << (visit.repeated ? ", repeated" : "")
         << ":" << columns << "\n";
  }
  for (const std::vector<Column> &columns : classes) {
    text << "  affinity:";
    for (Column column : columns) text << " " << column_name(usage, column);
    text << "\n";
  }
  return text.str();
}

std::optional<Decision> Search::run() const {
  const double before = declared_cycles();
  if (before == 0) return std::nullopt;
  Decision decision;
  decision.layout = cheapest_layout();
  const bool gains = footprint() > near_cache_bytes(machine) && !is_as_declared(decision.layout) &&
                     !is_too_large(decision.layout) &&
                     model.cycles(decision.layout) <= worthwhile_cost * before;
  if (!gains || options.policy == Policy::Stress) decision.layout = forced_layout();
  if (is_as_declared(decision.layout)) return std::nullopt;
  decision.apply = gains || options.policy != Policy::Model;
  if (!decision.apply) decision.objection = objection_to(decision.layout);
  decision.cost = model.cycles(decision.layout) / before;
  decision.explanation = explanation();

  // An array that ends up alone and whole stays where it is.
  std::set<int> moved;
  for (const Table &table : decision.layout)
    if (!is_as_declared({table}))
      for (const Slot &slot : table.slots) moved.insert(slot.column.array);
  Layout &layout = decision.layout;
  layout.erase(std::remove_if(layout.begin(), layout.end(),
                              [&](const Table &table) {
                                return moved.count(table.slots.front().column.array) == 0;
                              }),
               layout.end());
  decision.arrays.assign(moved.begin(), moved.end());
  return decision;
}

struct Proposal {
  Decision decision;
  bool is_preferred = false;
  double saving = 0;

  auto rank() const { return std::tuple(decision.apply, is_preferred, saving); }
};

void propose(const Usage &usage, const Machine &machine, const Options &options,
             const RowLengths &rows, bool by_row, std::vector<Proposal> &proposals) {
  const std::vector<Visit> visits = find_visits(usage, rows);
  for (const std::vector<int> &arrays : connected_arrays(usage, rows, visits)) {
    if (arrays.size() == 1 && (by_row || usage.arrays[arrays.front()].fields.size() == 1)) continue;
    const Search search(usage, machine, options, rows, visits, arrays);
    std::optional<Decision> decision = search.run();
    if (!decision) continue;
    // Where rows gain, they are what the program visits, and the count by elements is too low.
    const bool is_preferred = options.policy == Policy::Stress
                                  ? by_row == (options.variant % 2 == 1)
                                  : by_row && decision->cost <= worthwhile_cost;
    const double saving = search.declared_cycles() * (1 - decision->cost);
    proposals.push_back({std::move(*decision), is_preferred, saving});
  }
}

} // namespace

std::vector<Decision> decide(const Usage &usage, const Machine &machine, const Options &options) {
  std::vector<Proposal> proposals;
  const RowLengths elements(usage.arrays.size(), 1);
  propose(usage, machine, options, elements, false, proposals);
  if (const RowLengths rows = natural_rows(usage); rows != elements)
    propose(usage, machine, options, rows, true, proposals);
  std::stable_sort(proposals.begin(), proposals.end(),
                   [](const Proposal &a, const Proposal &b) { return a.rank() > b.rank(); });

  std::vector<Decision> decisions;
  std::set<int> taken;
  for (Proposal &proposal : proposals) {
    const std::vector<int> &arrays = proposal.decision.arrays;
    if (std::any_of(arrays.begin(), arrays.end(), [&](int array) { return taken.count(array); }))
      continue;
    taken.insert(arrays.begin(), arrays.end());
    decisions.push_back(std::move(proposal.decision));
  }
  return decisions;
}

} // namespace looptile::regroup

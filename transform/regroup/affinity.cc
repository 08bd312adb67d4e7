#include "transform/regroup/affinity.h"

#include <algorithm>
#include <cstdlib>
#include <numeric>
#include <set>

namespace looptile::regroup {
namespace {

// A guess at the trips of a loop that repeats a pass over the data.
constexpr double unknown_repeats = 10;
// Subscripts that differ by a constant of fewer records than this find each other's cache lines.
constexpr int64_t neighbourhood = 16;
// Hardware does not follow a stride of more records than this.
constexpr int64_t longest_stream_stride = 64;
// A column touched in a smaller share of a visit is its cold part.
constexpr double usual_share = 0.45;

int64_t cells_per_step(const Term &term) { return std::abs(term.stride); }

const Loop &loop_at(const Usage &usage, const Phase &phase, int depth) {
  return usage.loops[phase.loops[depth]];
}

// Whether the term only moves about inside one row.
bool stays_in_row(const Usage &usage, const Phase &phase, const Term &term, int64_t row) {
  if (term.stride % row == 0) return false;
  if (term.motion != Motion::Counter) return true;
  const int64_t trips = loop_at(usage, phase, term.depth).trips;
  return cells_per_step(term) < row && trips <= row && (trips > 0 || term.depth > 1);
}

// The terms that choose the record.
std::vector<Term> record_terms(const Usage &usage, const Reference &reference, int64_t row) {
  std::vector<Term> terms;
  for (const Term &term : reference.terms)
    if (!stays_in_row(usage, usage.phases[reference.phase], term, row)) terms.push_back(term);
  return terms;
}

// The depth of the innermost loop in which the record changes; -1 if it never does.
int changing_depth(const std::vector<Term> &terms) {
  int depth = -1;
  for (const Term &term : terms)
    if (term.motion != Motion::Fixed) depth = std::max(depth, term.depth);
  return depth;
}

// The least step, in cells, of a counter that runs between two irregular jumps; 0 if none does.
// Any such counter will do, as the loops may yet be interchanged.
int64_t least_step(const std::vector<Term> &terms) {
  int jump_depth = -1;
  for (const Term &term : terms)
    if (term.motion == Motion::Irregular) jump_depth = std::max(jump_depth, term.depth);
  int64_t least = 0;
  for (const Term &term : terms)
    if (term.motion == Motion::Counter && term.depth > jump_depth)
      least = least == 0 ? cells_per_step(term) : std::min(least, cells_per_step(term));
  return least;
}

// Fills in how many records the phase visits, and whether it comes back to them.
void count_records(Visit &visit, const Usage &usage, const std::vector<Term> &terms, int64_t cells,
                   int64_t row) {
  const Phase &phase = usage.phases[visit.phase];
  std::set<int> moving;
  for (const Term &term : terms)
    if (term.motion != Motion::Fixed) moving.insert(term.depth);
  double pass = 1;
  bool whole_array = moving.count(0) != 0;
  double repeats = whole_array ? 1 : phase.calls;
  for (int depth = 1; depth <= *moving.rbegin(); depth++) {
    const auto trips = double(loop_at(usage, phase, depth).trips);
    if (moving.count(depth) == 0)
      repeats *= trips > 0 ? trips : unknown_repeats;
    else if (trips > 0)
      pass *= trips;
    else
      whole_array = true;
  }
  if (const int64_t step = least_step(terms); step > 0 && step < row)
    pass *= double(step) / double(row);
  // A loop of unknown length is taken to cover its array.
  const double all = double(cells) / double(row * std::max<int64_t>(visit.stride, 1));
  visit.count = (whole_array ? std::max(pass, all) : pass) * repeats;
  visit.repeated = std::max(repeats, phase.calls) > 1.5 || pass > 1.5 * all;
}

// Equal for references that reach the same record number.
std::vector<int64_t> visit_key(int loop, const std::vector<Term> &terms, int64_t constant,
                               int64_t row) {
  std::map<int, int64_t> strides;
  for (const Term &term : terms) strides[term.value] += term.stride;
  std::vector<int64_t> key{loop, constant / (row * neighbourhood)};
  for (const auto &[value, stride] : strides) {
    const int64_t common = std::gcd(stride, row);
    key.insert(key.end(), {value, stride / common, row / common});
  }
  return key;
}

bool similar_lengths(int64_t a, int64_t b) { return std::abs(a - b) <= std::max(a, b) / 8 + 2; }

} // namespace

RowLengths natural_rows(const Usage &usage) {
  RowLengths rows(usage.arrays.size(), 0);
  for (const Reference &reference : usage.references)
    for (const Term &term : reference.terms)
      if (term.motion == Motion::Irregular)
        rows[reference.array] = std::gcd(rows[reference.array], term.stride);
  for (size_t array = 0; array < rows.size(); array++)
    if (rows[array] <= 1 || rows[array] >= usage.arrays[array].cells)
      rows[array] = usage.arrays[array].declared_row;
  return rows;
}

std::vector<Visit> find_visits(const Usage &usage, const RowLengths &rows) {
  std::vector<Visit> visits;
  std::map<std::vector<int64_t>, size_t> numbers;
  for (const Reference &reference : usage.references) {
    const Phase &phase = usage.phases[reference.phase];
    const int64_t row = rows[reference.array];
    const std::vector<Term> terms = record_terms(usage, reference, row);
    const int depth = changing_depth(terms);
    if (depth < 0) continue;
    const auto [place, is_new] = numbers.emplace(
        visit_key(phase.loops[depth], terms, reference.constant, row), visits.size());
    if (is_new) {
      Visit visit;
      visit.phase = reference.phase;
      visit.stride = (least_step(terms) + row - 1) / row;
      if (visit.stride > longest_stream_stride) visit.stride = 0;
      visit.vector_loop = visit.stride == 1 && loop_at(usage, phase, depth).vectorisable;
      count_records(visit, usage, terms, usage.arrays[reference.array].cells, row);
      visits.push_back(visit);
    }
    Visit &visit = visits[place->second];
    double &share = visit.shares[{reference.array, reference.field}];
    share = std::max(share, reference.share);
    if (reference.is_link) visit.links.insert({reference.array, reference.field});
    (reference.writes ? visit.writes : visit.reads) = true;
  }
  // Unseen callers may call anything again and again, but they fill an array only once.
  for (Visit &visit : visits)
    if (!usage.phases[visit.phase].calls_known && visit.reads) {
      visit.repeated = true;
      visit.count *= unknown_repeats;
    }
  return visits;
}

std::vector<std::vector<int>> connected_arrays(const Usage &usage, const RowLengths &rows,
                                               const std::vector<Visit> &visits) {
  std::vector<int> leader(usage.arrays.size());
  std::iota(leader.begin(), leader.end(), 0);
  const auto records = [&](int array) { return usage.arrays[array].cells / rows[array]; };
  for (const Visit &visit : visits) {
    std::set<int> arrays;
    for (const auto &[column, share] : visit.shares) arrays.insert(column.array);
    for (int a : arrays)
      for (int b : arrays)
        if (leader[a] < leader[b] && similar_lengths(records(a), records(b)))
          std::replace(leader.begin(), leader.end(), int(leader[b]), int(leader[a]));
  }
  std::map<int, std::vector<int>> members;
  for (size_t array = 0; array < leader.size(); array++)
    members[leader[array]].push_back(int(array));
  std::vector<std::vector<int>> sets;
  sets.reserve(members.size());
  for (const auto &[first, arrays] : members) sets.push_back(arrays);
  return sets;
}

std::vector<std::vector<Column>> affinity_classes(const Usage &usage,
                                                  const std::vector<int> &arrays,
                                                  const std::vector<Visit> &visits) {
  using Signature = std::vector<std::pair<size_t, bool>>; // visits, and whether it is hot in each
  std::map<Column, Signature> signatures;
  for (const Reference &reference : usage.references)
    if (std::binary_search(arrays.begin(), arrays.end(), reference.array))
      signatures[{reference.array, reference.field}];
  for (size_t number = 0; number < visits.size(); number++)
    for (const auto &[column, share] : visits[number].shares)
      if (auto found = signatures.find(column); found != signatures.end())
        found->second.emplace_back(number, share >= usual_share);

  std::vector<std::vector<Column>> classes;
  std::map<Signature, size_t> numbers;
  for (const auto &[column, signature] : signatures) {
    const auto [place, is_new] = numbers.emplace(signature, classes.size());
    if (is_new) classes.emplace_back();
    classes[place->second].push_back(column);
  }
  return classes;
}

} // namespace looptile::regroup

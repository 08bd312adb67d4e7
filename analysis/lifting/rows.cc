// for (j = 0; j < a[i].size(); j++): the rows of a table nearly always have one length, and the
// entry can check that for far less than the loops cost.
#include "analysis/lifting/attempt.h"
#include "analysis/nest/every.h"

#include <algorithm>

namespace looptile::lifting {

bool Attempt::outlasts_every_store(int read) const {
  for (int store = 0; store < static_cast<int>(source.steps.size()); ++store)
    if (source.steps[store].kind == Step::Store && !oracle.never_changes(store, read)) return false;
  return true;
}

// The first and last values of the counter, if the Read surely runs for all of them and no others.
std::optional<std::pair<Affine, Affine>> Attempt::rows_read(int read, const std::string &counter) {
  std::optional<std::vector<Polyhedron>> pieces = where_run(read);
  bool is_guarded = !is_true(source.steps[read].guard);
  if (!pieces || pieces->size() != 1 || is_guarded || !may_move_to_entry(read)) return std::nullopt;
  Names others = all_counters();
  others.erase(counter);
  std::optional<Polyhedron> rows = pieces->front().projection(others);
  if (!rows) return std::nullopt;
  std::vector<Affine> lows, highs;
  Polyhedron bounds = rows->given(entry.known());
  for (const Affine &bound : bounds.constraints()) {
    int64_t factor = bound.coefficient(counter);
    if (std::abs(factor) > 1) return std::nullopt;
    if (factor != 0) (factor > 0 ? lows : highs).push_back(bound.without(counter) * -factor);
  }
  if (lows.size() != 1 || highs.size() != 1) return std::nullopt;
  Polyhedron has_rows = rows->substituted({{counter, lows[0]}});
  require_any({has_rows}, "the table has rows");
  return std::pair(lows[0], highs[0]);
}

Polynomial Attempt::with_equal_rows(const Polynomial &value) {
  Polynomial data = value.part_with(is_data);
  if (data.terms().size() != 2 || data.degree() != 1) return value;
  std::vector<std::pair<Reference, Polynomial>> ends;
  for (const std::string &name : data.symbols()) {
    const Expr &pointer = atom_value(name);
    if (pointer->op != Op::Cell || pointer->type.kind != Type::Pointer || !is_true(pointer[0]) ||
        is_gathered(pointer))
      return value;
    ends.emplace_back(references[pointer->access.array], Polynomial::symbol(name));
  }
  if (ends[1].first.bytes.constant() < ends[0].first.bytes.constant()) std::swap(ends[0], ends[1]);
  const Reference &begin = ends[0].first, &end = ends[1].first;
  int64_t times = data.coefficient({*ends[1].second.symbols().begin()});
  Names moving = begin.bytes.part_with([&](auto &name) { return is_counter(name); }).symbols();
  if (!begin.base || begin.base->op != Op::Symbol || begin.base != end.base || moving.size() != 1 ||
      !entry.is_counter(*moving.begin()) || !(end.bytes - begin.bytes).is_constant() ||
      data != (ends[1].second - ends[0].second) * times || !choices.periods.empty() ||
      !outlasts_every_store(begin.step) || !outlasts_every_store(end.step))
    return value;
  const std::string &counter = *moving.begin();
  std::optional<std::pair<Affine, Affine>> rows =
      rows_read(std::max(begin.step, end.step), counter);
  if (!rows) return value;

  Type word{Type::Unsigned, begin.base->type.bits};
  auto pointer_in = [&](const Reference &field, const Polynomial &row) {
    return load(begin.base->type,
                offset(begin.base, to_expr(field.bytes.substituted(counter, row))));
  };
  auto first_row = [&](const Reference &field) {
    return entry.define("row", pointer_in(field, rows->first));
  };
  Expr first = first_row(begin), last = first_row(end);
  Polynomial row = Polynomial::symbol(each_row()->name) + rows->first;
  auto length = [&](const Expr &from, const Expr &to) {
    return binary(Op::Sub, convert(word, to), convert(word, from));
  };
  entry.require(
      for_every_row(to_expr(rows->second - rows->first + 1),
                    binary(Op::Equal, length(pointer_in(begin, row), pointer_in(end, row)),
                           length(first, last))),
      "the rows of " + identifier_like(entry.hint_of(begin.base)) + " have one length");
  Polynomial start = atom(first);
  return value - data + (atom(last) - start) * times;
}

} // namespace looptile::lifting

#include "transform/lower/guard.h"

#include "analysis/nest/every.h"
#include "analysis/nest/steps_ahead.h"
#include "transform/lower/guard/gather.h"
#include "transform/lower/guard/rows.h"
#include "transform/lower/guard/scan.h"

#include <algorithm>

namespace looptile {
namespace {

std::vector<Side> sides_of(const Nest &nest, int array, const std::vector<Use> &uses) {
  std::vector<Side> sides;
  for (const Dimension &dimension : nest.arrays[array].dimensions)
    sides.push_back({extent_of(nest, uses, sides.size()), dimension.stride});
  return sides;
}

std::vector<int> used_memory(const Nest &nest) {
  std::vector<int> arrays;
  for (int array = 0; array < static_cast<int>(nest.arrays.size()); array++)
    if (nest.arrays[array].kind == Array::Memory && !uses_of(nest, array).empty())
      arrays.push_back(array);
  return arrays;
}

class OverlapGuard {
public:
  OverlapGuard(const Nest &nest, CodeBuilder &code) : nest_(nest), code_(code) {
    for (int array : used_memory(nest))
      (is_row_table(nest.arrays[array]) ? tables_ : flat_).push_back(array);
  }

  void run() {
    for (int array : flat_)
      if (nest_.is_written(array)) require_distinct_cells(array);
    require_flat_parts_apart();
    if (!tables_.empty()) require_tables_apart();
  }

private:
  struct Pair {
    Span a, b;
    std::string reason;
  };

  bool needs_test(int a, int b) const {
    return (nest_.is_written(a) || nest_.is_written(b)) && !nest_.arrays[a].apart_from.count(b) &&
           !nest_.arrays[b].apart_from.count(a);
  }

  bool needs_test(const HoistedLoad &hoisted, int array) const {
    return (hoisted.is_stored || nest_.is_written(array)) && !hoisted.apart_from.count(array);
  }

  // Those at constant distances were told apart when they were read.
  static bool needs_test(const HoistedLoad &a, const HoistedLoad &b) {
    return (a.is_stored || b.is_stored) && root_of(a.pointer).first != root_of(b.pointer).first;
  }

  const std::vector<Side> &sides(int array) {
    auto [known, is_new] = sides_.try_emplace(array);
    if (is_new) known->second = sides_of(nest_, array, uses_of(nest_, array));
    return known->second;
  }

  const Span &span(int array) {
    auto [known, is_new] = spans_.try_emplace(array);
    if (is_new)
      known->second = span_of(nest_, nest_.arrays[array].base, sides(array),
                              reach_of(nest_, uses_of(nest_, array), code_), code_);
    return known->second;
  }

  static Span span(const HoistedLoad &hoisted) {
    return {hoisted.pointer, index_constant(hoisted.bytes)};
  }

  void require_distinct_cells(int array) {
    std::vector<Use> uses = uses_of(nest_, array);
    const Array &written = nest_.arrays[array];
    Expr distinct = cells_are_distinct(sides(array), fields_of(uses));
    if (integer_value(distinct) == 0)
      throw Refusal{Cause::SelfOverlap,
                    "different subscripts of " + written.name + " name one element",
                    "keep each subscript inside its row", uses.front().statement->where};
    // The span comes first, since it rules out overflow. That of a gathered array may be unknown.
    if (std::any_of(uses.begin(), uses.end(), [](const Use &use) { return is_gathered(use.cell); }))
      span_of(nest_, written.base, sides(array), fields_of(uses), code_);
    else
      span(array);
    code_.require(distinct, "the elements of " + written.name + " are distinct");
  }

  void require_flat_parts_apart() {
    std::vector<Pair> pairs;
    for (int a : flat_) {
      const std::string &name = nest_.arrays[a].name;
      for (int b : flat_)
        if (a < b && needs_test(a, b))
          pairs.push_back({span(a), span(b), name + " does not overlap " + nest_.arrays[b].name});
      for (const HoistedLoad &hoisted : nest_.hoisted_loads)
        if (needs_test(hoisted, a))
          pairs.push_back({span(a), span(hoisted), name + " holds no bound, stride or pointer"});
    }
    const std::vector<HoistedLoad> &scalars = nest_.hoisted_loads;
    for (auto a = scalars.begin(); a != scalars.end(); ++a)
      for (auto b = std::next(a); b != scalars.end(); ++b)
        if (needs_test(*a, *b))
          pairs.push_back({span(*a), span(*b), "no scalar that the loops change has two names"});
    // The test for interleaving divides, so it runs only when the cheap tests have failed.
    Expr all_apart = truth(true);
    for (const Pair &pair : pairs)
      all_apart = binary(Op::And, all_apart, are_apart(pair.a, pair.b));
    code_.if_then(unary(Op::Not, all_apart), [&] {
      for (const Pair &pair : pairs)
        code_.require(binary(Op::Or, are_apart(pair.a, pair.b), are_interleaved(pair.a, pair.b)),
                      pair.reason);
    });
  }

  // Nothing is proved of the tables themselves, so any written array counts against all of them.
  void require_tables_apart() {
    std::vector<FlatPart> parts;
    auto meets_a_table = [&](const auto &part) {
      return std::any_of(tables_.begin(), tables_.end(),
                         [&](int table) { return needs_test(part, table); });
    };
    for (int array : flat_)
      if (nest_.is_written(array) || meets_a_table(array))
        parts.push_back({span(array), nest_.is_written(array)});
    for (const HoistedLoad &hoisted : nest_.hoisted_loads)
      if (meets_a_table(hoisted)) parts.push_back({span(hoisted), hoisted.is_stored});
    auto is_written = [&](int array) { return nest_.is_written(array); };
    if (!parts.empty() || std::any_of(tables_.begin(), tables_.end(), is_written) ||
        has_masked_use_of_a_table())
      require_rows_apart(nest_, tables_, parts, code_);
  }

  // The walk also refuses rows whose pointers it would be unsafe to load.
  bool has_masked_use_of_a_table() const {
    for (int table : tables_)
      for (const Use &use : uses_of(nest_, table))
        if (!is_true(use.cell[0])) return true;
    return false;
  }

  const Nest &nest_;
  CodeBuilder &code_;
  std::vector<int> flat_, tables_;
  std::map<int, std::vector<Side>> sides_;
  std::map<int, Span> spans_;
};

void count_steps(const StepsAhead &ahead, const Expr &count, CodeBuilder &code) {
  std::vector<Expr> currents;
  for (const StepsAhead::Scalar &scalar : ahead.scalars) {
    currents.push_back(StepsAhead::current(currents.size(), scalar.first->type));
    code.assign(currents.back(), scalar.first);
  }
  code.assign(count, index_constant(0));
  Expr goes_on = code.variable("goes_on", ahead.goes_on);
  code.while_loop(goes_on, [&] {
    std::vector<Expr> nexts;
    nexts.reserve(currents.size());
    for (const StepsAhead::Scalar &scalar : ahead.scalars)
      nexts.push_back(code.variable("next", scalar.next));
    for (size_t scalar = 0; scalar < currents.size(); ++scalar)
      code.assign(currents[scalar], nexts[scalar]);
    code.assign(count, plus(count, 1));
    code.assign(goes_on,
                both(binary(Op::Less, count, index_constant(StepsAhead::most)), ahead.goes_on));
  });
}

} // namespace

void lower_entry(const Nest &nest, CodeBuilder &code) {
  for (const EntryStep &step : nest.entry)
    if (std::optional<StepsAhead> ahead = StepsAhead::of(step.value)) {
      count_steps(*ahead, symbol(index_type, step.name), code);
    } else if (!step.name.empty()) {
      code.assign(symbol(step.value->type, step.name), step.value);
    } else if (is_for_every_row(step.value)) {
      code.assign(each_row(), index_constant(0));
      code.count_up(each_row(), binary(Op::Sub, step.value[1], index_constant(1)), 1,
                    [&] { code.require(step.value[2], step.reason); });
    } else {
      code.require(step.value, step.reason);
    }
}

void require_no_overlap(const Nest &nest, CodeBuilder &code) { OverlapGuard(nest, code).run(); }

void require_premises(const Nest &nest, CodeBuilder &code) {
  for (const Premise &premise : nest.premises)
    for_each_value(nest, {premise.counters, premise.points, premise.test}, code,
                   [&](const Expr &holds) { code.require(holds, describe(nest, premise.test)); });
}

Expr footprint_bytes(const Nest &nest, CodeBuilder &code) {
  auto capped = [](const Expr &count) {
    return binary(Op::Min, count, index_constant(int64_t{1} << 31));
  };
  Expr total = index_constant(0);
  for (int array : used_memory(nest)) {
    std::vector<Use> uses = uses_of(nest, array);
    Bytes fields = fields_of(uses);
    Expr cells = index_constant(1);
    for (const Side &side : sides_of(nest, array, uses)) {
      Expr count = binary(Op::Add, side.extent.spread, index_constant(1));
      cells = capped(binary(Op::Mul, cells, capped(binary(Op::Max, count, index_constant(0)))));
    }
    Expr cell_bytes =
        binary(Op::Min, binary(Op::Sub, fields.end, fields.first), index_constant(1 << 16));
    total = binary(Op::Add, total, binary(Op::Mul, cells, cell_bytes));
  }
  return code.variable("footprint", total);
}

} // namespace looptile

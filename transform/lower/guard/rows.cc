#include "transform/lower/guard/rows.h"

#include "transform/lower/address.h"
#include "transform/lower/guard/gather.h"

#include <algorithm>
#include <numeric>

namespace looptile {
namespace {

// The rows that one use reaches: those whose subscripts are origin + step * x, for x in `points`.
struct RowSet {
  std::vector<Affine> origins;
  std::vector<int64_t> steps;
  Polyhedron points; // over the parameters and the names of the subscripts, which stand for x

  bool has_lattice_of(const RowSet &other) const {
    return origins == other.origins && steps == other.steps;
  }
};

// Walks the tables of one array. It loads a row pointer only where the original does.
class TableWalk {
public:
  // Gets each table and each row, with the number of row pointers that led to it.
  using Visitor = std::function<void(const Span &, size_t level, bool is_written)>;

  TableWalk(const Nest &nest, int array, CodeBuilder &code)
      : nest_(nest), array_(nest.arrays[array]), is_written_(nest.is_written(array)),
        uses_(uses_of(nest, array)), code_(code), cell_(reach_of(nest, uses_, code)) {}

  size_t levels() const {
    return 1 + std::count_if(array_.dimensions.begin(), array_.dimensions.end(),
                             [](const Dimension &dimension) { return dimension.has_own_rows(); });
  }
  bool is_written_at(size_t level) const { return is_written_ && level + 1 == levels(); }

  void run(const Visitor &visitor) { enter(array_.base, {}, 0, visitor); }

private:
  void enter(const Expr &pointer, const std::vector<std::string> &outer, size_t level,
             const Visitor &visitor) {
    std::vector<Side> sides;
    std::optional<int64_t> row_pointer;
    for (size_t d = outer.size(); d < array_.dimensions.size() && !row_pointer; d++) {
      sides.push_back({extent_of(nest_, uses_, d, outer), array_.dimensions[d].stride});
      row_pointer = array_.dimensions[d].row_pointer;
      if (array_.dimensions[d].square)
        return for_each_entry(pointer, sides, outer, [&](auto &linear, auto &names) {
          const Expr row = past_square(linear, array_.dimensions[d], symbol(index_type, names[d]));
          enter(code_.variable("row", row), names, level + 1, visitor);
        });
    }
    Bytes cell = cell_;
    if (row_pointer)
      cell = {index_constant(*row_pointer),
              index_constant(*row_pointer + nest_.pointer_type().bytes())};
    Span span = span_of(nest_, pointer, sides, cell, code_);
    if (is_written_at(level))
      code_.require(cells_are_distinct(sides, fields_of(uses_)),
                    "the elements of " + array_.name + " are distinct");
    visitor(span, level, is_written_at(level));
    if (!row_pointer) return;
    for_each_entry(offset(pointer, cell.first), sides, outer, [&](auto &entry, auto &names) {
      enter(code_.variable("row", load(nest_.pointer_type(), entry)), names, level + 1, visitor);
    });
  }

  void
  for_each_entry(const Expr &entry, std::vector<Side> sides, std::vector<std::string> names,
                 const std::function<void(const Expr &, const std::vector<std::string> &)> &body) {
    if (sides.empty()) return code_.if_then(is_reached(names), [&] { body(entry, names); });
    Side side = sides.front();
    sides.erase(sides.begin());
    Expr subscript = code_.variable("subscript", side.extent.low);
    Expr last = code_.variable("last", side.extent.high);
    code_.require(both(binary(Op::LessEqual, index_constant(-parameter_limit), subscript),
                       binary(Op::LessEqual, last, index_constant(parameter_limit))),
                  "each table fits the address space");
    names.push_back(subscript->name);
    code_.count_up(subscript, last, 1, [&] {
      for_each_entry(offset(entry, binary(Op::Mul, subscript, side.stride)), sides, names, body);
    });
  }

  RowSet rows_of(const Use &use, const std::vector<std::string> &names) const {
    Names counters = nest_.counter_set(*use.statement);
    RowSet rows;
    Polyhedron graph = use.statement->domain;
    for (size_t d = 0; d < names.size(); d++) {
      const Affine &subscript = use.cell->access.subscripts[d];
      Affine origin = subscript;
      int64_t step = 0;
      for (const std::string &counter : counters) {
        step = std::gcd(step, subscript.coefficient(counter));
        origin = origin.without(counter);
      }
      rows.steps.push_back(std::max<int64_t>(step, 1));
      rows.origins.push_back(step > 1 ? origin : 0);
      graph.add_equal(Affine::symbol(names[d]),
                      (subscript - rows.origins[d]).floor_divided(rows.steps[d]));
    }
    auto points = graph.projection(counters);
    if (!points)
      refuse(use, "the rows of " + array_.name + " that it uses follow no simple pattern");
    rows.points = points->given(nest_.context);
    return rows;
  }

  // Whether the original loads the row pointer at these subscripts.
  Expr is_reached(const std::vector<std::string> &names) const {
    std::vector<Use> masked_last = uses_;
    std::stable_partition(masked_last.begin(), masked_last.end(),
                          [](const Use &use) { return is_true(use.cell[0]); });
    std::vector<RowSet> kept;
    Expr reached = truth(false);
    for (const Use &use : masked_last) {
      RowSet rows = rows_of(use, names);
      std::vector<Polyhedron> alike;
      for (const RowSet &known : kept)
        if (known.has_lattice_of(rows)) alike.push_back(known.points);
      if ((rows.points & nest_.context).is_covered_by(alike)) continue;
      if (!is_true(use.cell[0]))
        refuse(use, "a row of " + array_.name + " is used only under a condition on data");
      reached = binary(Op::Or, reached, contains(rows, names));
      kept.push_back(std::move(rows));
    }
    return reached;
  }

  Expr contains(const RowSet &rows, const std::vector<std::string> &names) const {
    Expr inside = is_inside(rows.points);
    for (size_t d = 0; d < names.size(); d++) {
      if (rows.steps[d] == 1) continue;
      Expr subscript = symbol(index_type, names[d]), step = index_constant(rows.steps[d]);
      Expr from_origin = binary(Op::Sub, subscript, to_expr(rows.origins[d]));
      Expr x = binary(Op::FloorDiv, from_origin, step);
      inside = rewrite(inside, [&](const Expr &node) { return node == subscript ? x : node; });
      inside = both(inside, binary(Op::Equal, binary(Op::Mul, x, step), from_origin));
    }
    return inside;
  }

  [[noreturn]] static void refuse(const Use &use, const std::string &reason) {
    throw Refusal{Cause::RowTable, reason, "keep the rows in one flat array", use.statement->where};
  }

  const Nest &nest_;
  const Array &array_;
  bool is_written_;
  std::vector<Use> uses_;
  CodeBuilder &code_;
  Bytes cell_;
};

// The hull of the spans at one level of an array, so far.
struct RunningHull {
  Expr low, high;
  bool is_written;

  // Clears `simple` unless a written span lies wholly to one side of all before it.
  void take(const Span &span, const Expr &simple, CodeBuilder &code) const {
    Expr start = as_number(span.start);
    Expr end = binary(Op::Add, start, convert(start->type, span.length));
    Expr in_order = binary(Op::LessEqual, start, end);
    if (is_written)
      in_order = both(in_order, binary(Op::Or, binary(Op::LessEqual, high, start),
                                       binary(Op::LessEqual, end, low)));
    code.assign(simple, both(simple, in_order));
    code.assign(low, binary(Op::Min, low, start));
    code.assign(high, binary(Op::Max, high, end));
  }
};

// The Requires of a walk have passed by the time it runs again.
Block without_requirements(Block block) {
  auto is_requirement = [](const Instruction &any) { return any.kind == Instruction::Require; };
  block.erase(std::remove_if(block.begin(), block.end(), is_requirement), block.end());
  for (Instruction &instruction : block) {
    instruction.body = without_requirements(std::move(instruction.body));
    instruction.otherwise = without_requirements(std::move(instruction.otherwise));
  }
  return block;
}

} // namespace

bool is_row_table(const Array &array) {
  return std::any_of(array.dimensions.begin(), array.dimensions.end(),
                     [](const Dimension &dimension) { return dimension.has_own_rows(); });
}

void require_rows_apart(const Nest &nest, const std::vector<int> &tables,
                        const std::vector<FlatPart> &flat_parts, CodeBuilder &code) {
  Type number{Type::Unsigned, nest.semantics.pointer_bits};
  Expr simple = code.variable("simple", truth(true));
  Expr count = code.variable("spans", index_constant(static_cast<int64_t>(flat_parts.size())));
  std::vector<RunningHull> hulls;
  auto add_hull = [&](bool is_written) {
    hulls.push_back({code.variable("low", constant(number, -1)),
                     code.variable("high", constant(number, 0)), is_written});
  };
  std::vector<TableWalk> walks;
  for (int array : tables) {
    TableWalk &walk = walks.emplace_back(nest, array, code);
    size_t first = hulls.size();
    for (size_t level = 0; level < walk.levels(); level++) add_hull(walk.is_written_at(level));
    walk.run([&](const Span &span, size_t level, bool) {
      hulls[first + level].take(span, simple, code);
      code.assign(count, binary(Op::Add, count, index_constant(1)));
    });
  }
  size_t table_hulls = hulls.size();
  for (const FlatPart &part : flat_parts) {
    add_hull(part.is_written);
    hulls.back().take(part.span, simple, code);
  }

  Expr settled = simple;
  for (size_t a = 0; a < table_hulls; a++)
    for (size_t b = a + 1; b < hulls.size(); b++)
      if (hulls[a].is_written || hulls[b].is_written)
        settled = both(settled, binary(Op::Or, binary(Op::LessEqual, hulls[a].high, hulls[b].low),
                                       binary(Op::LessEqual, hulls[b].high, hulls[a].low)));
  auto list = [&](const SpanSink &sink) {
    for (TableWalk &walk : walks)
      code.add(without_requirements(code.capture([&] {
        walk.run([&](const Span &span, size_t, bool is_written) { sink(span, is_written); });
      })));
    for (const FlatPart &part : flat_parts) sink(part.span, part.is_written);
  };
  code.if_then(unary(Op::Not, settled), [&] {
    require_disjoint(nest, count, list, "written rows overlap nothing else", code);
  });
}

} // namespace looptile

#include "transform/lower/privates.h"

#include "analysis/poly/shadows.h"
#include "transform/lower/bounds.h"
#include "transform/lower/tile/promoted_cells.h"

#include <algorithm>

namespace looptile {
namespace {

constexpr int64_t most_stack_bytes = 2048;
// A larger constant extent is likely to be only the limit of a parameter's type.
constexpr int64_t most_constant_extent = int64_t{1} << 20;

struct Reference {
  const Piece *piece;
  Expr cell;
};

std::vector<Reference> references_to(const Scope &scope, int array) {
  std::vector<Reference> references;
  for (const Piece &piece : scope.pieces)
    for (const Expr &cell : piece.cells())
      if (cell->access.array == array) references.push_back({&piece, cell});
  return references;
}

// Whether `step` may run the two references to one cell in different parts.
bool are_parted(const Scope &scope, const Step &step, const Reference &a, const Reference &b) {
  auto meet = [&](const std::function<Polyhedron(const Piece &)> &where) {
    return may_meet(scope, *a.piece, a.cell, *b.piece, b.cell, where);
  };
  if (step.iterates())
    return meet([&](const Piece &twin) {
      return Polyhedron{twin.axes.at(step.axis) - a.piece->axes.at(step.axis) - 1};
    });
  if (step.kind == Step::Sequence)
    return std::any_of(step.children.begin(), step.children.end(), [&](const Step &child) {
      std::set<int> inside = statements_of(child);
      return inside.count(a.piece->statement) && !inside.count(b.piece->statement) && meet({});
    });
  const std::vector<Affine> &tests = step.condition.constraints();
  return std::any_of(tests.begin(), tests.end(), [&](const Affine &test) {
    return meet([&](const Piece &twin) {
      return condition_for(scope, *a.piece, step.condition) &
             condition_for(scope, twin, {violated(test)});
    });
  });
}

// The most by which `form` differs between two references in one run of the scope, plus one.
std::optional<int64_t> spread_of(const Scope &scope, const std::vector<Reference> &references,
                                 const std::function<Affine(const Piece &, const Expr &)> &form) {
  int64_t spread = 1;
  std::set<std::pair<const Piece *, Affine>> seen;
  std::vector<Reference> distinct;
  for (const Reference &r : references)
    if (seen.emplace(r.piece, form(*r.piece, r.cell)).second) distinct.push_back(r);
  for (const Reference &a : distinct)
    for (const Reference &b : distinct) {
      Piece twin = scope.twin(*b.piece);
      Polyhedron pairs = scope.known & a.piece->domain & twin.domain;
      std::optional<int64_t> most = pairs.maximum(form(twin, b.cell) - form(*a.piece, a.cell));
      if (most ? *most >= most_constant_extent : !pairs.is_empty()) return std::nullopt;
      spread = std::max(spread, most.value_or(0) + 1);
    }
  return spread;
}

class Layout {
public:
  Layout(Lowering &lowering, const Scope &scope, const Step &step, int array)
      : lowering_(lowering), scope_(scope), step_(step), array_(array),
        references_(references_to(scope, array)) {
    int64_t cell_bytes = 1;
    for (const Reference &r : references_)
      cell_bytes = std::max(cell_bytes, r.cell->access.field + r.cell->type.bytes());
    bytes = index_constant(cell_bytes);
    buffer.dimensions.resize(references_.front().cell->access.subscripts.size());
    if (buffer.dimensions.empty()) return;
    row_ = row_dimension();
    add_dimension(row_);
    for (size_t d = buffer.dimensions.size(); d-- > 0;)
      if (d != row_) add_dimension(d);
  }

  Buffer buffer;
  Expr bytes;

private:
  // The last, unless the vectors of the deepest statement run along another one.
  size_t row_dimension() const {
    const Reference &deepest =
        *std::max_element(references_.begin(), references_.end(), [](auto &a, auto &b) {
          return a.piece->open.size() < b.piece->open.size();
        });
    std::optional<Affine> along;
    visit(step_, [&](const Step &inner) {
      if (inner.lanes > 1 && deepest.piece->axes.count(inner.axis) &&
          statements_of(inner).count(deepest.piece->statement))
        along = deepest.piece->axes.at(inner.axis).linear_part();
    });
    std::vector<Affine> forms = deepest.piece->subscripts(deepest.cell);
    for (size_t d = forms.size(); along && !along->is_constant() && d-- > 0;)
      if (forms[d].linear_part() == *along) return d;
    return forms.size() - 1;
  }

  auto subscripts(size_t d) const {
    return [this, d](const Piece &piece) {
      std::vector<Affine> forms;
      for (const Expr &cell : piece.cells())
        if (cell->access.array == array_) forms.push_back(piece.subscripts(cell)[d]);
      return forms;
    };
  }

  // How many rows are alive at once, where the step slides along this dimension.
  int64_t period_of(size_t d) const {
    if (!step_.iterates() || d == row_) return 0;
    auto lag = spread_of(scope_, references_, [&](const Piece &piece, const Expr &cell) {
      return piece.subscripts(cell)[d] - piece.axes.at(step_.axis);
    });
    int64_t period = lag ? 1 : 0;
    while (lag && period < *lag + step_.width() - 1) period *= 2;
    return period;
  }

  // Every subscript of the whole nest, in terms of parameters alone: memory is taken before any
  // loop runs.
  Range widest_range(size_t d) const {
    Scope whole;
    whole.known = lowering_.nest.context;
    for (const Statement &statement : lowering_.nest.statements)
      whole.pieces.push_back(Piece::of(0, statement, lowering_.nest.counters(statement)));
    return hull_of(whole, "#", subscripts(d));
  }

  // Sets the dimension's origin or period, and returns its extent.
  Expr extent_of(size_t d) {
    Buffer::Dimension &dimension = buffer.dimensions[d];
    std::optional<int64_t> spread =
        spread_of(scope_, references_,
                  [&](const Piece &piece, const Expr &cell) { return piece.subscripts(cell)[d]; });
    if (spread == 1) {
      dimension.stride = index_constant(0);
      return index_constant(1);
    }
    if (Expr least = spread ? least_subscript(d) : Expr()) {
      dimension.origin = lowering_.name_for("origin", least);
      return index_constant(*spread);
    }
    dimension.period = period_of(d);
    if (dimension.period != 0) return index_constant(dimension.period);
    Range all = widest_range(d);
    dimension.origin = lowering_.name_for("origin", all.low);
    return binary(Op::Add, binary(Op::Max, binary(Op::Sub, all.high, all.low), index_constant(0)),
                  index_constant(1));
  }

  void add_dimension(size_t d) {
    buffer.dimensions[d].stride = bytes;
    Expr extent = extent_of(d);
    Expr overflows = binary(Op::MulOverflows, bytes, extent);
    bytes = binary(Op::Mul, bytes, extent);
    Expr fits = binary(Op::And, unary(Op::Not, overflows),
                       binary(Op::LessEqual, bytes, index_constant(parameter_limit)));
    lowering_.heap_fits = binary(Op::And, lowering_.heap_fits, fits);
  }

  // The least subscript in use, or null if that is not known exactly. Anything lower, as from a
  // piece that does not run this time, could push the others out of a buffer as large as their
  // spread.
  Expr least_subscript(size_t d) const {
    Expr least = index_constant(parameter_limit * coefficient_limit);
    std::set<Expr> lows;
    for (const Reference &r : references_) {
      Names removed = scope_.offsets();
      removed.insert(r.piece->open.begin(), r.piece->open.end());
      std::optional<Polyhedron> values =
          quick_projection((r.piece->domain & scope_.known)
                               .add_equal(Affine::symbol("#"), r.piece->subscripts(r.cell)[d]),
                           removed);
      if (values && values->is_empty()) continue;
      Range own = values ? range_of(values->given(scope_.known), "#") : Range();
      if (!own.low || !own.high) return {};
      Expr runs = binary(Op::And, own.is_entered, binary(Op::LessEqual, own.low, own.high));
      least = binary(Op::Min, least, select(runs, own.low, least));
      lows.insert(own.low);
    }
    return lows.size() == 1 ? *lows.begin() : least;
  }

  Lowering &lowering_;
  const Scope &scope_;
  const Step &step_;
  int array_;
  std::vector<Reference> references_;
  size_t row_ = 0; // the dimension along which cells are consecutive
};

bool uses_symbol(const Block &block, const Expr &symbol) {
  bool found = false;
  visit(block, [&](const Instruction &instruction) {
    for (const Expr &root : {instruction.value, instruction.pointer, instruction.condition})
      visit(root, [&](const Expr &node) { found |= node == symbol; });
  });
  return found;
}

} // namespace

Polyhedron condition_for(const Scope &scope, const Piece &piece, const Polyhedron &condition) {
  Affine::Substitution values = scope.ends;
  values.insert(piece.axes.begin(), piece.axes.end());
  return condition.substituted(values);
}

std::set<int> privates_to_place(const Lowering &lowering, const Scope &scope, const Step &step) {
  std::set<int> seen, placed;
  if (step.kind == Step::Define) return placed;
  for (const Piece &piece : scope.pieces) {
    int array = piece.target->access.array;
    if (lowering.nest.arrays[array].kind != Array::Private || scope.buffers.count(array) ||
        step.kind == Step::Pack || !seen.insert(array).second)
      continue;
    std::vector<Reference> references = references_to(scope, array);
    bool is_parted = step.kind == Step::Run;
    for (const Reference &a : references)
      for (const Reference &b : references)
        is_parted = is_parted || ((a.cell == a.piece->target || b.cell == b.piece->target) &&
                                  are_parted(scope, step, a, b));
    if (is_parted) placed.insert(array);
  }
  return placed;
}

void with_privates(Lowering &lowering, Scope &scope, const std::set<int> &arrays, const Step &step,
                   const CodeBuilder::Body &body) {
  if (arrays.empty()) return body();
  int array = *arrays.begin();
  Layout layout(lowering, scope, step, array);
  bool is_small = integer_value(layout.bytes).value_or(INT64_MAX) <= most_stack_bytes;
  Expr pointer = is_small ? lowering.code.fresh(lowering.nest.pointer_type(), "local")
                          : lowering.reserve(scope, layout.bytes);
  layout.buffer.pointer = pointer;
  scope.buffers[array] = layout.buffer;
  Block inside = lowering.code.capture([&] {
    with_privates(lowering, scope, {std::next(arrays.begin()), arrays.end()}, step, body);
  });
  if (is_small && uses_symbol(inside, pointer))
    return lowering.code.add(
        {Instruction::Local, pointer->name, layout.bytes, {}, {}, std::move(inside)});
  lowering.code.add(std::move(inside));
}

} // namespace looptile

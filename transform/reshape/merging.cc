#include "transform/reshape/merging.h"

#include "transform/reshape/support/edit.h"
#include "transform/reshape/support/instances.h"
#include "transform/reshape/support/invariants.h"
#include "transform/reshape/support/views.h"

#include <algorithm>

namespace looptile {
namespace {

// An innermost loop up to this length spends much of its time in partial vectors.
constexpr int64_t longest_short_loop = 32;

struct Range {
  std::string counter;
  Affine first, count; // over parameters
};

// How the dimension `outer` of an array goes into `inner`. References that agree on this agree on
// the new subscript of each cell.
struct Fold {
  size_t outer, inner;
  Affine first_row;    // the outer subscript in the first iteration
  int64_t row_step;    // what an outer iteration adds to it
  Affine row_length;   // what the whole inner loop adds to the inner subscript
  Affine first_column; // of a Private array, the inner subscript in the first iteration

  auto key() const { return std::tie(outer, inner, first_row, row_step, row_length, first_column); }
  bool operator==(const Fold &other) const { return key() == other.key(); }
};

// Two loops that can merge, as far as their own statements go.
struct LoopPair {
  LoopBody body; // of the outer
  Range outer, inner;
  std::map<int, Fold> folds = {};      // by array
  std::vector<Expr> requirements = {}; // on strides
  bool is_guess = false;               // rows with gaps fail them

  bool moves(const Affine &form) const {
    return form.mentions(outer.counter) || form.mentions(inner.counter);
  }
  bool moves(const Expr &cell) const {
    const std::vector<Affine> &subscripts = cell->access.subscripts;
    return std::any_of(subscripts.begin(), subscripts.end(),
                       [&](const Affine &form) { return moves(form); });
  }
  Affine at_start(const Affine &form) const {
    return form.substituted({{outer.counter, outer.first}, {inner.counter, inner.first}});
  }
  Polyhedron not_empty() const { return {outer.count - 1, inner.count - 1}; }
};

bool is_invariant(const Nest &nest, const Affine &form) {
  return std::all_of(form.terms().begin(), form.terms().end(),
                     [&](const auto &term) { return nest.parameters.count(term.first); });
}

// The range of the loop at `level`, if all of the body's statements have it for fixed bounds.
std::optional<Range> range_of(const Nest &nest, const LoopBody &body, size_t level) {
  const std::vector<int> &loops = nest.statements[body.first].loops;
  if (loops.size() <= level) return std::nullopt;
  const std::string &counter = nest.loops[loops[level]].counter;
  std::map<int64_t, Affine> ends; // by the counter's sign
  for (int s = body.first; s < body.end; s++) {
    const Statement &statement = nest.statements[s];
    if (shared_depth(statement, nest.statements[body.first]) <= level) return std::nullopt;
    for (const Affine &constraint : statement.domain.constraints()) {
      int64_t sign = constraint.coefficient(counter);
      if (sign == 0) continue;
      Affine end = constraint.without(counter) * -sign;
      if (std::abs(sign) != 1 || !is_invariant(nest, end) ||
          ends.emplace(sign, end).first->second != end)
        return std::nullopt;
    }
  }
  if (ends.size() != 2) return std::nullopt;
  return Range{counter, ends[1], ends[-1] - ends[1] + 1};
}

// Fortran takes max(extent, 0) for every stride. This is the stride of an array that is not empty.
Expr without_clamps(const Nest &nest, const Expr &stride) {
  return rewrite(stride, [&](const Expr &node) {
    if (node->op == Op::Max && integer_value(node[1]) == 0) return node[0];
    Expr definition = node->op == Op::Symbol ? definition_of(nest, node->name) : Expr();
    bool is_product = definition && (definition->op == Op::Max || definition->op == Op::Mul);
    return is_product ? without_clamps(nest, definition) : node;
  });
}

class PairFinder {
public:
  PairFinder(const Nest &nest, bool may_guess) : nest_(nest), may_guess_(may_guess) {}

  std::optional<LoopPair> at(const LoopBody &body) const {
    auto outer = range_of(nest_, body, body.level), inner = range_of(nest_, body, body.level + 1);
    if (!outer || !inner) return std::nullopt;
    LoopPair pair{body, *outer, *inner};
    bool fits = true;
    for (int s = body.first; s < body.end; s++)
      for (const Expr &root : {nest_.statements[s].target, nest_.statements[s].value})
        visit(root, [&](const Expr &node) {
          if (node->op == Op::Symbol) fits = fits && !pair.moves(Affine::symbol(node->name));
          if (node->op == Op::Cell && pair.moves(node)) fits = fits && add_reference(pair, node);
        });
    if (!fits || (nest_.context & pair.not_empty()).is_empty()) return std::nullopt;
    return pair;
  }

private:
  static std::optional<size_t> sole_dimension(const Expr &cell, const std::string &counter) {
    std::optional<size_t> found;
    for (size_t d = 0; d < cell->access.subscripts.size(); d++) {
      if (!cell->access.subscripts[d].mentions(counter)) continue;
      if (found) return std::nullopt;
      found = d;
    }
    return found;
  }

  bool add_reference(LoopPair &pair, const Expr &cell) const {
    auto outer = sole_dimension(cell, pair.outer.counter),
         inner = sole_dimension(cell, pair.inner.counter);
    const Array &array = nest_.array_of(cell);
    if (!outer || !inner || has_own_rows(array)) return false;
    const Affine &row = cell->access.subscripts[*outer], &column = cell->access.subscripts[*inner];
    int64_t column_step = column.coefficient(pair.inner.counter);
    Fold fold{*outer,
              *inner,
              pair.at_start(row),
              row.coefficient(pair.outer.counter),
              pair.inner.count * column_step,
              0};
    if (*outer == *inner) return fold.row_length == fold.row_step;
    if (array.kind == Array::Private) {
      fold.first_column = pair.at_start(column);
      if (fold.row_step != 1 || column_step != 1) return false;
    }
    if (!is_invariant(nest_, fold.first_row) || !is_invariant(nest_, fold.first_column))
      return false;
    auto [known, is_new] = pair.folds.emplace(cell->access.array, fold);
    if (!is_new) return known->second == fold;
    return array.kind == Array::Private || strides_fit(pair, array, fold);
  }

  bool strides_fit(LoopPair &pair, const Array &array, const Fold &fold) const {
    Expr step = times(array.dimensions[fold.outer].stride, fold.row_step),
         row = times(array.dimensions[fold.inner].stride, to_expr(fold.row_length));
    Polyhedron known = nest_.context & pair.not_empty();
    auto step_bytes = expanded(nest_, step, known), row_bytes = expanded(nest_, row, known);
    if (!step_bytes || !row_bytes) return false;
    if (*step_bytes == *row_bytes) return true;
    pair.requirements.push_back(binary(Op::Equal, step, row));
    auto usual = expanded(nest_, without_clamps(nest_, binary(Op::Sub, step, row)), known);
    if (usual && usual->is_zero()) return true;
    pair.is_guess = true;
    // A loop over `n - 2` elements leaves out the ends of its rows.
    const Affine &length = pair.inner.count;
    if (!may_guess_ || (length.terms().size() == 1 && length.constant() != 0)) return false;
    auto is_free = [&](const std::string &name) {
      Expr definition = definition_of(nest_, name);
      return !nest_.parameters.count(name) && !row_bytes->symbols().count(name) &&
             !(definition && definition->op == Op::Max);
    };
    return step_bytes->mentions(is_free);
  }

  const Nest &nest_;
  bool may_guess_;
};

// Long innermost loops that use each element once already run in whole vectors.
bool gains(const Nest &nest, const LoopPair &pair) {
  if (pair.inner.count.is_constant() && pair.inner.count.constant() <= longest_short_loop)
    return true;
  for (int s = pair.body.first; s < pair.body.end; s++) {
    const Statement &statement = nest.statements[s];
    if (statement.loops.size() > pair.body.level + 2) return true;
    std::vector<std::string> counters = nest.counters(statement);
    for (const Expr &cell : statement.cells()) {
      auto moves = [&](const std::string &counter) { return mentions(cell, counter); };
      if (pair.moves(cell) && !std::all_of(counters.begin(), counters.end(), moves)) return true;
    }
  }
  return false;
}

// The pairs that must merge along with `seed`, so that each written array keeps one shape. Empty
// where some reference cannot follow.
std::vector<const LoopPair *> group_of(const Nest &nest, const std::vector<LoopPair> &pairs,
                                       const LoopPair &seed) {
  std::vector<const LoopPair *> group{&seed};
  auto follows = [&](const Reference &reference, const Fold &fold) {
    for (const LoopPair &pair : pairs) {
      auto own = pair.folds.find(reference.cell->access.array);
      if (!pair.body.holds(reference.statement) || own == pair.folds.end() ||
          !(own->second == fold) ||
          !reference.cell->access.subscripts[fold.outer].mentions(pair.outer.counter) ||
          !reference.cell->access.subscripts[fold.inner].mentions(pair.inner.counter))
        continue;
      for (const LoopPair *member : group)
        if (member->body.holds(pair.body.first) || pair.body.holds(member->body.first))
          return member == &pair;
      group.push_back(&pair);
      return true;
    }
    return false;
  };
  for (size_t next = 0; next < group.size(); next++)
    for (const auto &[array, fold] : group[next]->folds)
      if (nest.is_written(array))
        for (const Reference &reference : references_to(nest, array))
          if (!follows(reference, fold)) return {};
  return group;
}

class Merger {
public:
  explicit Merger(Nest &nest) : nest_(nest) {}

  void merge(const std::vector<const LoopPair *> &group) {
    for (const LoopPair *pair : group) merge(*pair);
    for (const auto &[array, view] : views_) pass_on_name(nest_, array, view);
  }

private:
  void merge(const LoopPair &pair) {
    Polyhedron untested = pair.not_empty().given(nest_.context);
    for (const Affine &constraint : untested.constraints())
      require_on_entry(nest_, is_nonnegative(constraint), "no loop is empty");
    nest_.context &= untested;
    for (const Expr &requirement : pair.requirements)
      require_on_entry(nest_, requirement, "the rows of merged loops have no gaps");
    for (const auto &[array, fold] : pair.folds)
      if (!is_moved(array)) views_[array] = folded(array, fold);

    Location where = nest_.loops[pair.body.loop].where;
    int loop = add_loop(nest_, pair.outer.counter + "_" + pair.inner.counter, where);
    Affine counter = Affine::symbol(nest_.loops[loop].counter);
    Affine count = product(pair, nest_.loops[loop].counter + "_count");
    for (int s = pair.body.first; s < pair.body.end; s++) {
      Statement &statement = nest_.statements[s];
      Polyhedron domain{counter, count - 1 - counter};
      for (const Affine &constraint : statement.domain.constraints())
        if (!pair.moves(constraint)) domain.add(constraint);
      statement.domain = domain;
      auto place = statement.loops.begin() + static_cast<int>(pair.body.level);
      *statement.loops.erase(place) = loop;
      rewrite_cells(statement, [&](const Expr &cell) {
        return pair.moves(cell) ? with_access(cell, merged(pair, cell->access, counter)) : cell;
      });
    }
  }

  // Whether an earlier pair of the group has made the one view of a written array.
  bool is_moved(int array) const {
    return views_.count(array) && (nest_.is_written(array) || nest_.is_written(views_.at(array)));
  }

  int folded(int array, const Fold &fold) {
    Array view = nest_.arrays[array];
    if (view.kind == Array::Memory) {
      Expr skipped = times(view.dimensions[fold.outer].stride, to_expr(fold.first_row));
      view.base = define_on_entry(nest_, view.name, offset(view.base, skipped));
    }
    view.dimensions.erase(view.dimensions.begin() + static_cast<int>(fold.outer));
    return add_view(nest_, array, std::move(view));
  }

  Access merged(const LoopPair &pair, Access access, const Affine &counter) const {
    std::optional<size_t> dropped;
    for (size_t d = 0; d < access.subscripts.size(); d++) {
      Affine &subscript = access.subscripts[d];
      int64_t step = subscript.coefficient(pair.inner.counter);
      if (step == 0 && pair.moves(subscript)) dropped = d;
      subscript = pair.at_start(subscript) + counter * step;
    }
    if (!dropped) return access;
    const Fold &fold = pair.folds.at(access.array);
    access.subscripts[fold.inner] += -fold.first_column;
    access.subscripts.erase(access.subscripts.begin() + static_cast<int>(*dropped));
    access.array = views_.at(access.array);
    return access;
  }

  Affine product(const LoopPair &pair, const std::string &hint) {
    const Affine &rows = pair.outer.count, &length = pair.inner.count;
    if (std::optional<Affine> form = (Polynomial(rows) * Polynomial(length)).affine())
      if (is_within_limits(*form)) return *form;
    Expr a = to_expr(rows), b = to_expr(length);
    require_on_entry(nest_, unary(Op::Not, binary(Op::MulOverflows, a, b)),
                     hint + " does not overflow");
    Affine count = parameter_for(nest_, hint, times(a, b));
    nest_.context.add(count - rows).add(count - length);
    return count;
  }

  Nest &nest_;
  std::map<int, int> views_; // by array
};

// Inner pairs come first, so that the merged loop can merge again with the one around it.
bool merge_one_group(Nest &nest, bool may_guess, bool &has_guessed) {
  std::vector<LoopPair> pairs;
  for (const LoopBody &body : loop_bodies(nest))
    if (auto pair = PairFinder(nest, may_guess).at(body)) pairs.push_back(std::move(*pair));
  for (const LoopPair &seed : pairs) {
    if (!gains(nest, seed)) continue;
    std::vector<const LoopPair *> group = group_of(nest, pairs, seed);
    if (group.empty()) continue;
    for (const LoopPair *pair : group) has_guessed |= pair->is_guess;
    Merger(nest).merge(group);
    return true;
  }
  return false;
}

} // namespace

bool merge_loops(Nest &nest) {
  bool changed = false, has_guessed = false;
  // A rollback saves the arrays in the shapes in which they were lifted.
  while (!nest.early_exit && merge_one_group(nest, false, has_guessed)) changed = true;
  return changed;
}

bool flatten_loops(Nest &nest) {
  bool has_guessed = false;
  while (!nest.early_exit && merge_one_group(nest, true, has_guessed)) {
  }
  return has_guessed;
}

} // namespace looptile

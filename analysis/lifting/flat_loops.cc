// for (p = 0; p < m*n; p++) a[p] = b[p], or a memcpy, beside a[i*n+j]: as one loop it would run
// past the end of a row, so it becomes a loop over rows and a loop along each.
#include "analysis/lifting/draft.h"

#include <algorithm>

namespace looptile::lifting {
namespace {

constexpr int64_t shortest_constant_row = 8;

class FlatLoop {
public:
  FlatLoop(Attempt &attempt, Nest &nest, int loop)
      : attempt_(attempt), nest_(nest), loop_(loop), counter_(nest.loops[loop].counter) {
    for (Statement &statement : nest.statements)
      if (std::count(statement.loops.begin(), statement.loops.end(), loop))
        inside_.push_back(&statement);
  }

  // Whether it did. The loop goes on as the one over rows, which may split again.
  bool split() {
    if (inside_.empty() || !find_range() || !only_indexes_memory()) return false;
    std::optional<Polynomial> row = shortest_row();
    if (!row) return false;
    Entry &entry = attempt_.entry;
    Affine length = entry.linearised(*row), rows = entry.linearised(*exact_quotient(count_, *row));
    entry.require(length - 1, "rows are not empty");

    Names taken;
    for (const Statement *statement : inside_) taken.merge(nest_.counter_set(*statement));
    std::string column = entry.counter_name(counter_, taken);
    Polynomial place = Polynomial::symbol(counter_) * *row + Polynomial::symbol(column) + first_;
    nest_.loops.push_back({column, nest_.loops[loop_].where});
    for (Statement *statement : inside_) {
      auto after = std::find(statement->loops.begin(), statement->loops.end(), loop_) + 1;
      size_t depth = after - statement->loops.begin();
      statement->loops.insert(after, static_cast<int>(nest_.loops.size()) - 1);
      Polyhedron domain;
      for (const Affine &constraint : statement->domain.constraints())
        if (!constraint.mentions(counter_)) domain.add(constraint);
      statement->domain = domain.add_between(0, Affine::symbol(counter_), rows - 1)
                              .add_between(0, Affine::symbol(column), length - 1);
      statement->target = moved(statement->target, place, depth);
      statement->value = moved(statement->value, place, depth);
    }
    return true;
  }

private:
  bool find_range() {
    std::set<Affine> bounds;
    for (const Statement *statement : inside_)
      for (const Affine &constraint : statement->domain.constraints())
        if (constraint.mentions(counter_)) bounds.insert(constraint);
    Affine counter = Affine::symbol(counter_), low = *bounds.begin(), high = *bounds.rbegin();
    if (low.coefficient(counter_) < 0) std::swap(low, high);
    if (bounds.size() != 2 || !(low - counter).is_constant() || high.coefficient(counter_) != -1)
      return false;
    first_ = -low.constant();
    count_ = attempt_.entry.expanded(high + low + 1);
    return !count_.mentions([&](const std::string &name) { return attempt_.is_counter(name); });
  }

  bool only_indexes_memory() const {
    for (const Statement *statement : inside_)
      for (const Expr &cell : statement->cells()) {
        const Reference &reference = attempt_.references[cell->access.array];
        auto has_counter = [&](const Affine &subscript) { return subscript.mentions(counter_); };
        if ((reference.base && reference.base->op == Op::Cell) ||
            std::any_of(reference.subscripts.begin(), reference.subscripts.end(), has_counter))
          return false;
      }
    return true;
  }

  // The steps that other counters take in the same arrays, in this loop's steps.
  std::optional<Polynomial> shortest_row() const {
    std::optional<Polynomial> shortest;
    if (count_.degree() < 2 &&
        (!count_.is_constant() || count_.constant() < 2 * shortest_constant_row))
      return shortest;
    auto size = [](const Polynomial &row) { return std::pair(row.degree(), row.content()); };
    for (const Statement *statement : inside_)
      for (const Expr &cell : statement->cells()) {
        const Reference &flat = attempt_.references[cell->access.array];
        for (const Polynomial &step : steps_in_array(flat.base)) {
          std::optional<Polynomial> row = exact_quotient(step, flat.bytes.factor_of(counter_));
          if (!row || row->terms().rbegin()->second < 0 ||
              (row->is_constant() && row->constant() < shortest_constant_row) || *row == count_ ||
              !exact_quotient(count_, *row))
            continue;
          if (!shortest || size(*row) < size(*shortest)) shortest = row;
        }
      }
    return shortest;
  }

  std::set<Polynomial> steps_in_array(const Expr &base) const {
    std::set<Polynomial> steps;
    for (const Statement &statement : nest_.statements)
      for (const Expr &cell : statement.cells())
        if (const Reference &other = attempt_.references[cell->access.array];
            base && other.base == base)
          for (const std::string &counter : nest_.counters(statement))
            steps.insert(other.bytes.factor_of(counter));
    steps.erase(0);
    return steps;
  }

  Expr moved(const Expr &value, const Polynomial &place, size_t depth) const {
    return rewrite(value, [&](const Expr &node) {
      if (node->op == Op::Symbol && node->name == counter_) return attempt_.to_expr(place);
      if (node->op != Op::Cell) return node;
      Reference reference = attempt_.references[node->access.array];
      reference.bytes = reference.bytes.substituted(counter_, place);
      if (reference.depth >= depth) ++reference.depth;
      return cell(node->type, {attempt_.reference(reference), {}}, node[0], node[1]);
    });
  }

  Attempt &attempt_;
  Nest &nest_;
  int loop_;
  std::string counter_;
  std::vector<Statement *> inside_;
  int64_t first_ = 0;
  Polynomial count_;
};

} // namespace

void split_flat_loops(Attempt &attempt, Nest &nest) {
  auto count = static_cast<int>(nest.loops.size());
  for (int loop = nest.early_exit ? 1 : 0; loop < count; ++loop)
    for (size_t splits = 0; splits < most_depth && FlatLoop(attempt, nest, loop).split();) ++splits;
}

} // namespace looptile::lifting

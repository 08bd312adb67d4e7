#include "transform/reshape/zero_tests.h"

#include "transform/reshape/support/edit.h"
#include "transform/reshape/support/views.h"

#include <algorithm>

namespace looptile {
namespace {

// The x of `x != 0` or `!(x == 0)`.
Expr tested_by(const Expr &test) {
  bool is_negated = test->op == Op::Not;
  const Expr &comparison = is_negated ? test[0] : test;
  if (comparison->op != (is_negated ? Op::Equal : Op::NotEqual)) return {};
  Expr zero = constant(comparison[0]->type, 0);
  return comparison[1] == zero ? comparison[0] : comparison[0] == zero ? comparison[1] : Expr();
}

bool may_scan(const Nest &nest, const Expr &cell) {
  return cell && cell->op == Op::Cell && nest.array_of(cell).kind == Array::Memory &&
         !nest.is_written(cell->access.array) && is_true(cell[0]) && !is_gathered(cell);
}

void drop_zero_test(Nest &nest, Statement &statement) {
  Expr test = statement.target[0], cell = tested_by(test);
  std::vector<std::string> counters = nest.counters(statement);
  if (!may_scan(nest, cell) || counters.empty() || mentions(cell, counters.back())) return;
  auto passed = [&](const Expr &root) {
    Expr comparison = test->op == Op::Not ? test[0] : test;
    return rewrite(
        root, [&](const Expr &node) { return node == comparison ? truth(node == test) : node; });
  };
  Expr value = passed(statement.value);
  // A mere flag is likely to be zero somewhere.
  std::vector<Expr> operands = cells_of(value);
  if (!std::count(operands.begin(), operands.end(), cell)) return;

  Premise premise{test};
  Names others;
  for (const std::string &counter : counters)
    if (mentions(cell, counter))
      premise.counters.push_back(counter);
    else
      others.insert(counter);
  std::optional<Polyhedron> points = statement.domain.projection(others);
  if (!points) return;
  premise.points = *points;
  auto is_same = [&](const Premise &other) {
    return other.test == test && other.points == *points;
  };
  if (std::none_of(nest.premises.begin(), nest.premises.end(), is_same))
    nest.premises.push_back(std::move(premise));
  statement.target = passed(statement.target);
  statement.value = value;
}

} // namespace

Nest assuming_no_zeros(Nest nest) {
  // The guard would walk rows, and a speculated step would read cells, that may not be there.
  if (nest.early_exit || std::any_of(nest.arrays.begin(), nest.arrays.end(), has_own_rows))
    return nest;
  for (Statement &statement : nest.statements) drop_zero_test(nest, statement);
  return nest;
}

} // namespace looptile

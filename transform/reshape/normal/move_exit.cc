#include "transform/reshape/normal/rewrites.h"
#include "transform/reshape/support/edit.h"

#include <algorithm>

namespace looptile {

bool move_exit_test(Nest &nest) {
  Statement test = nest.statements.front();
  if (!nest.early_exit || test.target->access.array != nest.early_exit->leaves ||
      test.loops.size() != 1)
    return false;
  const std::string &counter = nest.loops[test.loops.front()].counter;
  Affine step = Affine::symbol(counter);
  auto is_variable = [&](const Expr &read) { return nest.array_of(read).kind == Array::Variable; };
  auto is_under_test = [&](const Statement &other) {
    return shared_depth(test, other) == 1 && (other.domain & nest.context).implies(test.domain);
  };
  std::vector<Expr> reads = test.reads();
  if (test.target->access.subscripts.front() != step || may_set_errno(test.value) ||
      !std::all_of(reads.begin(), reads.end(), is_variable) ||
      !std::all_of(nest.statements.begin(), nest.statements.end(), is_under_test))
    return false;
  test.target = substituted(test.target, {{counter, step + 1}});
  test.value = substituted(test.value, {{counter, step + 1}});
  nest.statements.erase(nest.statements.begin());
  nest.statements.push_back(test);
  return true;
}

} // namespace looptile

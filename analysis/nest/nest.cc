#include "analysis/nest/nest.h"

#include <algorithm>

namespace looptile {

std::vector<Expr> Statement::reads() const {
  std::vector<Expr> cells = cells_of(value);
  for (const Expr &operand : target->operands)
    for (const Expr &read : cells_of(operand))
      if (std::find(cells.begin(), cells.end(), read) == cells.end()) cells.push_back(read);
  return cells;
}

std::vector<Expr> Statement::cells() const {
  std::vector<Expr> all = reads();
  all.erase(std::remove(all.begin(), all.end(), target), all.end());
  all.insert(all.begin(), target);
  return all;
}

std::vector<std::string> Nest::counters(const Statement &statement) const {
  std::vector<std::string> names;
  for (int loop : statement.loops) names.push_back(loops[loop].counter);
  return names;
}

Names Nest::counter_set(const Statement &statement) const {
  std::vector<std::string> names = counters(statement);
  return {names.begin(), names.end()};
}

bool Nest::is_written(int array) const {
  return std::any_of(statements.begin(), statements.end(), [&](const Statement &statement) {
    return statement.target->access.array == array;
  });
}

size_t outermost_loops(const Nest &nest) {
  std::set<int> loops;
  for (const Statement &statement : nest.statements)
    if (!statement.loops.empty()) loops.insert(statement.loops.front());
  return loops.size();
}

size_t shared_depth(const Statement &a, const Statement &b) {
  return std::mismatch(a.loops.begin(), a.loops.end(), b.loops.begin(), b.loops.end()).first -
         a.loops.begin();
}

bool is_gathered(const Expr &cell) { return integer_value(cell[1]) != 0; }

} // namespace looptile

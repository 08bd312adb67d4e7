#include "analysis/lifting/paths.h"

#include "analysis/lifting/source.h"

#include <algorithm>

namespace looptile::lifting {
namespace {

constexpr size_t most_paths = 32;

Expr chosen(const Expr &test, const Expr &if_true, const Expr &if_false) {
  if (if_true->type.kind != Type::Bool || if_true == if_false)
    return select(test, if_true, if_false);
  if (integer_value(if_false))
    return is_true(if_false) ? binary(Op::Or, negated(test), if_true)
                             : binary(Op::And, test, if_true);
  if (integer_value(if_true))
    return is_true(if_true) ? binary(Op::Or, test, if_false)
                            : binary(Op::And, negated(test), if_false);
  return select(test, if_true, if_false);
}

} // namespace

Expr negated(const Expr &condition) {
  return condition->op == Op::Not ? condition[0] : unary(Op::Not, condition);
}

Paths Paths::after_branch(const Expr &test, bool outcome) const {
  Paths longer = *this;
  for (Path &path : longer.paths_) path.emplace_back(test, outcome);
  return longer;
}

void Paths::add(Path path) {
  if (!path.empty()) {
    Path sibling = path;
    sibling.back().second = !sibling.back().second;
    auto found = std::find(paths_.begin(), paths_.end(), sibling);
    if (found != paths_.end()) {
      paths_.erase(found);
      path.pop_back();
      return add(std::move(path));
    }
  }
  if (paths_.size() >= most_paths) throw too_large("paths through one loop", most_paths);
  paths_.push_back(std::move(path));
}

Paths &Paths::operator|=(const Paths &other) {
  for (const Path &path : other.paths_) add(path);
  return *this;
}

Expr Paths::condition() const {
  Expr any = truth(false);
  for (const Path &path : paths_) {
    Expr all = truth(true);
    for (const auto &[test, outcome] : path)
      all = binary(Op::And, all, outcome ? test : negated(test));
    any = binary(Op::Or, any, all);
  }
  return any;
}

// The paths are branches of one decision tree, which becomes a tree of selections.
Expr Paths::merged(const std::vector<std::pair<Paths, Expr>> &arrivals) {
  using Leaves = std::vector<std::pair<const Path *, Expr>>;
  std::function<Expr(const Leaves &, size_t)> tree = [&](const Leaves &leaves, size_t depth) {
    if (leaves.size() == 1) return leaves[0].second;
    Leaves sides[2];
    for (const auto &leaf : leaves) sides[leaf.first->at(depth).second ? 1 : 0].push_back(leaf);
    if (sides[0].empty() || sides[1].empty()) return tree(leaves, depth + 1);
    return chosen(leaves[0].first->at(depth).first, tree(sides[1], depth + 1),
                  tree(sides[0], depth + 1));
  };
  Leaves all;
  for (const auto &[ways, value] : arrivals)
    for (const Path &path : ways.paths_) all.emplace_back(&path, value);
  return tree(all, 0);
}

} // namespace looptile::lifting

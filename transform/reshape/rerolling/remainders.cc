#include "analysis/poly/budget.h"
#include "transform/reshape/rerolling/rerolling.h"
#include "transform/reshape/support/edit.h"
#include "transform/reshape/support/instances.h"

#include <algorithm>

namespace looptile {
namespace {

// Every order of this many loops is tried.
constexpr size_t most_own_loops = 5;

// GCC orders the operands of each copy by the numbers of their SSA names.
Expr with_sorted_operands(const Expr &root) {
  return rewrite(root, [](const Expr &node) {
    bool commutes = node->op == Op::Add || node->op == Op::Mul ||
                    (node->type.is_integer() && (node->op == Op::Min || node->op == Op::Max));
    return commutes && node[1] < node[0] ? with_operands(node, {node[1], node[0]}) : node;
  });
}

// The union of two disjoint sets, where that is convex.
std::optional<Polyhedron> joined(const Nest &nest, const Polyhedron &a, const Polyhedron &b) {
  if (!(nest.context & a & b).is_empty()) return std::nullopt;
  Polyhedron hull;
  for (const auto &[own, other] : {std::pair(&a, &b), std::pair(&b, &a)})
    for (const Affine &constraint : own->constraints())
      if ((nest.context & *other).implies(constraint)) hull.add(constraint);
  if (!(nest.context & hull).is_covered_by({a, b})) return std::nullopt;
  return hull.given(nest.context);
}

// Whether a diagonal of the target parts the two. They are then two triangles, each with a plan of
// its own, and not a loop and its remainder.
bool are_triangles(const Nest &nest, const Statement &main, const Polyhedron &other) {
  const std::vector<Affine> &subscripts = main.target->access.subscripts;
  const std::vector<Affine> &bounds = main.domain.constraints();
  return std::any_of(bounds.begin(), bounds.end(), [&](const Affine &bound) {
    auto is_bounded = [&](const Affine &subscript) {
      return subscript.terms().size() == 1 && bound.mentions(subscript.terms().front().first);
    };
    return std::count_if(subscripts.begin(), subscripts.end(), is_bounded) > 1 &&
           (nest.context & other).implies(-bound - 1);
  });
}

// Extends `main` by the instances of `rest`. Gives the counters of the first in terms of those of
// the second.
std::optional<Affine::Substitution> extend(const Nest &nest, Statement &main,
                                           const Statement &rest) {
  size_t shared = shared_depth(main, rest);
  if (main.target->access.array != rest.target->access.array ||
      main.loops.size() != rest.loops.size() || main.loops.size() > shared + most_own_loops ||
      main.value->op != rest.value->op || main.reads().size() != rest.reads().size())
    return std::nullopt;
  std::vector<std::string> names = nest.counters(main), others = nest.counters(rest);
  auto own = others.begin() + static_cast<int>(shared);
  std::sort(own, others.end());
  Expr value = with_sorted_operands(main.value);
  do {
    WorkBudget::spend(1);
    Affine::Substitution to_main, to_rest;
    for (size_t level = 0; level < names.size(); level++) {
      to_main[others[level]] = Affine::symbol(names[level]);
      to_rest[names[level]] = Affine::symbol(others[level]);
    }
    if (substituted(rest.target, to_main) != main.target ||
        with_sorted_operands(substituted(rest.value, to_main)) != value)
      continue;
    Polyhedron other = rest.domain.substituted(to_main);
    if (are_triangles(nest, main, other)) continue;
    if (auto domain = joined(nest, main.domain, other)) {
      main.domain = *domain;
      return to_rest;
    }
  } while (std::next_permutation(own, others.end()));
  return std::nullopt;
}

bool join_remainder(Nest &nest, const LoopBody &body) {
  if (body.first == 0) return false;
  std::vector<Statement> statements(nest.statements.begin(), nest.statements.begin() + body.first);
  std::map<int, Instance> moved;
  int main = body.first;
  for (int s = body.end - 1; s >= body.first; s--) {
    std::optional<Affine::Substitution> counters;
    while (!counters) {
      if (--main < 0 || shared_depth(statements[main], nest.statements[s]) < body.level)
        return false;
      counters = extend(nest, statements[main], nest.statements[s]);
    }
    moved.emplace(s, Instance{main, *counters, {}});
  }
  std::vector<Instance> images;
  for (int s = 0; s < statement_count(nest); s++) {
    images.push_back(body.holds(s) ? moved.at(s) : any_instance(nest, s));
    if (s < body.end) continue;
    images.back().statement = static_cast<int>(statements.size());
    statements.push_back(nest.statements[s]);
  }
  Nest whole = nest;
  whole.statements = std::move(statements);
  if (!keeps_dependences(nest, whole, images)) return false;
  nest = std::move(whole);
  return true;
}

} // namespace

bool join_remainders(Nest &nest) { return !nest.early_exit && rewrite_loops(nest, join_remainder); }

} // namespace looptile

#include "analysis/poly/budget.h"
#include "transform/reshape/normal/rewrites.h"
#include "transform/reshape/support/edit.h"
#include "transform/reshape/support/instances.h"

#include <algorithm>
#include <numeric>
#include <utility>

namespace looptile {
namespace {

// Each copy of the body has scalars of its own: Private arrays that one iteration of the loop keeps
// to itself.
std::set<int> scalars_of(const Nest &nest, const LoopBody &body) {
  Affine counter = Affine::symbol(nest.loops[body.loop].counter);
  std::set<int> scalars;
  for (int array = 0; array < array_count(nest); array++) {
    if (nest.arrays[array].kind != Array::Private || is_observable(nest, array)) continue;
    std::vector<Reference> references = references_to(nest, array);
    if (std::all_of(references.begin(), references.end(), [&](const Reference &reference) {
          const std::vector<Affine> &subscripts = reference.cell->access.subscripts;
          return body.holds(reference.statement) && subscripts.size() > body.level &&
                 subscripts[body.level] == counter;
        }))
      scalars.insert(array);
  }
  return scalars;
}

// How far one iteration moves through the arrays; 0 where the counter is used in another way.
int64_t step_of(const Nest &nest, const LoopBody &body, const std::set<int> &scalars) {
  const std::string &counter = nest.loops[body.loop].counter;
  int64_t step = 0;
  bool is_a_value = false;
  for (int s = body.first; s < body.end; s++)
    for (const Expr &root : {nest.statements[s].target, nest.statements[s].value})
      visit(root, [&](const Expr &node) {
        is_a_value = is_a_value || (node->op == Op::Symbol && node->name == counter);
        const std::vector<Affine> &subscripts = node->access.subscripts;
        for (size_t d = 0; d < subscripts.size(); d++)
          if (!scalars.count(node->access.array) || d != body.level)
            step = std::gcd(step, subscripts[d].coefficient(counter));
      });
  return is_a_value ? 0 : step;
}

// Reads the body of a loop as `copies` copies of a shorter one, the r-th at counter copies*x + r.
class Reroller {
public:
  Reroller(const Nest &nest, const LoopBody &body, std::set<int> scalars, int64_t copies)
      : nest_(nest), body_(body), counter_(nest.loops[body.loop].counter),
        scalars_(std::move(scalars)), copies_(copies) {}

  std::optional<Nest> run() {
    Nest rolled = nest_;
    rolled.statements.clear();
    std::vector<Instance> images(nest_.statements.size(), {-1, {}, {}});
    for (int s = 0; s < statement_count(nest_); s++) {
      if (images[s].statement >= 0) continue;
      Statement statement = body_.holds(s) ? rolled_up(nest_.statements[s]) : nest_.statements[s];
      for (int64_t r = 0; r < (body_.holds(s) ? copies_ : 1); r++) {
        int copy = s;
        while (body_.holds(copy) && (images[copy].statement >= 0 || !is_copy(statement, r, copy)))
          copy++;
        if (body_.holds(s) && (!body_.holds(copy) || (r == 0 && copy != s))) return std::nullopt;
        images[copy] = {statement_count(rolled), counters_in(statement, r, copy), {}};
      }
      rolled.statements.push_back(std::move(statement));
    }
    if (!keeps_dependences(nest_, rolled, images)) return std::nullopt;
    return rolled;
  }

private:
  using Owners = std::map<int, std::pair<int, int64_t>>; // by scalar: its first copy, and its own r

  bool is_scalar_subscript(const Access &access, size_t d) const {
    return scalars_.count(access.array) && d == body_.level;
  }

  Affine slowed(const Affine &form) const {
    return form.without(counter_) + Affine::symbol(counter_, form.coefficient(counter_) / copies_);
  }

  // A guess from the first copy, which is_copy then checks.
  Statement rolled_up(Statement statement) const {
    Polyhedron domain;
    for (const Affine &constraint : statement.domain.constraints()) {
      int64_t factor = constraint.coefficient(counter_);
      if (factor % copies_ == 0)
        domain.add(slowed(constraint));
      else
        domain.add(constraint.without(counter_) * copies_ + Affine::symbol(counter_, factor) +
                   (factor < 0 ? copies_ - 1 : 0));
    }
    statement.domain = domain;
    rewrite_cells(statement, [&](const Expr &old) {
      Access access = old->access;
      for (size_t d = 0; d < access.subscripts.size(); d++)
        if (!is_scalar_subscript(access, d)) access.subscripts[d] = slowed(access.subscripts[d]);
      return with_access(old, access);
    });
    return statement;
  }

  // The counters of `rolled` in terms of those of statement `copy`.
  Affine::Substitution counters_in(const Statement &rolled, int64_t r, int copy) const {
    std::vector<std::string> names = nest_.counters(rolled),
                             own = nest_.counters(nest_.statements[copy]);
    Affine::Substitution values;
    for (size_t level = 0; level < names.size(); level++)
      values[names[level]] = Affine::symbol(own[level]);
    if (body_.holds(copy)) values[counter_] = Affine::symbol(counter_, copies_) + r;
    return values;
  }

  bool is_copy(const Statement &rolled, int64_t r, int copy) {
    const Statement &actual = nest_.statements[copy];
    if (actual.loops.size() != rolled.loops.size()) return false;
    Statement expected = rolled;
    substitute(expected, counters_in(rolled, r, copy));
    Owners owners = owners_;
    if (!matches(expected.target, actual.target, r, owners) ||
        !matches(expected.value, actual.value, r, owners) ||
        !(expected.domain & nest_.context).implies(actual.domain) ||
        !(actual.domain & nest_.context).implies(expected.domain))
      return false;
    owners_ = std::move(owners);
    return true;
  }

  bool matches(const Expr &expected, const Expr &actual, int64_t r, Owners &owners) const {
    WorkBudget::spend(1);
    const ExprNode &a = *expected, &b = *actual;
    if (a.op != b.op || a.type != b.type || a.bits != b.bits || a.name != b.name ||
        a.operands.size() != b.operands.size() ||
        (a.op == Op::Cell && !matches(a.access, b.access, r, owners)))
      return false;
    Owners in_order = owners;
    if (std::equal(a.operands.begin(), a.operands.end(), b.operands.begin(),
                   [&](const Expr &x, const Expr &y) { return matches(x, y, r, in_order); })) {
      owners = std::move(in_order);
      return true;
    }
    // GCC orders the operands of each copy by the numbers of their SSA names.
    return (a.op == Op::Add || a.op == Op::Mul) && matches(expected[0], actual[1], r, owners) &&
           matches(expected[1], actual[0], r, owners);
  }

  bool matches(Access expected, const Access &actual, int64_t r, Owners &owners) const {
    if (!scalars_.count(expected.array) || !scalars_.count(actual.array)) return expected == actual;
    std::pair owner(expected.array, r);
    for (const auto &[scalar, known] : owners)
      if ((scalar == actual.array) != (known == owner)) return false;
    owners[actual.array] = owner;
    expected.array = actual.array;
    expected.subscripts[body_.level] = Affine::symbol(counter_);
    return expected == actual;
  }

  const Nest &nest_;
  LoopBody body_;
  std::string counter_;
  std::set<int> scalars_;
  int64_t copies_;
  Owners owners_;
};

// Turns `s = (s + x) + y` into `s = s + x; s = s + y`.
std::vector<Statement> single_updates(const Statement &statement) {
  const Expr &target = statement.target;
  auto reads_array = [&](const Expr &value) {
    std::vector<Expr> cells = cells_of(value);
    return std::any_of(cells.begin(), cells.end(), [&](const Expr &read) {
      return read->access.array == target->access.array;
    });
  };
  if (!is_true(target[0]) || is_gathered(target)) return {statement};
  std::vector<Statement> updates;
  for (Expr value = statement.value; value != target;) {
    if (value->op == Op::Cell || value->operands.size() != 2 || value->type != target->type ||
        value[0]->type != target->type || reads_array(value[0]) == reads_array(value[1]))
      return {statement};
    std::vector<Expr> operands = value->operands;
    Expr inner = std::exchange(operands[reads_array(value[0]) ? 0 : 1], target);
    updates.insert(updates.begin(), statement)->value = with_operands(value, operands);
    value = inner;
  }
  return updates.empty() ? std::vector{statement} : updates;
}

bool split_updates(Nest &nest, LoopBody &body) {
  int end = body.end;
  for (int s = end - 1; s >= body.first; s--) {
    std::vector<Statement> updates = single_updates(nest.statements[s]);
    nest.statements.insert(nest.statements.erase(nest.statements.begin() + s), updates.begin(),
                           updates.end());
    body.end += static_cast<int>(updates.size()) - 1;
  }
  return body.end != end;
}

bool reroll_loop(Nest &nest, const LoopBody &loop) {
  std::set<int> scalars = scalars_of(nest, loop);
  int64_t step = step_of(nest, loop, scalars);
  if (step < 2 || (nest.early_exit && loop.level == 0)) return false;
  Nest prepared = nest;
  LoopBody body = loop;
  name_quotients(prepared, body);
  do {
    for (int64_t copies = body.end - body.first; copies >= 2; copies--) {
      if (step % copies != 0 || (body.end - body.first) % copies != 0) continue;
      if (auto rolled = Reroller(prepared, body, scalars, copies).run()) {
        nest = std::move(*rolled);
        return true;
      }
    }
  } while (split_updates(prepared, body));
  return false;
}

} // namespace

bool reroll(Nest &nest) { return rewrite_loops(nest, reroll_loop); }

} // namespace looptile

// Values that stay fixed throughout the loops, and the loads among them, which move to the entry.
#include "analysis/lifting/evaluator.h"

#include <algorithm>

namespace looptile::lifting {
namespace {

// The same for all reads of one place.
Expr spelling(const Source &source, const Expr &value) {
  return rewrite(value, [&](const Expr &node) {
    if (node->op != Op::Symbol || source.step_of(node).kind != Step::Read) return node;
    return load(node->type, spelling(source, source.step_of(node).address));
  });
}

// Of one structure, which stays where it is.
bool are_different_members(const Source &source, const Step &a, const Step &b) {
  auto [root, first] = root_of(a.address);
  auto [other_root, second] = root_of(b.address);
  return root == other_root && Source::is_step(root) && source.step_of(root).kind == Step::Input &&
         (first + a.type.bytes() <= second || second + b.type.bytes() <= first);
}

bool is_guarded(const Source &source, int step) {
  int loop = source.steps[step].loop;
  return !is_true(source.steps[step].guard) ||
         (loop != outside_loops && is_guarded(source, source.loops[loop].step));
}

Expr holds_in_any(const std::vector<Polyhedron> &cases) {
  Expr any = truth(false);
  for (const Polyhedron &points : cases) {
    Expr all = truth(true);
    for (const Affine &constraint : points.constraints())
      all = binary(Op::And, all, is_nonnegative(constraint));
    any = binary(Op::Or, any, all);
  }
  return any;
}

} // namespace

Fixity Attempt::fixity(const Expr &value) {
  auto known = fixities_.find(value);
  if (known != fixities_.end()) return known->second;
  Fixity least = Fixity::Fixed;
  for (const Expr &operand : value->operands)
    if (least != Fixity::Varying) least = std::max(least, fixity(operand));
  if (value->op == Op::Symbol) {
    const Step &step = source.step_of(value);
    if (step.kind == Step::Operation)
      least = std::max(Fixity::FixedIfReached, fixity(step.value));
    else if (step.kind != Step::Input &&
             !(step.kind == Step::Read && hoisted(Source::number_of(value))))
      least = Fixity::Varying;
  }
  return fixities_[value] = least;
}

Expr Attempt::input(int step) {
  Expr &known = entry_symbols_[step];
  if (!known && step == source.steps_ahead) {
    Expr count = rewrite(source.steps[step].value, [&](const Expr &node) {
      return Source::is_step(node) ? input(Source::number_of(node)) : node;
    });
    Affine ahead = entry.parameter(count, "ahead");
    entry.require(ahead - source.fewest_steps, "the loop has steps ahead of its next call");
    known = looptile::to_expr(ahead);
  } else if (!known) {
    known = entry.input(source.steps[step].name, source.steps[step].type);
    inputs[known->name] = step_of_symbol[known->name] = step;
  }
  return known;
}

void Attempt::assume_stride(const std::string &parameter) {
  entry.require_value(parameter, source.likely_stride);
  has_guessed_stride = true;
}

Affine Attempt::steps_ahead() { return Affine::symbol(input(*source.steps_ahead)->name); }

// The pointers from which an address may be derived.
std::set<Expr> Attempt::roots_of(const Expr &address) const {
  std::set<Expr> roots, seen;
  std::function<void(const Expr &)> follow = [&](const Expr &pointer) {
    if (!seen.insert(pointer).second) return;
    if (pointer->op == Op::Offset) return follow(pointer[0]);
    if (pointer->op == Op::Select) return follow(pointer[1]), follow(pointer[2]);
    const Step *step = pointer->op == Op::Symbol ? &source.step_of(pointer) : nullptr;
    if (step && step->kind == Step::Carried) return follow(step->value), follow(step->next);
    if (step && step->kind == Step::Final) return follow(step->value);
    roots.insert(spelling(source, pointer));
  };
  follow(address);
  return roots;
}

// Stores through other pointers are left to the guard.
bool Attempt::is_never_overwritten(int read) {
  std::set<Expr> roots = roots_of(source.steps[read].address);
  for (int store = 0; store < static_cast<int>(source.steps.size()); ++store) {
    if (source.steps[store].kind != Step::Store ||
        are_different_members(source, source.steps[store], source.steps[read]))
      continue;
    auto [written, is_new] = store_roots_.try_emplace(store);
    if (is_new) written->second = roots_of(source.steps[store].address);
    for (const Expr &root : written->second)
      if (roots.count(root) && !oracle.leaves_alone(store, read)) return false;
  }
  return true;
}

Expr Attempt::hoisted(int read) {
  auto [known, is_new] = entry_symbols_.try_emplace(read);
  const Step &step = source.steps[read];
  if (!is_new || fixity(step.address) == Fixity::Varying ||
      !(step.access.is_promoted || is_never_overwritten(read)))
    return known->second;
  try {
    Expr address = at_entry().pointer_at(at_entry().form(step.address).value);
    if (!address) return {};
    bool is_safe = step.access.cannot_trap || unconditional_loads_.count(load(step.type, address));
    std::optional<std::vector<Polyhedron>> where =
        is_safe ? std::vector{Polyhedron()}
                : where_run(step.access.is_promoted ? step.witness : read);
    if (where) known->second = hoist(read, address, *where);
  } catch (const NotAffine &) { // the address needs an operation that may not run
    return {};
  }
  return known->second;
}

Expr Attempt::hoist(int read, const Expr &address, const std::vector<Polyhedron> &where_read) {
  const Step &step = source.steps[read];
  Expr plain = load(step.type, address);
  if (unconditional_loads_.count(plain)) return unconditional_loads_.at(plain);
  if (!step.access.cannot_trap && !may_move_to_entry(std::max(read, step.witness))) return {};
  bool is_exact = step.loop == outside_loops || is_true(step.guard) ||
                  read > source.loops[step.loop].exits.back();
  // `where_read` covers one copy of an unrolled body, but the value will serve them all.
  for (const auto &position : positions(step.loop)) is_exact &= period(position.first) == 1;
  std::optional<std::vector<Polyhedron>> cases = parameters_reaching(where_read, is_exact);
  if (!cases) return {};

  // Loops are seldom empty, but the other arm of a condition is as likely as this one.
  Expr runs = truth(true);
  if (is_exact && is_guarded(source, read) && fixity(step.address) != Fixity::Varying)
    runs = holds_in_any(*cases);
  else
    require_any(*cases, "the loops read " + identifier_like(step.name));
  Expr value = entry.define(step.name, load(step.type, address, runs));
  if (is_true(runs)) unconditional_loads_[plain] = value;
  step_of_symbol.emplace(value->name, read);
  if (!step.access.is_promoted) hoisted_loads.emplace_back(read, address);
  return value;
}

// The checks that protect a step must go to the entry before it.
bool Attempt::may_move_to_entry(int step) {
  if (first_unsure_exit && step > *first_unsure_exit) return false;
  for (int check = 0; check < step; ++check)
    if (source.steps[check].kind == Step::Check && !settled_checks_.count(check))
      settle_check(check);
  return true;
}

void Attempt::require_reached(int step) {
  bool is_exact = true;
  std::optional<std::vector<Polyhedron>> cases = where_run(step);
  if (cases) cases = parameters_reaching(*cases, is_exact);
  if (!cases || !may_move_to_entry(step)) throw NotAffine{};
  require_any(*cases, "the loops are not empty");
}

// Values of the parameters for which some piece has a point; unless `is_exact`, not all of them.
std::optional<std::vector<Polyhedron>>
Attempt::parameters_reaching(const std::vector<Polyhedron> &pieces, bool &is_exact) const {
  const Names all = all_counters();
  std::vector<Polyhedron> cases;
  for (Polyhedron piece : pieces) {
    std::optional<Polyhedron> shadow = piece.projection(all);
    for (auto counter = counters.begin(); !shadow && counter != counters.end(); ++counter) {
      is_exact = false;
      if (std::optional<int64_t> first = piece.minimum(Affine::symbol(*counter)))
        piece = piece.substituted({{*counter, *first}});
      shadow = piece.projection(all);
    }
    if (!shadow || (*shadow & entry.known()).is_empty()) continue;
    cases.push_back(shadow->given(entry.known()));
    if (cases.back().is_universe()) return std::vector{Polyhedron()};
  }
  if (cases.empty()) return std::nullopt;
  return cases;
}

void Attempt::require_any(const std::vector<Polyhedron> &cases, const std::string &reason) {
  for (const Polyhedron &widest : cases) {
    auto is_within = [&](const Polyhedron &other) {
      return (other & entry.known()).implies(widest);
    };
    if (!std::all_of(cases.begin(), cases.end(), is_within)) continue;
    for (const Affine &constraint : widest.constraints()) entry.require(constraint, reason);
    return;
  }
  entry.require(holds_in_any(cases), reason);
}

} // namespace looptile::lifting

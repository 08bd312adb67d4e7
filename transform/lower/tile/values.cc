#include "transform/lower/tile/values.h"

#include <algorithm>

namespace looptile {
namespace {

bool mentions_any(const Expr &value, const Names &names) {
  bool found = false;
  visit(value,
        [&](const Expr &node) { found |= node->op == Op::Symbol && names.count(node->name); });
  return found;
}

// Nothing in a nest writes a row table, but GCC cannot know that, so it would reload each row's
// pointer after every store.
void hoist_row_pointers(CodeBuilder &code, const std::string &counter, Block &body) {
  Names changing{counter};
  for (const Instruction &instruction : body) changing.insert(instruction.name);
  std::map<Expr, Expr> hoisted;
  auto in_address = [&](const Expr &pointer) {
    return rewrite(pointer, [&](const Expr &node) {
      if (node->op != Op::Load || node->type.kind != Type::Pointer || mentions_any(node, changing))
        return node;
      Expr &variable = hoisted[node];
      return variable ? variable : variable = code.variable("row", node);
    });
  };
  for (Instruction &instruction : body) {
    instruction.pointer = in_address(instruction.pointer);
    instruction.value = rewrite(instruction.value, [&](const Expr &node) {
      bool is_sure = node->op == Op::Load && is_true(node[1]);
      return is_sure ? with_operands(node, {in_address(node[0]), node[1]}) : node;
    });
  }
}

} // namespace

bool may_overlap(const Element &a, const Element &b, const Polyhedron &known) {
  if (a.access.array != b.access.array || a.access.field >= b.access.field + b.type.bytes() ||
      b.access.field >= a.access.field + a.type.bytes())
    return false;
  Affine lane_a = Affine::symbol("#a"), lane_b = Affine::symbol("#b");
  Polyhedron meet;
  bool is_decided = true;
  for (size_t d = 0; d < a.step.size(); d++) {
    Affine apart = a.access.subscripts[d] - b.access.subscripts[d];
    int64_t reach = std::abs(a.step[d]) * (a.type.lanes - 1);
    if (a.step[d] != b.step[d] || a.type.lanes != b.type.lanes)
      reach += std::abs(b.step[d]) * (b.type.lanes - 1);
    if (apart.is_constant() && std::abs(apart.constant()) > reach) return false;
    is_decided &= apart == 0;
    meet.add_equal(apart + lane_a * a.step[d], lane_b * b.step[d]);
  }
  meet.add_between(0, lane_a, a.type.lanes - 1).add_between(0, lane_b, b.type.lanes - 1);
  return is_decided || !(meet & known).is_empty();
}

Expr KnownValues::find(const Element &element) const {
  auto held = held_.find(element);
  return held == held_.end() ? Expr() : held->second;
}

Expr KnownValues::remember_load(const Element &element, const Expr &loaded,
                                const Polyhedron &known) {
  Expr variable = held_[element] = code_.variable("x", loaded);
  auto changed = [&](const Element &stored) { return may_overlap(stored, element, known); };
  if (!scattered_.count(element.access.array) &&
      std::none_of(stored_.begin(), stored_.end(), changed))
    entering_.push_back({element, variable});
  return variable;
}

void KnownValues::remember_store(const Element &element, const Expr &value,
                                 const Polyhedron &known) {
  for (auto held = held_.begin(); held != held_.end();)
    held = may_overlap(held->first, element, known) ? held_.erase(held) : std::next(held);
  stored_.push_back(element);
  if (value) held_[element] = value;
}

void KnownValues::forget_array(int array) {
  for (auto held = held_.begin(); held != held_.end();)
    held = held->first.access.array == array ? held_.erase(held) : std::next(held);
  scattered_.insert(array);
}

void KnownValues::forget() {
  held_.clear();
  stored_.clear();
  scattered_.clear();
  entering_.clear();
  stretches_++;
}

// Moves out of `body` each load whose value the iteration before still holds, and returns them.
Block KnownValues::carry(const std::string &counter, int64_t step, int spare, Block &body) {
  Affine::Substitution next{{counter, Affine::symbol(counter) + step}};
  std::vector<std::pair<Expr, Expr>> invariant, rotating;
  for (const Entering &load : entering_)
    if (Expr held = find(load.element.moved(next)))
      (held == load.variable ? invariant : rotating).emplace_back(load.variable, held);
  if (static_cast<int>(rotating.size()) > spare) rotating.clear();

  Block before;
  for (const auto *carried : {&invariant, &rotating})
    for (const auto &pair : *carried) {
      auto load = std::find_if(body.begin(), body.end(), [&](const Instruction &instruction) {
        return instruction.name == pair.first->name;
      });
      before.push_back(std::move(*load));
      body.erase(load);
    }
  // All at once: one variable's next value may be another's present one.
  Block rotation = code_.capture([&] {
    for (auto &pair : rotating) pair.second = code_.variable("next", pair.second);
    for (const auto &[variable, value] : rotating) code_.assign(variable, value);
  });
  body.insert(body.end(), rotation.begin(), rotation.end());
  return before;
}

void KnownValues::count_up(const Expr &counter, const Expr &last, int64_t step, int spare,
                           const CodeBuilder::Body &body) {
  forget();
  size_t stretch = stretches_;
  Block inside = code_.capture(body), before;
  auto has_body = [](const Instruction &instruction) { return !instruction.body.empty(); };
  if (stretch == stretches_ && std::none_of(inside.begin(), inside.end(), has_body)) {
    before = carry(counter->name, step, spare, inside);
    Block rows = code_.capture([&] { hoist_row_pointers(code_, counter->name, inside); });
    before.insert(before.end(), rows.begin(), rows.end());
  }
  forget();
  if (inside.empty()) return code_.count_up(counter, last, step, [] {});
  code_.if_then(before.empty() ? truth(true) : binary(Op::LessEqual, counter, last), [&] {
    code_.add(std::move(before));
    code_.count_up(counter, last, step, [&] { code_.add(std::move(inside)); });
  });
}

} // namespace looptile

#include "analysis/lifting/source.h"

#include <algorithm>

namespace looptile::lifting {

Expr Source::add(Step step) {
  if (steps.size() >= most_source_steps) throw too_large("operations", most_source_steps);
  if (!step.guard) step.guard = truth(true);
  steps.push_back(std::move(step));
  return value_of(static_cast<int>(steps.size()) - 1);
}

Expr Source::add_copy(const Source &other, const std::map<int, Expr> &inputs, int loop,
                      const Expr &guard, const Expr &result) {
  const int first_step = static_cast<int>(steps.size()),
            first_loop = static_cast<int>(loops.size());
  auto moved_loop = [&](int old) { return old == outside_loops ? loop : old + first_loop; };
  auto moved = [&](const Expr &value) {
    return !value ? value : rewrite(value, [&](const Expr &node) {
      if (node->op != Op::Symbol) return node;
      if (auto given = inputs.find(number_of(node)); given != inputs.end()) return given->second;
      return Expr({Op::Symbol, node->type, {}, node->bits + first_step, node->name});
    });
  };
  for (Step step : other.steps) {
    for (Expr *operand : {&step.value, &step.address, &step.next, &step.guard})
      *operand = moved(*operand);
    if (step.kind != Step::Input && step.kind != Step::Final && step.loop == outside_loops)
      step.guard = binary(Op::And, guard, step.guard);
    if (step.kind != Step::Input) step.loop = moved_loop(step.loop);
    if (step.inner != outside_loops) step.inner += first_loop;
    if (step.allocated_in) step.allocated_in = moved_loop(*step.allocated_in);
    if (step.next_known != 0) step.next_known += first_step;
    add(std::move(step));
  }
  for (SourceLoop copy : other.loops) {
    copy.parent = moved_loop(copy.parent);
    copy.step += first_step;
    copy.end += first_step;
    for (std::vector<int> *numbers : {&copy.carried, &copy.exits})
      for (int &number : *numbers) number += first_step;
    if (loops.size() >= most_loops) throw too_large("loops", most_loops);
    if (loops_around(copy.parent).size() >= most_depth)
      throw too_large("levels of loops", most_depth);
    loops.push_back(std::move(copy));
  }
  return moved(result);
}

Expr Source::value_of(int step) const {
  return Expr({Op::Symbol, steps[step].type, {}, static_cast<uint64_t>(step), "%"});
}

std::vector<int> Source::steps_in(const Expr &value) {
  std::vector<int> numbers;
  visit(value, [&](const Expr &node) {
    if (node->op == Op::Symbol) numbers.push_back(number_of(node));
  });
  return numbers;
}

bool sets_errno(const Step &step) {
  return step.kind == Step::Operation && step.value->bits != 0 &&
         (step.value->op == Op::Call || step.value->op == Op::Sqrt);
}

std::set<int> Source::needed_steps(const std::vector<Expr> &values) const {
  std::set<int> needed;
  std::vector<Expr> open = values;
  for (int number = 0; number < static_cast<int>(steps.size()); ++number)
    if (steps[number].kind >= Step::Store || sets_errno(steps[number]))
      open.push_back(value_of(number));
  while (!open.empty()) {
    Expr value = open.back();
    open.pop_back();
    for (int number : steps_in(value))
      if (const Step &step = steps[number]; needed.insert(number).second)
        open.insert(open.end(), {step.value, step.address, step.next, step.guard});
  }
  return needed;
}

bool Source::is_inside(int loop, int ancestor) const {
  while (loop != ancestor && loop != outside_loops) loop = loops[loop].parent;
  return loop == ancestor;
}

std::vector<int> Source::loops_around(int loop) const {
  std::vector<int> around;
  for (; loop != outside_loops; loop = loops[loop].parent) around.insert(around.begin(), loop);
  return around;
}

bool Source::has_inner_loops(int loop) const {
  return static_cast<size_t>(loop) + 1 < loops.size() && loops[loop + 1].parent == loop;
}

int Source::stage_of(int step) const {
  if (steps[step].loop == outside_loops) return 0;
  const std::vector<int> &exits = loops[steps[step].loop].exits;
  return static_cast<int>(std::lower_bound(exits.begin(), exits.end(), step) - exits.begin());
}

Refusal too_large(const std::string &what, size_t limit) {
  return {Cause::Size, "it has more than " + std::to_string(limit) + " " + what,
          "split it into smaller nests"};
}

} // namespace looptile::lifting

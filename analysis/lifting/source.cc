#include "analysis/lifting/source.h"

#include <algorithm>

namespace looptile::lifting {

Expr Source::add(Step step) {
  if (steps.size() >= most_source_steps) throw too_large("operations", most_source_steps);
  if (!step.guard) step.guard = truth(true);
  steps.push_back(std::move(step));
  return value_of(static_cast<int>(steps.size()) - 1);
}

Expr Source::value_of(int step) const {
  return Expr({Op::Symbol, steps[step].type, {}, static_cast<uint64_t>(step), "%"});
}

std::vector<int> Source::steps_in(const Expr &value) {
  std::vector<int> numbers;
  visit(value, [&](const Expr &node) {
    if (is_step(node)) numbers.push_back(number_of(node));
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

bool Source::has_detours() const {
  return std::any_of(steps.begin(), steps.end(),
                     [](const Step &step) { return step.kind == Step::Detour; });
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

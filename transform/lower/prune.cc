#include "transform/lower/prune.h"

#include <algorithm>

namespace looptile {
namespace {

using Names = std::set<std::string>;

bool sets_errno(const Expr &value) {
  bool found = false;
  visit(value, [&](const Expr &node) {
    found |= (node->op == Op::Call || node->op == Op::Sqrt) && node->bits != 0;
  });
  return found;
}

// An unused floating-point result may go: the contract forbids new flags, not fewer.
void drop_assignments(Block &block, const Names &used) {
  for (Instruction &instruction : block) {
    drop_assignments(instruction.body, used);
    drop_assignments(instruction.otherwise, used);
  }
  auto is_idle = [&](const Instruction &instruction) {
    if (instruction.kind == Instruction::If)
      return instruction.body.empty() && instruction.otherwise.empty();
    return instruction.kind == Instruction::Assign && !used.count(instruction.name);
  };
  block.erase(std::remove_if(block.begin(), block.end(), is_idle), block.end());
}

} // namespace

void prune_unused(Block &block, const Names &outputs) {
  std::multimap<std::string, Expr> assigned;
  std::vector<Expr> needed;
  Names used;
  auto use = [&](const std::string &name) {
    if (!used.insert(name).second) return;
    auto [first, last] = assigned.equal_range(name);
    for (; first != last; ++first) needed.push_back(first->second);
  };
  Names roots = outputs;
  visit(block, [&](const Instruction &instruction) {
    if (instruction.kind != Instruction::Assign)
      return static_cast<void>(needed.insert(
          needed.end(), {instruction.value, instruction.pointer, instruction.condition}));
    assigned.emplace(instruction.name, instruction.value);
    if (sets_errno(instruction.value)) roots.insert(instruction.name);
  });
  for (const std::string &name : roots) use(name);
  while (!needed.empty()) {
    Expr value = std::move(needed.back());
    needed.pop_back();
    visit(value, [&](const Expr &node) {
      if (node->op == Op::Symbol) use(node->name);
    });
  }
  drop_assignments(block, used);
}

} // namespace looptile

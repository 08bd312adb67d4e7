#include "transform/code/size.h"

#include <unordered_set>

namespace looptile {
namespace {

// In bytes, fitted to GCC 12's code for x86-64. An index operation also pays for the spills that it
// causes. Half of the estimates are within an eighth of the truth.
constexpr double loop_bytes = 34, branch_bytes = 3, access_bytes = 12;
constexpr double index_operation_bytes = 7.2, value_operation_bytes = 4;
constexpr double call_bytes = 80, checked_root_bytes = 30; // for each lane

class Counter {
public:
  explicit Counter(int vector_bytes) : vector_bytes_(vector_bytes) {}

  double bytes() const { return bytes_; }

  void add(const Instruction &instruction) {
    if (instruction.kind == Instruction::While) bytes_ += loop_bytes;
    if (instruction.kind == Instruction::If || instruction.kind == Instruction::Require)
      bytes_ += branch_bytes;
    if (instruction.kind == Instruction::Store)
      bytes_ += access_bytes * parts_of(instruction.value->type);
    for (const Expr &root : {instruction.value, instruction.pointer, instruction.condition})
      if (root) add(root);
  }

private:
  double parts_of(Type type) const {
    return std::max(1, type.bytes() * type.lanes / vector_bytes_);
  }

  // GCC shares equal values, as Expr does.
  void add(const Expr &node) {
    if (node->operands.empty() || !seen_.insert(&*node).second) return;
    for (const Expr &operand : node->operands) add(operand);
    bytes_ += own_bytes(node);
  }

  double own_bytes(const Expr &node) const {
    const Type type = node->type;
    if (node->op == Op::Call) return call_bytes * type.lanes;
    if (node->op == Op::Sqrt && node->bits != 0) return checked_root_bytes * type.lanes;
    if (node->op == Op::Load) return access_bytes * parts_of(type);
    if (node->op == Op::Concat)
      return value_operation_bytes * static_cast<double>(node->operands.size());
    return type.lanes > 1 || type.is_float() ? value_operation_bytes * parts_of(type)
                                             : index_operation_bytes;
  }

  int vector_bytes_;
  double bytes_ = 0;
  std::unordered_set<const ExprNode *> seen_;
};

} // namespace

double estimated_size(const Code &code, int vector_bytes) {
  Counter count(std::max(vector_bytes, 16));
  visit(code.body, [&](const Instruction &instruction) { count.add(instruction); });
  return count.bytes();
}

} // namespace looptile

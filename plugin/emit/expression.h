// Evaluates the expressions of one instruction.
#pragma once

#include "plugin/emit/operations.h"

namespace looptile {

using Environment = std::map<std::string, Value>;

// It computes each node once, so it must not outlive a store or an assignment.
class Evaluator {
public:
  Evaluator(Builder &out, const Environment &variables, const std::map<std::string, tree> &callees)
      : out_(out), variables_(variables), callees_(callees) {}

  const Value &value(const Expr &node);
  Address address(const Expr &pointer);
  // Nothing where every lane is on.
  std::optional<Value> mask(const Expr &condition);

private:
  Value compute(const Expr &node);
  Value select(const Expr &node);
  Value fma(const Expr &node);
  Value dot_product(const Value &sum, const Expr &node);
  std::vector<Value> operands(const Expr &node);

  Builder &out_;
  const Environment &variables_;
  const std::map<std::string, tree> &callees_;
  std::map<Expr, Value> known_;
};

} // namespace looptile

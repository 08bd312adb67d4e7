#include "analysis/lifting/attempt.h"

#include "analysis/lifting/evaluator.h"

#include <algorithm>

namespace looptile::lifting {
namespace {

// The name of a variable that the loop's exits test.
std::string tested_name(const Source &source, int loop) {
  for (int exit : source.loops[loop].exits)
    for (int number : Source::steps_in(source.steps[exit].value)) {
      const Step &step = source.steps[number];
      if (step.kind == Step::Carried && step.loop == loop && step.type.is_integer() &&
          !step.name.empty())
        return step.name;
    }
  return "at";
}

} // namespace

Attempt::Attempt(const Source &source, const SourceOracle &oracle, Choices &choices)
    : source(source), oracle(oracle), choices(choices) {
  for (const SourceLoop &loop : source.loops) {
    Names enclosing;
    for (int outer : source.loops_around(loop.parent))
      enclosing.insert(digits[outer].begin(), digits[outer].end());
    const int number = static_cast<int>(counters.size());
    const size_t splits = choices.splits.count(number) ? choices.splits.at(number).size() : 0;
    for (size_t digit = 0; digit <= splits; ++digit)
      digits[number].push_back(
          *enclosing.insert(entry.counter_name(tested_name(source, number), enclosing)).first);
    counters.push_back(digits[number].front());
  }
  at_entry_ = std::make_unique<Evaluator>(*this, Polyhedron(), Positions(), Evaluator::AtEntry);
}

Attempt::~Attempt() = default;

int Attempt::reference(const Reference &wanted) {
  auto is_same = [&](const Reference &known) { return known.key() == wanted.key(); };
  auto found = std::find_if(references.begin(), references.end(), is_same);
  if (found == references.end()) found = references.insert(found, wanted);
  return static_cast<int>(found - references.begin());
}

bool Attempt::is_counter(const std::string &name) const {
  return Evaluator::is_probe(name) || entry.is_counter(name);
}

bool Attempt::is_invariant(const Expr &value) const {
  bool varies = false;
  visit(value, [&](const Expr &node) {
    varies |= node->op == Op::Cell || (node->op == Op::Symbol && is_counter(node->name));
  });
  return !varies;
}

Polynomial Attempt::atom(const Expr &value) {
  std::string &name = atom_names_[value];
  if (name.empty()) {
    bool is_base = value->type.kind == Type::Pointer && value->op == Op::Symbol;
    name = (is_base ? "@" : "?") + std::to_string(atom_names_.size());
    atom_values_[name] = value;
  }
  return Polynomial::symbol(name);
}

Expr Attempt::to_expr(const Polynomial &value) const {
  Expr sum = index_constant(0);
  for (const auto &[factors, coefficient] : value.terms()) {
    if (factors.empty()) continue;
    Expr product = index_constant(1);
    for (const std::string &name : factors) {
      Expr factor = atom_values_.count(name) ? atom_values_.at(name) : symbol(index_type, name);
      if (factor->type.kind == Type::Pointer)
        factor = convert({Type::Unsigned, factor->type.bits}, factor);
      product = binary(Op::Mul, product, convert(index_type, factor));
    }
    sum = binary(Op::Add, sum, binary(Op::Mul, product, index_constant(coefficient)));
  }
  return binary(Op::Add, sum, index_constant(value.constant()));
}

} // namespace looptile::lifting

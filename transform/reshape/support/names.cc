#include "transform/reshape/support/names.h"

namespace looptile {
namespace {

std::string unused_name(const Names &taken, const std::string &hint) {
  std::string name = hint;
  for (int number = 2; taken.count(name); number++) name = hint + std::to_string(number);
  return name;
}

Names symbol_names(const Nest &nest) {
  Names names = nest.parameters;
  auto collect = [&](const Expr &root) {
    visit(root, [&](const Expr &node) { names.insert(node->name); });
  };
  for (const Loop &loop : nest.loops) names.insert(loop.counter);
  for (const EntryStep &step : nest.entry) {
    names.insert(step.name);
    collect(step.value);
  }
  for (const Output &output : nest.outputs) {
    names.insert(output.name);
    collect(output.value);
    if (output.pointer) collect(output.pointer);
  }
  for (const HoistedLoad &hoisted : nest.hoisted_loads) collect(hoisted.pointer);
  for (const Array &array : nest.arrays) {
    collect(array.base);
    for (const Dimension &dimension : array.dimensions) collect(dimension.stride);
  }
  for (const Statement &statement : nest.statements) {
    collect(statement.target);
    collect(statement.value);
  }
  return names;
}

} // namespace

std::string unused_symbol(const Nest &nest, const std::string &hint) {
  return unused_name(symbol_names(nest), hint);
}

std::string unused_array_name(const Nest &nest, const std::string &hint) {
  Names taken;
  for (const Array &array : nest.arrays) taken.insert(array.name);
  return unused_name(taken, hint);
}

} // namespace looptile

// A Nest as text for people.
#include "analysis/nest/nest.h"

#include <cctype>
#include <cstring>
#include <sstream>

namespace looptile {
namespace {

// Shared operands print at each use, which could take exponential room.
constexpr size_t longest_text = 2000;

std::string describe_constant(const Expr &value) {
  if (auto integer = integer_value(value)) return std::to_string(*integer);
  std::ostringstream text;
  if (value->type.bits == 32) {
    float real = 0;
    auto word = static_cast<uint32_t>(value->bits);
    std::memcpy(&real, &word, sizeof real);
    text << real;
  } else {
    double real = 0;
    std::memcpy(&real, &value->bits, sizeof real);
    text << real;
  }
  return text.str();
}

bool is_infix(const Expr &node) {
  return node->operands.size() == 2 && !std::isalpha(name_of(node->op)[0]);
}

std::string describe_node(const Nest &nest, const Expr &node,
                          const std::map<Expr, std::string> &texts) {
  auto tight = [&](const Expr &operand) {
    bool binds = node->op != Op::Mul && node->op != Op::Div && operand->op == Op::Mul;
    return is_infix(operand) && !binds ? "(" + texts.at(operand) + ")" : texts.at(operand);
  };
  switch (node->op) {
  case Op::Constant: return describe_constant(node);
  case Op::Symbol: return node->name;
  case Op::Neg:
  case Op::Not: return name_of(node->op) + tight(node[0]);
  case Op::Convert: return node->type.str() + "(" + texts.at(node[0]) + ")";
  case Op::Cell: {
    std::string text = nest.array_of(node).name;
    for (const Affine &subscript : node->access.subscripts) text += "[" + subscript.str() + "]";
    if (node->access.field != 0) text += "." + std::to_string(node->access.field);
    if (is_gathered(node)) text += "[@" + texts.at(node[1]) + "]";
    return is_true(node[0]) ? text : text + "{if " + texts.at(node[0]) + "}";
  }
  default: break;
  }
  if (is_infix(node)) return tight(node[0]) + " " + name_of(node->op) + " " + tight(node[1]);
  std::string arguments;
  for (const Expr &operand : node->operands)
    if (operand != truth(true)) arguments += (arguments.empty() ? "" : ", ") + texts.at(operand);
  return (node->op == Op::Call ? node->name : name_of(node->op)) + "(" + arguments + ")";
}

void describe_array(const Nest &nest, const Array &array, std::ostream &text) {
  static const char *const kinds[] = {"array", "variable", "private"};
  text << kinds[array.kind] << " " << array.name;
  if (array.base) text << " = " << describe(nest, array.base);
  const char *separator = ", strides ";
  for (const Dimension &dimension : array.dimensions) {
    if (!dimension.stride) continue;
    text << separator << describe(nest, dimension.stride)
         << (dimension.row_pointer ? " (rows)" : "");
    if (dimension.square) text << " (packed, " << dimension.square << " by the square)";
    separator = "; ";
  }
  text << "\n";
}

} // namespace

std::string describe(const Nest &nest, const Expr &value) {
  std::map<Expr, std::string> texts;
  visit(value, [&](const Expr &node) {
    std::string text = describe_node(nest, node, texts);
    texts[node] = text.size() > longest_text ? text.substr(0, longest_text) + "..." : text;
  });
  return texts[value];
}

std::string describe(const Nest &nest) {
  std::ostringstream text;
  for (const Array &array : nest.arrays) describe_array(nest, array, text);
  const Statement *previous = nullptr;
  for (size_t number = 0; number < nest.statements.size(); number++) {
    const Statement &statement = nest.statements[number];
    size_t depth = previous ? shared_depth(*previous, statement) : 0;
    for (; depth < statement.loops.size(); depth++)
      text << std::string(2 * depth, ' ') << "for " << nest.loops[statement.loops[depth]].counter
           << "\n";
    text << std::string(2 * depth, ' ') << "S" << number << ": " << describe(nest, statement.target)
         << " = " << describe(nest, statement.value) << "   { " << statement.domain.str() << " }\n";
    previous = &statement;
  }
  for (const Output &output : nest.outputs)
    text << "output " << output.name << " = " << describe(nest, output.value) << "\n";
  return text.str();
}

} // namespace looptile

#include "testsuite/unit/support/interpret.h"

#include "transform/lower/address.h"

#include <algorithm>
#include <cmath>
#include <cstring>
#include <stdexcept>

namespace looptile {
namespace {

// Pointers that are made up lie this many bits apart.
constexpr unsigned region_bits = 24;

uint64_t scrambled(uint64_t seed) {
  for (int round = 0; round < 3; round++) seed = (seed ^ seed >> 29U) * 0xbf58476d1ce4e5b9U + 1;
  return seed ^ seed >> 32U;
}

double real_of(Type type, uint64_t bits) {
  double real = 0;
  float single = 0;
  auto word = static_cast<uint32_t>(bits);
  std::memcpy(&real, &bits, sizeof real);
  std::memcpy(&single, &word, sizeof single);
  return type.bits == 32 ? single : real;
}

uint64_t encoding_of(Type type, double real) {
  if (std::isnan(real)) real = NAN;
  uint64_t bits = 0;
  uint32_t word = 0;
  auto single = static_cast<float>(real);
  std::memcpy(&bits, &real, sizeof real);
  std::memcpy(&word, &single, sizeof single);
  return type.bits == 32 ? word : bits;
}

Expr literal(Type type, uint64_t bits) { return build({Op::Constant, type, {}, bits}); }

uint64_t made_up(Type type, uint64_t seed) {
  uint64_t random = scrambled(seed);
  if (type.is_float()) return encoding_of(type, static_cast<double>(random % 2001) / 999 - 0.7);
  if (type.kind == Type::Pointer) return (random % 1000003 * 2 + 1) << (region_bits - 1);
  // Extremes find overflows.
  return literal(type, random % 4 == 0 ? ~uint64_t{0} : random >> 8U)->bits;
}

// Doubles hold each of these operations on floats exactly enough to round once.
uint64_t float_operation(const Expr &node, const std::vector<uint64_t> &operands) {
  double a = real_of(node[0]->type, operands[0]), b = real_of(node[0]->type, operands.back());
  auto result = [&](double real) { return encoding_of(node->type, real); };
  switch (node->op) {
  case Op::Add: return result(a + b);
  case Op::Sub: return result(a - b);
  case Op::Mul: return result(a * b);
  case Op::Div: return result(a / b);
  case Op::Min: return result(std::min(a, b));
  case Op::Max: return result(std::max(a, b));
  case Op::Neg: return result(-a);
  case Op::Abs: return result(std::fabs(a));
  case Op::Sqrt: return result(std::sqrt(a));
  case Op::Less: return a < b;
  case Op::LessEqual: return a <= b;
  case Op::Equal: return a == b;
  case Op::NotEqual: return a != b;
  case Op::Convert:
    return node->type.is_float() ? result(a) : constant(node->type, static_cast<int64_t>(a))->bits;
  default: throw std::runtime_error(std::string("cannot run ") + name_of(node->op));
  }
}

uint64_t operation(const Expr &node, const std::vector<uint64_t> &operands) {
  if (node->op == Op::Select) return operands[operands[0] ? 1 : 2];
  if (node->op == Op::Offset) return literal(node->type, operands[0] + operands[1])->bits;
  if (node[0]->type.is_float()) return float_operation(node, operands);
  std::vector<Expr> literals;
  for (size_t k = 0; k < operands.size(); k++)
    literals.push_back(literal(node[k]->type, operands[k]));
  if (node->op == Op::Convert && node->type.is_float())
    return constant(node->type, *integer_value(literals[0]))->bits;
  Expr folded = build({node->op, node->type, literals});
  if (folded->op != Op::Constant)
    throw std::runtime_error(std::string("undefined result of ") + name_of(node->op));
  return folded->bits;
}

uint64_t read(State &state, Type type, uint64_t address) {
  state.loaded.insert(address);
  auto known = state.memory.find(address);
  if (known != state.memory.end()) return known->second;
  return state.initial[address] = made_up(type, address);
}

void write(State &state, uint64_t address, uint64_t bits) {
  state.stored.insert(address);
  state.memory[address] = bits;
}

using CellReader = std::function<uint64_t(const Expr &cell, uint64_t displacement)>;

uint64_t evaluate(const Expr &root, State &state, const CellReader &read_cell) {
  std::map<Expr, uint64_t> values;
  visit(root, [&](const Expr &node) {
    std::vector<uint64_t> operands;
    for (const Expr &operand : node->operands) operands.push_back(values.at(operand));
    uint64_t &value = values[node];
    if (node->op == Op::Constant) {
      value = node->bits;
    } else if (node->op == Op::Symbol) {
      uint64_t input = made_up(node->type, std::hash<std::string>()(node->name));
      value = state.symbols.emplace(node->name, input).first->second;
    } else if (node->op == Op::Cell) {
      value = operands[0] ? read_cell(node, operands[1]) : 0;
    } else if (node->op == Op::Load) {
      value = operands[1] ? read(state, node->type, operands[0]) : 0;
    } else {
      value = operation(node, operands);
    }
  });
  return values.at(root);
}

class NestRun {
public:
  NestRun(const Nest &nest, State &state) : nest_(nest), state_(state) {}

  bool run() {
    for (const EntryStep &step : nest_.entry)
      if (!step.name.empty())
        state_.symbols[step.name] = value_of(step.value);
      else if (!value_of(step.value))
        return false;
    if (!holds(nest_.context)) throw std::runtime_error("the entry steps do not give the context");
    run_statements(0, nest_.statements.size(), 0);
    for (const Output &output : nest_.outputs) state_.symbols[output.name] = value_of(output.value);
    return true;
  }

private:
  int64_t value_of(const Affine &form) const {
    int64_t sum = form.constant();
    for (const auto &[name, factor] : form.terms())
      sum += factor * static_cast<int64_t>(state_.symbols.at(name));
    return sum;
  }

  bool holds(const Polyhedron &points) const {
    return std::all_of(points.constraints().begin(), points.constraints().end(),
                       [&](const Affine &constraint) { return value_of(constraint) >= 0; });
  }

  uint64_t value_of(const Expr &value) {
    return evaluate(value, state_, [&](const Expr &cell, uint64_t displacement) {
      const Array &array = nest_.array_of(cell);
      uint64_t place = array.kind == Array::Memory ? address(cell) + displacement : 0;
      if (!array.table.empty()) return array.table.at(place - value_of(array.base));
      if (array.kind == Array::Memory) return read(state_, cell->type, place);
      if (auto known = scalars_.find(key(cell)); known != scalars_.end()) return known->second;
      if (array.kind == Array::Variable) return value_of(array.base);
      throw std::runtime_error(describe(nest_, cell) + " is read before it is written");
    });
  }

  uint64_t address(const Expr &cell) {
    std::vector<Affine> subscripts;
    for (const Affine &subscript : cell->access.subscripts)
      subscripts.emplace_back(value_of(subscript));
    return value_of(address_of(nest_, cell->access.array, subscripts, cell->access.field));
  }

  std::vector<int64_t> key(const Expr &cell) const {
    std::vector<int64_t> numbers{cell->access.array, cell->access.field};
    for (const Affine &subscript : cell->access.subscripts) numbers.push_back(value_of(subscript));
    return numbers;
  }

  void run_instance(const Statement &statement) {
    if (!holds(statement.domain)) return;
    state_.steps++;
    const Expr &target = statement.target;
    uint64_t value = value_of(statement.value);
    if (!value_of(target[0])) return;
    if (nest_.array_of(target).kind == Array::Memory)
      write(state_, address(target) + value_of(target[1]), value);
    else
      scalars_[key(target)] = value;
  }

  // The range of the counter at `depth`, from the constraints that need no inner counter.
  std::pair<int64_t, int64_t> range(const Statement &statement, size_t depth) {
    std::vector<std::string> counters = nest_.counters(statement);
    auto [shadow, is_new] = shadows_.try_emplace({&statement, depth});
    if (is_new)
      shadow->second =
          statement.domain.shadow({counters.begin() + static_cast<int>(depth) + 1, counters.end()});
    int64_t low = INT32_MIN, high = INT32_MAX;
    for (const Affine &constraint : shadow->second.constraints()) {
      int64_t factor = constraint.coefficient(counters[depth]);
      int64_t rest = value_of(constraint.without(counters[depth]));
      if (factor > 0) low = std::max(low, -floor_divide(rest, factor));
      if (factor < 0) high = std::min(high, floor_divide(rest, -factor));
      if (factor == 0 && rest < 0) return {INT32_MAX, INT32_MIN};
    }
    if (low == INT32_MIN || high == INT32_MAX) throw std::runtime_error("an unbounded domain");
    return {low, high};
  }

  void run_statements(size_t first, size_t end, size_t depth) {
    const std::vector<Statement> &statements = nest_.statements;
    for (size_t next = first + 1; first < end; first = next++) {
      if (statements[first].loops.size() == depth) {
        run_instance(statements[first]);
        continue;
      }
      auto [low, high] = range(statements[first], depth);
      for (; next < end && shared_depth(statements[first], statements[next]) > depth; next++) {
        auto [other_low, other_high] = range(statements[next], depth);
        low = std::min(low, other_low);
        high = std::max(high, other_high);
      }
      const std::string &counter = nest_.loops[statements[first].loops[depth]].counter;
      for (int64_t value = low; value <= high; value++) {
        state_.symbols[counter] = value;
        run_statements(first, next, depth + 1);
      }
      state_.symbols.erase(counter);
    }
  }

  const Nest &nest_;
  State &state_;
  std::map<std::vector<int64_t>, uint64_t> scalars_; // of Variable and Private arrays
  std::map<std::pair<const Statement *, size_t>, Polyhedron> shadows_;
};

bool run(const Instruction &instruction, State &state) {
  state.steps++;
  auto value_of = [&](const Expr &value) { return evaluate(value, state); };
  switch (instruction.kind) {
  case Instruction::Assign: state.symbols[instruction.name] = value_of(instruction.value); break;
  case Instruction::Store:
    if (value_of(instruction.condition))
      write(state, value_of(instruction.pointer), value_of(instruction.value));
    break;
  case Instruction::If:
    return run(value_of(instruction.condition) ? instruction.body : instruction.otherwise, state);
  case Instruction::While:
    while (value_of(instruction.condition))
      if (!run(instruction.body, state)) return false;
    break;
  case Instruction::Require: return value_of(instruction.condition) != 0;
  case Instruction::Allocate:
  case Instruction::Local:
    state.symbols[instruction.name] = made_up({Type::Pointer}, state.steps);
    return run(instruction.body, state);
  default: break;
  }
  return true;
}

std::string compare(const Nest &original, State &before, State &after) {
  for (const Output &output : original.outputs)
    if (before.symbols.at(output.name) != after.symbols.at(output.name))
      return output.name + " differs";
  std::set<uint64_t> dead, touched = before.loaded;
  for (const Array &array : original.arrays)
    if (array.dead_after) dead.insert(evaluate(array.base, before) >> region_bits);
  for (uint64_t address : after.stored)
    if (!before.stored.count(address)) return "a new store";
  for (auto [address, bits] : before.memory) {
    if (dead.count(address >> region_bits)) continue;
    const auto &values = after.stored.count(address) ? after.memory : before.initial;
    if (!values.count(address) || values.at(address) != bits) return "an element differs";
  }
  touched.insert(before.stored.begin(), before.stored.end());
  for (uint64_t address : after.loaded) {
    auto above = touched.lower_bound(address);
    if (above != touched.end() && *above == address) continue;
    if (above == touched.end() || above == touched.begin() ||
        (*above ^ *std::prev(above)) >> region_bits != 0)
      return "a load outside the span";
  }
  return "";
}

} // namespace

uint64_t evaluate(const Expr &value, State &state) { return evaluate(value, state, {}); }

bool run(const Nest &nest, State &state) { return NestRun(nest, state).run(); }

bool run(const Block &block, State &state) {
  return std::all_of(block.begin(), block.end(),
                     [&](const Instruction &instruction) { return run(instruction, state); });
}

std::string first_difference(const Nest &original, const Nest &reshaped,
                             const std::vector<int64_t> &sizes) {
  size_t cases = 1;
  for (size_t k = 0; k < original.parameters.size(); k++) cases *= sizes.size();
  bool has_run = false;
  for (size_t number = 0; number < cases; number++) {
    State before;
    std::string where;
    size_t digits = number;
    for (const std::string &parameter : original.parameters) {
      before.symbols[parameter] = sizes[digits % sizes.size()];
      where += " " + parameter + "=" + std::to_string(sizes[digits % sizes.size()]);
      digits /= sizes.size();
    }
    State after = before;
    if (!run(original, before) || !run(reshaped, after)) continue;
    has_run = has_run || before.steps > 0;
    if (std::string fault = compare(original, before, after); !fault.empty())
      return fault + " with" + where + " in\n" + describe(reshaped);
  }
  return has_run ? "" : "it never ran";
}

} // namespace looptile

#include "analysis/nest/expr.h"

#include "analysis/poly/budget.h"

#include <algorithm>
#include <cstring>

#include <unordered_map>
#include <unordered_set>

namespace looptile {
namespace {

auto contents(const ExprNode &node) {
  return std::tie(node.op, node.type, node.operands, node.bits, node.name, node.access, node.picks);
}

size_t hash_of(const ExprNode &node) {
  size_t hash = std::hash<std::string>()(node.name);
  auto mix = [&](uint64_t word) { hash = (hash ^ word) * 0x100000001b3U + (hash >> 29U); };
  mix(static_cast<uint64_t>(node.op));
  mix(node.type.bits * 1024 + node.type.lanes);
  mix(node.bits);
  mix(node.access.array);
  for (const Expr &operand : node.operands) mix(operand->age);
  for (const Affine &subscript : node.access.subscripts) mix(subscript.constant());
  return hash;
}

// Every living node, by hash. It is never destroyed, since nodes may outlive any static.
struct Living {
  const ExprNode *node;
  std::weak_ptr<const ExprNode> handle;
};
std::unordered_multimap<size_t, Living> &living_nodes() {
  static auto *const nodes = new std::unordered_multimap<size_t, Living>;
  return *nodes;
}

Expr substituted_node(const Expr &node, const Affine::Substitution &values) {
  if (node->op == Op::Symbol && values.count(node->name)) return to_expr(values.at(node->name));
  if (node->op != Op::Cell) return node;
  ExprNode moved = *node;
  for (Affine &subscript : moved.access.subscripts) subscript = subscript.substituted(values);
  return Expr(std::move(moved));
}

bool is_comparison(Op op) { return op >= Op::Less && op <= Op::Unordered; }

class Walk {
public:
  explicit Walk(const std::function<void(const Expr &)> &visitor) : visitor_(visitor) {}

  void from(const Expr &node) {
    if (!is_new(*node)) return;
    for (const Expr &operand : node->operands) from(operand);
    visitor_(node);
  }

private:
  // Most expressions are small, and for those a list is faster than a table.
  bool is_new(const ExprNode &node) {
    if (std::find(first_.begin(), first_.end(), &node) != first_.end()) return false;
    if (first_.size() == listed) {
      WorkBudget::spend(1);
      return later_.insert(&node).second;
    }
    first_.push_back(&node);
    return true;
  }

  static constexpr size_t listed = 48;
  const std::function<void(const Expr &)> &visitor_;
  SmallVector<const ExprNode *, listed> first_;
  std::unordered_set<const ExprNode *> later_;
};

} // namespace

std::string Type::str() const {
  static const char *const prefixes[] = {"bool", "i", "u", "f", "ptr"};
  std::string text = prefixes[kind];
  if (kind != Bool && kind != Pointer) text += std::to_string(bits);
  return lanes == 1 ? text : text + "x" + std::to_string(lanes);
}

Expr::Expr(ExprNode node) {
  static uint64_t ages = 0;
  size_t hash = hash_of(node);
  auto [first, last] = living_nodes().equal_range(hash);
  for (; first != last; ++first)
    if (contents(*first->second.node) == contents(node)) {
      node_ = first->second.handle.lock();
      return;
    }
  node.age = ++ages;
  node_.reset(new ExprNode(std::move(node)), [hash](const ExprNode *dying) {
    auto entry = living_nodes().equal_range(hash).first;
    while (entry->second.node != dying) ++entry;
    living_nodes().erase(entry);
    delete dying;
  });
  living_nodes().insert({hash, {node_.get(), node_}});
}

const Expr &Expr::operator[](size_t operand) const { return node_->operands[operand]; }

bool Expr::operator<(const Expr &other) const {
  return (node_ ? node_->age : 0) < (other.node_ ? other.node_->age : 0);
}

Expr constant(Type type, int64_t value) {
  auto bits = static_cast<uint64_t>(value);
  if (type.is_float() && type.bits == 32) {
    auto real = static_cast<float>(value);
    uint32_t word = 0;
    std::memcpy(&word, &real, sizeof word);
    bits = word;
  } else if (type.is_float()) {
    auto real = static_cast<double>(value);
    std::memcpy(&bits, &real, sizeof bits);
  }
  return build({Op::Constant, type, {}, bits});
}

Expr index_constant(int64_t value) { return constant(index_type, value); }

Expr truth(bool value, int lanes) { return constant(bool_type.with_lanes(lanes), value); }

Expr symbol(Type type, const std::string &name) { return Expr({Op::Symbol, type, {}, 0, name}); }

Expr cell(Type type, Access access, Expr mask, Expr displacement) {
  return Expr(
      {Op::Cell, type, {std::move(mask), std::move(displacement)}, 0, {}, std::move(access)});
}

Expr load(Type type, const Expr &pointer, Expr mask) {
  return build({Op::Load, type, {pointer, mask ? std::move(mask) : truth(true, type.lanes)}});
}

Expr offset(const Expr &pointer, const Expr &bytes) {
  return build({Op::Offset, pointer->type, {pointer, bytes}});
}

std::pair<Expr, int64_t> root_of(Expr pointer) {
  int64_t bytes = 0;
  for (; pointer->op == Op::Offset && integer_value(pointer[1]); pointer = pointer[0])
    bytes += *integer_value(pointer[1]);
  return {pointer, bytes};
}

Expr unary(Op op, const Expr &a) { return build({op, a->type, {a}}); }

Expr binary(Op op, const Expr &a, const Expr &b) {
  bool tests = is_comparison(op) || op == Op::MulOverflows;
  return build({op, tests ? bool_type.with_lanes(a->type.lanes) : a->type, {a, b}});
}

Expr both(const Expr &a, const Expr &b) { return binary(Op::And, a, b); }

Expr either(const Expr &a, const Expr &b) { return binary(Op::Or, a, b); }

Expr plus(const Expr &value, int64_t amount) {
  return binary(Op::Add, value, constant(value->type, amount));
}

Expr times(const Expr &value, const Expr &factor) { return binary(Op::Mul, value, factor); }

Expr times(const Expr &value, int64_t factor) {
  return times(value, constant(value->type, factor));
}

Expr select(const Expr &condition, const Expr &if_true, const Expr &if_false) {
  return build({Op::Select, if_true->type, {condition, if_true, if_false}});
}

Expr convert(Type type, const Expr &value) { return build({Op::Convert, type, {value}}); }

Expr broadcast(const Expr &value, int lanes) {
  if (lanes == 1 || value->type.lanes != 1) return value;
  return build({Op::Broadcast, value->type.with_lanes(lanes), {value}});
}

Expr concat(const std::vector<Expr> &parts) {
  Type part = parts.front()->type;
  return build({Op::Concat, part.with_lanes(part.lanes * static_cast<int>(parts.size())), parts});
}

Expr slice(const Expr &vector, int first, int lanes) {
  return build({Op::Slice, vector->type.with_lanes(lanes), {vector}, static_cast<uint64_t>(first)});
}

Expr any_lane(const Expr &condition) {
  if (condition->op == Op::Broadcast) return condition[0];
  if (condition->op == Op::Not && condition[0]->op == Op::Broadcast)
    return unary(Op::Not, condition[0][0]);
  return condition->type.lanes == 1 ? condition : Expr({Op::AnyLane, bool_type, {condition}});
}

Expr shuffle(const Expr &a, const Expr &b, std::vector<int> picks) {
  return build({Op::Shuffle, a->type, {a, b}, 0, {}, {}, std::move(picks)});
}

Expr to_expr(const Affine &form) {
  Expr sum = index_constant(0);
  for (Op op : {Op::Add, Op::Sub})
    for (const auto &[name, factor] : form.terms())
      if ((factor < 0) == (op == Op::Sub))
        sum = binary(op, sum,
                     binary(Op::Mul, symbol(index_type, name), index_constant(std::abs(factor))));
  return binary(Op::Add, sum, index_constant(form.constant()));
}

Expr is_nonnegative(const Affine &form) {
  Affine smaller = -form.constant();
  for (const auto &[name, factor] : form.terms())
    if (factor < 0) smaller += Affine::symbol(name, -factor);
  return binary(Op::LessEqual, to_expr(smaller), to_expr(form + smaller));
}

Expr as_extremum(const Expr &node) {
  if (node->op != Op::Select || !node->type.is_integer()) return node;
  const Expr &test = node[0];
  if (test->op != Op::Less && test->op != Op::LessEqual) return node;
  if (test[0] == node[1] && test[1] == node[2]) return binary(Op::Min, node[1], node[2]);
  if (test[0] == node[2] && test[1] == node[1]) return binary(Op::Max, node[1], node[2]);
  return node;
}

std::optional<int64_t> integer_value(const Expr &value) {
  if (value->op != Op::Constant || value->type.is_float()) return std::nullopt;
  unsigned spare = 64 - value->type.bits;
  if (value->type.kind == Type::Signed) return static_cast<int64_t>(value->bits << spare) >> spare;
  return static_cast<int64_t>(value->bits << spare >> spare);
}

bool is_true(const Expr &value) { return integer_value(value).value_or(0) != 0; }

void visit(const Expr &root, const std::function<void(const Expr &)> &visitor) {
  if (root) Walk(visitor).from(root);
}

Expr with_operands(const Expr &node, std::vector<Expr> operands) {
  if (operands == node->operands) return node;
  ExprNode changed = *node;
  changed.operands = std::move(operands);
  return build(std::move(changed));
}

Expr rewrite(const Expr &root, const std::function<Expr(const Expr &)> &rule) {
  std::map<Expr, Expr> done;
  visit(root, [&](const Expr &node) {
    std::vector<Expr> operands;
    for (const Expr &operand : node->operands) operands.push_back(done.at(operand));
    Expr rebuilt = with_operands(node, operands);
    // A node that folds to one of its operands has been through the rule already.
    bool is_operand = std::count(operands.begin(), operands.end(), rebuilt) != 0;
    done[node] = is_operand ? rebuilt : rule(rebuilt);
  });
  return done[root];
}

Expr substituted(const Expr &root, const Affine::Substitution &values) {
  return rewrite(root, [&](const Expr &node) { return substituted_node(node, values); });
}

void collect_symbols(const Expr &root, std::set<std::string> &names) {
  visit(root, [&](const Expr &node) {
    if (node->op == Op::Symbol) names.insert(node->name);
    for (const Affine &subscript : node->access.subscripts)
      for (const auto &term : subscript.terms()) names.insert(term.first);
  });
}

std::vector<Expr> cells_of(const Expr &root) {
  std::vector<Expr> cells;
  visit(root, [&](const Expr &node) {
    if (node->op == Op::Cell) cells.push_back(node);
  });
  return cells;
}

const char *name_of(Op op) {
  switch (op) {
  case Op::Constant: return "constant";
  case Op::Symbol: return "symbol";
  case Op::Cell: return "cell";
  case Op::Load: return "load";
  case Op::Offset: return "offset";
  case Op::Add: return "+";
  case Op::Sub: return "-";
  case Op::Mul: return "*";
  case Op::Div: return "/";
  case Op::Rem: return "%";
  case Op::Min: return "min";
  case Op::Max: return "max";
  case Op::Neg: return "-";
  case Op::Abs: return "abs";
  case Op::Fma: return "fma";
  case Op::Sqrt: return "sqrt";
  case Op::Fence: return "fence";
  case Op::FloorDiv: return "floor_div";
  case Op::MulOverflows: return "mul_overflows";
  case Op::And: return "&";
  case Op::Or: return "|";
  case Op::Xor: return "^";
  case Op::Not: return "~";
  case Op::ShiftLeft: return "<<";
  case Op::ShiftRight: return ">>";
  case Op::Less: return "<";
  case Op::LessEqual: return "<=";
  case Op::Equal: return "==";
  case Op::NotEqual: return "!=";
  case Op::Unordered: return "unordered";
  case Op::Select: return "select";
  case Op::Convert: return "convert";
  case Op::Reinterpret: return "reinterpret";
  case Op::Call: return "call";
  case Op::Broadcast: return "broadcast";
  case Op::Concat: return "concat";
  case Op::Slice: return "slice";
  case Op::AnyLane: return "any";
  case Op::Shuffle: return "shuffle";
  case Op::DotProduct: return "dot_product";
  }
  return "";
}

} // namespace looptile

#include "testsuite/unit/support/spell.h"

#include <algorithm>
#include <cctype>
#include <cstring>
#include <stdexcept>

namespace looptile {
namespace {

std::vector<std::string> tokens_of(const std::string &text) {
  static const Names pairs{"..", "<=", ">=", "==", "!=", "+=", "-=", "*=", "<<", ">>"};
  std::vector<std::string> tokens;
  for (size_t at = 0; at < text.size();) {
    size_t end = at;
    auto is_fraction = [&] {
      return text[end] == '.' && std::isdigit(text[at]) && std::isdigit(text[end + 1]);
    };
    while (std::isalnum(text[end]) || text[end] == '_' || is_fraction()) end++;
    if (end == at) end += pairs.count(text.substr(at, 2)) ? 2 : 1;
    if (!std::isspace(text[at])) tokens.push_back(text.substr(at, end - at));
    at = end;
  }
  tokens.emplace_back();
  return tokens;
}

std::optional<Type> type_named(const std::string &name) {
  if (name == "bool") return bool_type;
  for (Type::Kind kind : {Type::Signed, Type::Unsigned, Type::Float})
    for (int bits : {8, 16, 32, 64})
      if (Type{kind, bits}.str() == name) return Type{kind, bits};
  return std::nullopt;
}

Expr real_constant(Type type, double value) {
  uint64_t bits = 0;
  auto single = static_cast<float>(value);
  uint32_t word = 0;
  std::memcpy(&bits, &value, sizeof value);
  std::memcpy(&word, &single, sizeof single);
  return build({Op::Constant, type, {}, type.bits == 32 ? word : bits});
}

Expr as_type(Type type, const Expr &value) {
  if (value->op != Op::Constant || value->type == type) return convert(type, value);
  if (auto integer = integer_value(value)) return constant(type, *integer);
  double real = 0;
  std::memcpy(&real, &value->bits, sizeof real);
  return real_constant(type, real);
}

void unify(Expr &a, Expr &b) {
  if (a->op == Op::Constant && (b->op != Op::Constant || b->type.is_float()))
    a = as_type(b->type, a);
  else
    b = as_type(a->type, b);
}

Affine affine_of(const Expr &value) {
  if (auto integer = integer_value(value)) return *integer;
  switch (value->op) {
  case Op::Symbol: return Affine::symbol(value->name);
  case Op::Neg: return -affine_of(value[0]);
  case Op::Add: return affine_of(value[0]) + affine_of(value[1]);
  case Op::Sub: return affine_of(value[0]) - affine_of(value[1]);
  case Op::Mul: return affine_of(value[1]) * integer_value(value[0]).value();
  default: throw std::runtime_error("not affine");
  }
}

void add_conditions(Polyhedron &domain, const Expr &test) {
  if (test->op == Op::And) {
    for (const Expr &part : test->operands) add_conditions(domain, part);
  } else if (test->op == Op::Equal) {
    domain.add_equal(affine_of(test[0]), affine_of(test[1]));
  } else {
    domain.add(affine_of(test[1]) - affine_of(test[0]) - (test->op == Op::Less));
  }
}

class Speller {
public:
  explicit Speller(const std::string &text) : tokens_(tokens_of(text)) {}

  Nest run() {
    while (declaration()) {
    }
    while (!peek().empty()) statement({});
    return nest_;
  }

private:
  const std::string &peek() const { return tokens_[at_]; }
  const std::string &next() { return tokens_.at(at_++); }
  bool accept(const std::string &token) { return peek() == token && (next(), true); }
  void expect(const std::string &token) {
    if (!accept(token)) throw std::runtime_error("expected " + token + " before " + peek());
  }

  bool declaration() {
    static const Names kinds{"private", "variable", "dead", "rows", "table"};
    std::string kind = kinds.count(peek()) ? next() : "";
    std::optional<Type> type = type_named(peek());
    if (!type) return false;
    next();
    do declare(kind, *type);
    while (accept(","));
    expect(";");
    return true;
  }

  void declare(const std::string &kind, Type type) {
    Array array{Array::Memory, next(), {}};
    std::vector<Expr> extents;
    for (; accept("["); expect("]")) extents.push_back(expression());
    Expr stride = index_constant(type.bytes());
    for (auto extent = extents.rbegin(); extent != extents.rend(); ++extent) {
      bool is_table = kind == "rows" && extent != extents.rbegin();
      array.dimensions.insert(array.dimensions.begin(),
                              is_table ? Dimension{index_constant(8), 0} : Dimension{stride});
      stride = binary(Op::Mul, stride, *extent);
    }
    array.dead_after = kind == "dead";
    if (kind == "private") {
      array.kind = Array::Private;
    } else if (kind == "variable") {
      array.kind = Array::Variable;
      array.base = symbol(type, array.name);
      Access access{static_cast<int>(nest_.arrays.size()), {}};
      nest_.outputs.push_back({array.name + "_after", cell(type, access)});
    } else {
      array.base = symbol(nest_.pointer_type(), array.name);
    }
    if (accept("=")) {
      expect("{");
      for (int64_t at = 0; !accept("}"); at += type.bytes(), accept(","))
        array.table[at] = as_type(type, expression())->bits;
    }
    nest_.arrays.push_back(array);
    types_.push_back(type);
  }

  void statement(Statement scope) {
    counters_ = nest_.counter_set(scope);
    if (accept("{")) {
      while (!accept("}")) statement(scope);
    } else if (accept("for")) {
      std::string counter = next();
      expect("=");
      Affine low = affine_of(expression());
      expect("..");
      scope.domain.add_between(low, Affine::symbol(counter), affine_of(expression()));
      scope.loops.push_back(static_cast<int>(nest_.loops.size()));
      nest_.loops.push_back({counter});
      statement(scope);
    } else if (accept("if")) {
      add_conditions(scope.domain, expression());
      statement(scope);
    } else {
      scope.target = primary();
      std::string sign = next();
      scope.value = as_type(scope.target->type, expression());
      if (sign != "=") scope.value = combined(sign.substr(0, 1), scope.target, scope.value);
      expect(";");
      nest_.statements.push_back(scope);
    }
  }

  static Expr combined(const std::string &sign, Expr a, Expr b) {
    unify(a, b);
    if (sign == ">" || sign == ">=") return combined(sign == ">" ? "<" : "<=", b, a);
    for (int op = 0; op <= static_cast<int>(Op::NotEqual); op++)
      if (sign == name_of(static_cast<Op>(op))) return binary(static_cast<Op>(op), a, b);
    throw std::runtime_error("unknown operation " + sign);
  }

  Expr expression() {
    Expr condition = infix(0);
    if (!accept("?")) return condition;
    Expr if_true = expression();
    expect(":");
    Expr if_false = expression();
    unify(if_true, if_false);
    return select(condition, if_true, if_false);
  }

  Expr infix(size_t level) {
    static const std::vector<Names> levels{
        {"|", "^"},   {"&"},      {"<", "<=", ">", ">=", "==", "!="},
        {"<<", ">>"}, {"+", "-"}, {"*", "/", "%"}};
    if (level == levels.size()) return primary();
    Expr value = infix(level + 1);
    while (levels[level].count(peek())) {
      std::string sign = next();
      value = combined(sign, value, infix(level + 1));
    }
    return value;
  }

  Expr primary() {
    std::string token = next();
    if (token == "-" || token == "!") return unary(token == "-" ? Op::Neg : Op::Not, primary());
    if (token == "(") {
      Expr inside = expression();
      expect(")");
      return inside;
    }
    if (std::isdigit(token[0]))
      return token.find('.') == std::string::npos ? index_constant(std::stoll(token))
                                                  : real_constant({Type::Float}, std::stod(token));
    if (accept("(")) return call(token);
    for (size_t array = 0; array < nest_.arrays.size(); array++)
      if (nest_.arrays[array].name == token) return element(static_cast<int>(array));
    if (!std::isalpha(token[0])) throw std::runtime_error("unexpected " + token);
    if (!counters_.count(token)) nest_.parameters.insert(token);
    return symbol(index_type, token);
  }

  Expr call(const std::string &name) {
    Expr first = expression(), second = accept(",") ? expression() : Expr();
    expect(")");
    if (auto type = type_named(name)) return as_type(*type, first);
    if (second) return combined(name, first, second);
    return name == "abs" ? unary(Op::Abs, first) : build({Op::Sqrt, first->type, {first}, 1});
  }

  Expr element(int array) {
    Access access{array, {}};
    for (; accept("["); expect("]")) access.subscripts.push_back(affine_of(expression()));
    nest_.arrays[array].dimensions.resize(access.subscripts.size());
    Expr displacement = accept("@") ? convert(index_type, primary()) : index_constant(0);
    Expr mask = truth(true);
    if (accept("{")) {
      mask = expression();
      expect("}");
    }
    return cell(types_[array], access, mask, displacement);
  }

  std::vector<std::string> tokens_;
  size_t at_ = 0;
  Nest nest_;
  std::vector<Type> types_;
  Names counters_;
};

} // namespace

Nest spell(const std::string &text) { return Speller(text).run(); }

std::vector<std::string> outline(const Nest &nest) {
  std::vector<std::string> lines;
  for (const Statement &statement : nest.statements) {
    std::string line;
    for (const std::string &counter : nest.counters(statement))
      line += (line.empty() ? "" : " ") + counter;
    lines.push_back(line + ": " + describe(nest, statement.target) + " = " +
                    describe(nest, statement.value));
  }
  return lines;
}

} // namespace looptile

#include "analysis/lifting/entry.h"

#include <algorithm>
#include <cctype>

namespace looptile::lifting {
namespace {

// With parameters within their limit, a requirement of such coefficients cannot overflow.
constexpr int64_t largest_required_coefficient = int64_t{1} << 18;
constexpr size_t most_lower_bounds = 16;

Refusal unmet(const std::string &reason) {
  return {Cause::Assumption, "there is no run-time test that " + reason,
          "use signed or pointer-sized counters, and bounds that the loops cannot pass"};
}

// Its value for sizes that are neither tiny nor near any limit.
double typical_value(const Polynomial &value) {
  constexpr double typical_size = 100;
  double sum = 0;
  for (const auto &[factors, coefficient] : value.terms()) {
    auto term = static_cast<double>(coefficient);
    for (size_t power = 0; power < factors.size(); ++power) term *= typical_size;
    sum += term;
  }
  return sum;
}

bool is_reserved(const std::string &name) {
  static const Names words = {"auto",   "break", "case",   "char",  "const",  "default", "do",
                              "double", "else",  "enum",   "float", "for",    "goto",    "if",
                              "int",    "long",  "return", "short", "signed", "static",  "struct",
                              "switch", "union", "void",   "while"};
  return words.count(name) != 0;
}

std::string numbered(const std::string &hint,
                     const std::function<bool(const std::string &)> &is_free) {
  std::string stem = identifier_like(hint), name = stem;
  for (int number = 2; is_reserved(name) || !is_free(name); ++number)
    name = stem + std::to_string(number);
  return name;
}

} // namespace

std::string identifier_like(const std::string &hint) {
  std::string name;
  for (char letter : hint) {
    auto code = static_cast<unsigned char>(letter);
    bool is_plain = code < 128 && (std::isalpha(code) || (!name.empty() && std::isdigit(code)));
    if (is_plain || !name.empty()) name += is_plain ? letter : '_';
  }
  return name.empty() ? "v" : name;
}

std::string Entry::fresh_name(const std::string &hint) {
  std::string name = numbered(hint, [&](const std::string &tried) { return !taken_.count(tried); });
  taken_.insert(name);
  return name;
}

std::string Entry::counter_name(const std::string &hint, const Names &enclosing) {
  std::string name = numbered(hint, [&](const std::string &tried) {
    return !enclosing.count(tried) && (is_counter(tried) || !taken_.count(tried));
  });
  taken_.insert(name);
  counters_.insert(name);
  return name;
}

Expr Entry::input(const std::string &hint, Type type) {
  bool may_be_parameter = type.is_integer() || type.kind == Type::Bool;
  std::string name = fresh_name(identifier_like(hint) + (may_be_parameter ? "_in" : ""));
  hints_[name] = hint;
  return symbol(type, name);
}

Expr Entry::define(const std::string &hint, const Expr &value) {
  if (value->op == Op::Symbol) return value;
  Expr &defined = definitions_[value];
  if (!defined) {
    defined = input(hint, value->type);
    steps_.push_back({defined->name, value});
  }
  return defined;
}

std::string Entry::hint_of(const Expr &value) const {
  std::string hint;
  visit(value, [&](const Expr &node) {
    if (hint.empty() && node->op == Op::Symbol && hints_.count(node->name))
      hint = hints_.at(node->name);
  });
  return hint;
}

Affine Entry::parameter(const Expr &value, const std::string &hint) {
  Expr widened = convert(index_type, value);
  if (std::optional<int64_t> number = integer_value(widened)) return *number;
  if (widened->op == Op::Symbol && parameters_.count(widened->name))
    return Affine::symbol(widened->name);
  if (parameter_names_.count(widened)) return Affine::symbol(parameter_names_.at(widened));

  std::string stem = hint.empty() ? hint_of(value) : hint, name = fresh_name(stem);
  parameter_names_[widened] = name;
  parameters_.emplace(name, static_cast<int>(parameters_.size()));
  hints_[name] = stem;
  steps_.push_back({name, widened});

  Affine made = Affine::symbol(name);
  Type type = value->type;
  if (type.bits == 64) {
    wide_.insert(name);
  } else if (type.kind == Type::Signed) {
    int64_t half = int64_t{1} << (type.bits - 1);
    type_ranges_.add_between(-half, made, half - 1);
  } else if (type.kind == Type::Bool) {
    known_.add_between(0, made, 1);
  } else {
    known_.add(made);
    type_ranges_.add(Affine((int64_t{1} << type.bits) - 1) - made);
  }
  return made;
}

Affine Entry::linearised(const Polynomial &value) {
  Affine sum;
  Polynomial simplest = versioned(value);
  for (const auto &[factors, coefficient] : simplest.terms()) {
    Affine product = 1;
    for (const std::string &name : factors) {
      Affine left = product, right = Affine::symbol(name);
      if (left.is_constant()) {
        product = right;
        continue;
      }
      Expr a = to_expr(left), b = to_expr(right);
      require(unary(Op::Not, binary(Op::MulOverflows, a, b)),
              left.str() + " * " + name + " does not overflow");
      product = parameter(binary(Op::Mul, a, b), left.str() + "_" + name);
      products_[product.str()] = expanded(left) * expanded(right);
      if (known_.implies(left) && known_.implies(right)) note(product);
    }
    sum += product * coefficient;
  }
  return sum;
}

Affine Entry::floor_quotient(const Affine &value, int64_t divisor) {
  // Whole multiples stay affine, so (n + 4) / 4 and n / 4 share a parameter.
  Affine whole = floor_divide(value.constant(), divisor);
  for (const auto &[name, factor] : value.terms())
    if (factor % divisor == 0) whole += Affine::symbol(name, factor / divisor);
  Affine rest = value - whole * divisor;
  if (rest.is_constant()) return whole;
  if (Polynomial(rest).content() > largest_required_coefficient || divisor > coefficient_limit)
    throw unmet(value.str() + " can be divided by " + std::to_string(divisor));
  Expr dividend = to_expr(rest);
  Affine quotient = parameter(binary(Op::FloorDiv, dividend, index_constant(divisor)),
                              hint_of(dividend) + "_by_" + std::to_string(divisor));
  known_.add_between(0, rest - quotient * divisor, divisor - 1);
  return whole + quotient;
}

Affine Entry::exact_quotient(const Affine &value, int64_t divisor) {
  Affine quotient = floor_quotient(value, divisor);
  require(quotient * divisor - value, value.str() + " is a multiple of " + std::to_string(divisor));
  return quotient;
}

void Entry::require(const Expr &condition, const std::string &reason) {
  if (is_true(condition)) return;
  if (integer_value(condition)) throw unmet(reason);
  auto is_same = [&](const EntryStep &step) {
    return step.name.empty() && step.value == condition;
  };
  if (std::none_of(steps_.begin(), steps_.end(), is_same))
    steps_.push_back({"", condition, reason});
}

void Entry::require(const Affine &nonnegative, const std::string &reason) {
  if (known_.implies(nonnegative)) return;
  Polyhedron tightened{nonnegative};
  const Affine &simplest = tightened.constraints().front();
  for (const auto &term : simplest.terms())
    if (std::abs(term.second) > largest_required_coefficient) throw unmet(reason);
  if ((known_ & type_ranges_).implies(simplest)) return;
  if ((known_ & tightened).is_empty()) throw unmet(reason);
  require(is_nonnegative(simplest), reason);
  bool is_type_limit = std::abs(simplest.constant()) > coefficient_limit;
  (is_type_limit ? type_ranges_ : known_).add(simplest);
}

// Puts each counter at the end of its range where the value is least. Each choice of ends gives a
// positive multiple of one lower bound.
void Entry::collect_lower_bounds(const Polynomial &value, const Polyhedron &domain,
                                 std::vector<std::string> counters, const std::string &reason,
                                 std::vector<Polynomial> &bounds) {
  if (bounds.size() >= most_lower_bounds) return;
  if (counters.empty()) return bounds.push_back(value);
  std::string counter = counters.front();
  Polynomial slope = value.factor_of(counter);
  auto is_open = [&](const std::string &name) {
    return std::count(counters.begin(), counters.end(), name) != 0;
  };
  if (slope.mentions(is_open)) throw unmet(reason);
  counters.erase(counters.begin());
  Polyhedron outer = domain.shadow({counter});
  if (slope.is_zero()) return collect_lower_bounds(value, outer, counters, reason, bounds);

  int sign = typical_value(slope) < 0 ? -1 : 1;
  require(linearised(slope * sign), reason);
  for (const Affine &constraint : domain.constraints()) {
    int64_t scale = constraint.coefficient(counter) * sign;
    if (scale > 0)
      collect_lower_bounds(value * scale - slope * sign * constraint, outer, counters, reason,
                           bounds);
  }
}

void Entry::require_throughout(const Polynomial &nonnegative, const Polyhedron &domain,
                               const std::vector<std::string> &counters_inside_out,
                               const std::string &reason) {
  Polynomial value = versioned(nonnegative);
  Polyhedron points = domain & known_;
  std::optional<Affine> form = value.affine();
  if (form ? points.implies(*form) || (points & type_ranges_).implies(*form) : points.is_empty())
    return;
  for (const std::string &counter : counters_inside_out) {
    const int64_t square = value.coefficient({counter, counter});
    if (square == 0) continue;
    // No integer exceeds its square, and a parabola that opens downwards is least at an end.
    if (square > 0)
      return require_throughout(value - Polynomial({counter, counter}, square) +
                                    Polynomial({counter}, square),
                                domain, counters_inside_out, reason);
    std::vector<std::string> others = counters_inside_out;
    const auto outer = std::find(others.begin(), others.end(), counter) + 1;
    const Polyhedron range = domain.shadow(Names(others.begin(), outer - 1));
    if (value.mentions([&](auto &name) { return std::count(others.begin(), outer - 1, name); }))
      throw unmet(reason);
    others.erase(others.begin(), outer);
    for (int64_t side : {1, -1}) {
      auto is_end = [&](const Affine &bound) { return bound.coefficient(counter) == side; };
      const auto end = std::find_if(range.constraints().begin(), range.constraints().end(), is_end);
      if (end == range.constraints().end()) throw unmet(reason);
      require_throughout(value.substituted(counter, end->without(counter) * -side),
                         range.shadow({counter}), others, reason);
    }
    return;
  }
  std::vector<Polynomial> bounds;
  collect_lower_bounds(value, domain, counters_inside_out, reason, bounds);
  if (bounds.empty()) throw unmet(reason);
  auto is_looser = [](const Polynomial &a, const Polynomial &b) {
    return typical_value(a) < typical_value(b);
  };
  require(linearised(*std::max_element(bounds.begin(), bounds.end(), is_looser)), reason);
}

void Entry::require_value(const std::string &parameter, const Affine &value) {
  Affine actual = Affine::symbol(parameter);
  std::string reason = parameter + " is " + value.str();
  if (known_.add_equal(actual, value).is_empty()) throw unmet(reason);
  require(binary(Op::Equal, to_expr(actual), to_expr(value)), reason);
  versions_.emplace_back(parameter, value);
}

Polynomial Entry::versioned(Polynomial value) const {
  for (const auto &[name, likely] : versions_) value = value.substituted(name, likely);
  return value;
}

Polynomial Entry::expanded(const Affine &value) const {
  Polynomial sum = value;
  for (const auto &[name, product] : products_) sum = sum.substituted(name, product);
  return sum;
}

std::vector<EntryStep> Entry::steps_for(Names &used) const {
  std::vector<EntryStep> kept;
  for (auto step = steps_.rbegin(); step != steps_.rend(); ++step) {
    if (!step->name.empty() && !used.count(step->name)) continue;
    if (wide_.count(step->name)) {
      constexpr Type word{Type::Unsigned, 64};
      Expr biased = convert(word, to_expr(Affine::symbol(step->name) + parameter_limit));
      kept.push_back({"", binary(Op::LessEqual, biased, constant(word, 2 * parameter_limit)),
                      step->name + " is not huge"});
    }
    collect_symbols(step->value, used);
    kept.push_back(*step);
  }
  std::reverse(kept.begin(), kept.end());
  return kept;
}

} // namespace looptile::lifting

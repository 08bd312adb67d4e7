#include "transform/reshape/normal/rewrites.h"
#include "transform/reshape/support/edit.h"

#include <algorithm>

namespace looptile {
namespace {

// A shorter sum has nothing to factor or share.
constexpr size_t fewest_terms = 4;

struct Term {
  Expr value;
  int64_t factor;
  Access place; // of its first Cell
};

bool in_one_row(const Access &a, const Access &b) {
  return a.array == b.array && !a.subscripts.empty() && !b.subscripts.empty() &&
         std::equal(a.subscripts.begin(), a.subscripts.end() - 1, b.subscripts.begin());
}

// A sum that is built up from terms with signs, without a negation where it can be avoided.
struct SignedSum {
  Expr value;
  bool is_negated = false;

  void add(const SignedSum &other) {
    if (!value)
      *this = other;
    else if (is_negated == other.is_negated)
      value = binary(Op::Add, value, other.value);
    else
      *this = {binary(Op::Sub, is_negated ? other.value : value, is_negated ? value : other.value)};
  }
};

// The terms, which are in the order of their places, with the signs of their factors.
SignedSum by_rows(const std::vector<Term> &terms) {
  SignedSum total, row;
  for (size_t k = 0; k < terms.size(); k++) {
    row.add({terms[k].value, terms[k].factor < 0});
    if (k + 1 < terms.size() && in_one_row(terms[k].place, terms[k + 1].place)) continue;
    total.add(row);
    row = {};
  }
  return total;
}

class Factoriser {
public:
  explicit Factoriser(const Statement &statement) : written_(statement.target->access.array) {
    visit(statement.value, [&](const Expr &node) {
      for (const Expr &operand : node->operands) uses_[operand]++;
    });
  }

  Expr factored(const Expr &value) {
    if (value->op == Op::Cell || value->operands.empty()) return value;
    if (auto known = done_.find(value); known != done_.end()) return known->second;
    Expr result = is_linear(value) ? factored_sum(value) : Expr();
    if (!result) {
      std::vector<Expr> operands;
      for (const Expr &operand : value->operands) operands.push_back(factored(operand));
      result = with_operands(value, operands);
    }
    return done_[value] = result;
  }

private:
  static bool is_linear(const Expr &value) {
    if (!value->type.is_integer()) return false;
    if (value->op == Op::Mul) return integer_value(value[0]) || integer_value(value[1]);
    if (value->op == Op::ShiftLeft) {
      int64_t count = integer_value(value[1]).value_or(-1);
      return 0 <= count && count < value->type.bits;
    }
    return value->op == Op::Add || value->op == Op::Sub || value->op == Op::Neg;
  }

  // Factors wrap like the sum itself.
  void collect(const Expr &value, uint64_t factor, bool is_root,
               std::vector<std::pair<Expr, uint64_t>> &terms) {
    if (!is_linear(value) || (!is_root && uses_[value] > 1)) {
      auto known =
          std::find_if(terms.begin(), terms.end(), [&](auto &term) { return term.first == value; });
      if (known == terms.end())
        terms.emplace_back(value, factor);
      else
        known->second += factor;
    } else if (value->op == Op::Mul) {
      size_t known = integer_value(value[0]) ? 0 : 1;
      collect(value[1 - known], factor * value[known]->bits, false, terms);
    } else if (value->op == Op::ShiftLeft) {
      collect(value[0], factor << value[1]->bits, false, terms);
    } else {
      collect(value[0], value->op == Op::Neg ? -factor : factor, false, terms);
      if (value->op != Op::Neg)
        collect(value[1], value->op == Op::Sub ? -factor : factor, false, terms);
    }
  }

  // Null where the sum is short. What it updates is added last, so that it stays a plain update.
  Expr factored_sum(const Expr &sum) {
    std::vector<std::pair<Expr, uint64_t>> found;
    collect(sum, 1, true, found);
    if (found.size() < fewest_terms || may_set_errno(sum)) return {};
    Type type = sum->type;
    enum Group { Read, Invariant, Updated };
    std::map<std::pair<Group, uint64_t>, std::vector<Term>> groups;
    for (const auto &[value, bits] : found) {
      int64_t factor = *integer_value(build({Op::Constant, {Type::Signed, type.bits}, {}, bits}));
      std::vector<Expr> cells = cells_of(value);
      Access place = cells.empty() ? Access() : cells.front()->access;
      Group group = cells.empty() ? Invariant : place.array == written_ ? Updated : Read;
      auto size = static_cast<uint64_t>(factor);
      if (factor != 0)
        groups[{group, factor < 0 ? -size : size}].push_back({factored(value), factor, place});
    }
    SignedSum total{constant(type, 0)};
    for (auto &[key, terms] : groups) {
      std::stable_sort(terms.begin(), terms.end(), [](const Term &a, const Term &b) {
        return std::tie(a.place.array, a.place.subscripts) <
               std::tie(b.place.array, b.place.subscripts);
      });
      SignedSum group = by_rows(terms);
      group.value = binary(Op::Mul, group.value, build({Op::Constant, type, {}, key.second}));
      total.add(group);
    }
    return total.value;
  }

  int written_;
  std::map<Expr, int> uses_;
  std::map<Expr, Expr> done_;
};

} // namespace

bool factor_sums(Nest &nest) {
  bool changed = false;
  for (Statement &statement : nest.statements) {
    Expr value = Factoriser(statement).factored(statement.value);
    changed = changed || value != statement.value;
    statement.value = value;
  }
  return changed;
}

} // namespace looptile

#include "transform/reshape/choices/choices.h"

#include "analysis/poly/budget.h"
#include "transform/reshape/choices/alternatives.h"
#include "transform/reshape/choices/shared_loads.h"
#include "transform/reshape/reshape.h"
#include "transform/reshape/support/edit.h"
#include "transform/reshape/support/invariants.h"
#include "transform/reshape/support/views.h"

#include <algorithm>
#include <numeric>

namespace looptile {
namespace {

// A chosen index with a constant factor up to this steps through a dimension that the array has.
constexpr int64_t widest_step = 4;

// One term of a displacement: a chosen index times some bytes.
struct Term {
  Expr index;
  Polynomial bytes;
};

// The operands that a factor of a 64-bit value is a factor of, from the first one on.
std::optional<size_t> scaled_operands(const Expr &node) {
  if (node->op == Op::Select) return 1;
  bool keeps_bits =
      node->op == Op::Convert && node[0]->type.is_integer() && node[0]->type.bits == 64;
  if (keeps_bits || node->op == Op::Add || node->op == Op::Sub) return 0;
  return node->op == Op::Mul && integer_value(node[1]) ? std::optional<size_t>(1) : std::nullopt;
}

// GCC may multiply each alternative by the element's size: c ? 8*(i-1) : 8*i.
int64_t common_factor(const Expr &node) {
  WorkBudget::spend(1);
  if (std::optional<int64_t> number = integer_value(node))
    return *number == INT64_MIN ? 1 : *number;
  int64_t factor = 0;
  std::optional<size_t> first = scaled_operands(node);
  if (!first) return 1;
  for (size_t place = *first; place < node->operands.size(); place++)
    factor = std::gcd(factor, common_factor(node[place]));
  return factor;
}

Expr divided(const Expr &node, int64_t factor) {
  if (std::optional<int64_t> number = integer_value(node))
    return constant(node->type, *number / factor);
  std::vector<Expr> operands = node->operands;
  for (size_t place = scaled_operands(node).value(); place < operands.size(); place++)
    operands[place] = divided(operands[place], factor);
  return with_operands(node, operands);
}

// Empty where the displacement is no sum of such terms.
std::vector<Term> terms_of(const Nest &nest, const Statement &statement, const Expr &displacement) {
  std::vector<Expr> indices;
  Names varying = nest.counter_set(statement);
  auto name_of_index = [](size_t number) { return "#" + std::to_string(number); };
  std::function<Expr(const Expr &)> named = [&](const Expr &node) {
    if (node->op == Op::Add || node->op == Op::Sub || node->op == Op::Mul)
      return binary(node->op, named(node[0]), named(node[1]));
    if (!first_choice(node)) return node;
    varying.insert(name_of_index(indices.size()));
    indices.push_back(node);
    return symbol(index_type, name_of_index(indices.size() - 1));
  };
  Expr sum = named(displacement);
  std::optional<Polynomial> rest = expanded(nest, sum, nest.context);
  if (!rest) return {};
  std::vector<Term> terms;
  for (size_t number = 0; number < indices.size(); number++) {
    Polynomial bytes = rest->factor_of(name_of_index(number));
    if (bytes.is_zero() || bytes.mentions([&](auto &name) { return varying.count(name) != 0; }))
      return {};
    *rest -= bytes * Polynomial::symbol(name_of_index(number));
    int64_t factor = bytes.content() == 1 ? common_factor(indices[number]) : 1;
    terms.push_back(factor > 1 ? Term{divided(indices[number], factor), bytes * factor}
                               : Term{indices[number], bytes});
  }
  return rest->is_zero() ? terms : std::vector<Term>();
}

// Gives each term a dimension, in a copy of the array that gains those that are missing.
class Placer {
public:
  Placer(const Nest &nest, const Expr &cell) : array_(nest.array_of(cell)), access_(cell->access) {
    for (const Dimension &dimension : array_.dimensions)
      strides_.push_back(expanded(nest, dimension.stride, nest.context).value_or(0));
  }

  void make_room(const Term &term) {
    if (place(term)) return;
    Polynomial stride = term.bytes.terms().rbegin()->second < 0 ? -term.bytes : term.bytes;
    auto is_inner = [&](const Polynomial &other) {
      return std::pair(other.degree(), other.content()) <
             std::pair(stride.degree(), stride.content());
    };
    auto d = std::find_if(strides_.begin(), strides_.end(), is_inner) - strides_.begin();
    int64_t cells = stride.is_constant() ? floor_divide(access_.field, stride.constant()) : 0;
    access_.field -= cells * stride.constant();
    access_.subscripts.insert(access_.subscripts.begin() + d, cells);
    array_.dimensions.insert(array_.dimensions.begin() + d, {product_sum(stride)});
    strides_.insert(strides_.begin() + d, stride);
  }

  std::optional<ChosenIndex> place(const Term &term) const {
    for (size_t d = 0; d < strides_.size(); d++) {
      if (strides_[d].is_zero()) continue;
      std::optional<Polynomial> step = exact_quotient(term.bytes, strides_[d]);
      if (step && step->is_constant() && std::abs(step->constant()) <= widest_step)
        return ChosenIndex{term.index, d, step->constant()};
    }
    return std::nullopt;
  }

  const Array &array() const { return array_; }
  const Access &access() const { return access_; }

private:
  Array array_;
  Access access_;
  std::vector<Polynomial> strides_;
};

class Expander {
public:
  explicit Expander(Nest &nest) : nest_(nest) {}

  bool run() {
    bool changed = false;
    for (int s = 0; s < statement_count(nest_); s++) {
      const Statement old = nest_.statements[s];
      Statement statement = old;
      rewrite_reads(statement, [&](const Expr &read) { return expand(s, read); });
      if (statement.value == old.value && statement.target == old.target) continue;
      share_alternative_loads(statement);
      nest_.statements[s] = statement;
      changed = true;
    }
    for (const auto &[array, view] : views_) pass_on_name(nest_, array, view);
    return changed;
  }

private:
  Expr expand(int s, const Expr &read) {
    const Statement &statement = nest_.statements[s];
    const Array &array = nest_.array_of(read);
    if (!is_gathered(read) || array.kind != Array::Memory || has_own_rows(array)) return read;
    std::vector<Term> terms =
        terms_of(nest_, statement, with_scalars_as_choices(nest_, s, read[1]));
    if (terms.empty()) return read;
    Placer placer(nest_, read);
    for (const Term &term : terms) placer.make_room(term);
    std::vector<ChosenIndex> indices;
    for (const Term &term : terms) indices.push_back(placer.place(term).value());

    Nest trial = nest_;
    Access access = placer.access();
    int old = access.array;
    if (placer.array().dimensions.size() != array.dimensions.size()) {
      if (nest_.is_written(old)) return read;
      access.array = add_view(trial, old, placer.array());
    }
    Expr value = select_alternatives(trial, statement, cell(read->type, access, read[0]), indices);
    if (!value) return read;
    if (access.array != old) views_.emplace(old, access.array);
    nest_ = std::move(trial);
    return value;
  }

  Nest &nest_;
  std::map<int, int> views_; // by array
};

// Whether the statement numbers and counters of a plan mean the same in both.
bool have_one_outline(const Nest &a, const Nest &b) {
  return std::equal(a.statements.begin(), a.statements.end(), b.statements.begin(),
                    b.statements.end(), [&](const Statement &x, const Statement &y) {
                      return x.loops == y.loops && a.counters(x) == b.counters(y) &&
                             a.array_of(x.target).name == b.array_of(y.target).name &&
                             x.target->access.subscripts == y.target->access.subscripts;
                    });
}

} // namespace

Nest with_choices_as_selects(Nest nest) {
  constexpr uint64_t work_allowed = 500000;
  const Phase phase(Phase::Reshaping);
  try {
    WorkBudget budget("reshaping", work_allowed);
    Nest changed = nest;
    if (Expander(changed).run() && have_one_outline(normalise(nest), normalise(changed)))
      return changed;
  } catch (const Refusal &) {
    return nest;
  }
  return nest;
}

} // namespace looptile

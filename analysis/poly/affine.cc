#include "analysis/poly/affine.h"

#include "analysis/nest/refusal.h"

#include <algorithm>

namespace looptile {
namespace {

// The margin keeps negation and absolute values of a result safe.
int64_t in_range(bool overflowed, int64_t value) {
  if (overflowed || value == INT64_MIN)
    throw Refusal{Cause::HugeConstant, "a bound or subscript has a constant beyond 64 bits"};
  return value;
}

} // namespace

int64_t checked_add(int64_t a, int64_t b) {
  int64_t sum = 0;
  bool overflowed = __builtin_add_overflow(a, b, &sum);
  return in_range(overflowed, sum);
}

int64_t checked_multiply(int64_t a, int64_t b) {
  int64_t product = 0;
  bool overflowed = __builtin_mul_overflow(a, b, &product);
  return in_range(overflowed, product);
}

int64_t floor_divide(int64_t a, int64_t positive) { return a / positive - (a % positive < 0); }

Affine Affine::symbol(Name name, int64_t coefficient) {
  Affine result;
  if (coefficient != 0) result.terms_.emplace_back(name, coefficient);
  return result;
}

int64_t Affine::coefficient(const std::string &name) const {
  for (const auto &term : terms_)
    if (term.first == name) return term.second;
  return 0;
}

void Affine::add_term(Name name, int64_t coefficient) {
  auto place = std::find_if(terms_.begin(), terms_.end(),
                            [&](const auto &term) { return !(term.first < name); });
  if (place == terms_.end() || place->first != name) {
    terms_.emplace(place, name, coefficient);
    return;
  }
  place->second = checked_add(place->second, coefficient);
  if (place->second == 0) terms_.erase(place);
}

Affine Affine::without(const std::string &name) const {
  Affine result = constant_;
  for (const auto &term : terms_)
    if (term.first != name) result.terms_.push_back(term);
  return result;
}

Affine Affine::substituted(const Substitution &values) const {
  Affine result = constant_;
  for (const auto &[name, coefficient] : terms_)
    if (auto value = values.find(name); value == values.end())
      result.add_term(name, coefficient);
    else
      result.add(value->second, coefficient);
  return result;
}

Affine Affine::floor_divided(int64_t divisor) const {
  Affine result = *this;
  for (auto &term : result.terms_) term.second /= divisor;
  result.constant_ = floor_divide(constant_, divisor);
  return result;
}

std::string Affine::str() const {
  std::string text;
  auto append = [&](int64_t factor, const std::string &name) {
    if (factor < 0 || !text.empty()) text += factor < 0 ? '-' : '+';
    if (name.empty() || std::abs(factor) != 1)
      text += std::to_string(std::abs(factor)) + (name.empty() ? "" : "*");
    text += name;
  };
  for (bool negative : {false, true})
    for (const auto &[name, coefficient] : terms_)
      if ((coefficient < 0) == negative) append(coefficient, name);
  if (constant_ != 0 || text.empty()) append(constant_, "");
  return text;
}

Affine &Affine::add(const Affine &other, int64_t times) {
  if (this == &other) return add(Affine(other), times);
  if (times == 0) return *this;
  for (const auto &[name, coefficient] : other.terms_)
    add_term(name, checked_multiply(coefficient, times));
  constant_ = checked_add(constant_, checked_multiply(other.constant_, times));
  return *this;
}

Affine Affine::operator*(int64_t factor) const {
  if (factor == 0) return 0;
  Affine result = *this;
  for (auto &term : result.terms_) term.second = checked_multiply(term.second, factor);
  result.constant_ = checked_multiply(constant_, factor);
  return result;
}

} // namespace looptile

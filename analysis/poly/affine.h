// Integer affine forms over named symbols: parameters, counters and tile bounds.
#pragma once

#include "analysis/poly/name.h"
#include "analysis/poly/small_vector.h"

#include <map>
#include <tuple>
#include <vector>

namespace looptile {

// Arithmetic is exact: a coefficient that leaves 64 bits throws a Refusal.
class Affine {
public:
  using Terms = SmallVector<std::pair<Name, int64_t>, 4>;
  using Substitution = std::map<std::string, Affine>;

  Affine(int64_t constant = 0) : constant_(constant) {}
  static Affine symbol(Name name, int64_t coefficient = 1);
  static Affine symbol(const std::string &name, int64_t coefficient = 1) {
    return symbol(Name(name), coefficient);
  }

  const Terms &terms() const { return terms_; } // by name; no coefficient is 0
  int64_t constant() const { return constant_; }
  int64_t coefficient(const std::string &name) const;
  bool mentions(const std::string &name) const { return coefficient(name) != 0; }
  bool is_constant() const { return terms_.empty(); }

  Affine without(const std::string &name) const;
  Affine linear_part() const { return *this - constant_; }
  // Replaces all the named symbols at once.
  Affine substituted(const Substitution &values) const;
  // Divides by a number that divides every coefficient, rounding the constant down.
  Affine floor_divided(int64_t divisor) const;
  std::string str() const; // "2*i-j+1"

  Affine &add(const Affine &other, int64_t times);
  Affine &operator+=(const Affine &other) { return add(other, 1); }
  Affine operator*(int64_t factor) const;
  Affine operator-() const { return *this * -1; }
  friend Affine operator+(Affine a, const Affine &b) { return std::move(a += b); }
  friend Affine operator-(Affine a, const Affine &b) { return std::move(a.add(b, -1)); }
  friend bool operator==(const Affine &a, const Affine &b) { return a.key() == b.key(); }
  friend bool operator!=(const Affine &a, const Affine &b) { return !(a == b); }
  friend bool operator<(const Affine &a, const Affine &b) { return a.key() < b.key(); }

private:
  std::tuple<const Terms &, const int64_t &> key() const { return {terms_, constant_}; }

  void add_term(Name name, int64_t coefficient);

  Terms terms_;
  int64_t constant_;
};

int64_t checked_add(int64_t a, int64_t b);
int64_t checked_multiply(int64_t a, int64_t b);
int64_t floor_divide(int64_t a, int64_t positive);

} // namespace looptile

// The way into a Nest: its parameters, what is required of them, and so what is known of them.
#pragma once

#include "analysis/lifting/shape/polynomial.h"
#include "analysis/nest/nest.h"

namespace looptile::lifting {

class Entry {
public:
  // A C identifier like the hint, which nothing else in the Nest has.
  std::string fresh_name(const std::string &hint);
  // A name for a counter, which only the counters of other loops may share.
  std::string counter_name(const std::string &hint, const Names &enclosing);
  bool is_counter(const std::string &name) const { return counters_.count(name) != 0; }

  // An integer leaves its own name to the parameter that may be made of it.
  Expr input(const std::string &hint, Type type);
  // A Symbol for an invariant; equal values share one.
  Expr define(const std::string &hint, const Expr &value);
  // An invariant integer or Bool as a parameter. A 64-bit one is read as signed.
  Affine parameter(const Expr &value, const std::string &hint = {});
  // The name in the source of the first Symbol in an invariant.
  std::string hint_of(const Expr &value) const;
  bool is_parameter(const std::string &name) const { return parameters_.count(name) != 0; }
  // The order in which parameters were made.
  int age_of(const std::string &parameter) const { return parameters_.at(parameter); }

  // A polynomial in parameters, with a new parameter for each product.
  Affine linearised(const Polynomial &value);
  Affine floor_quotient(const Affine &value, int64_t divisor);
  Affine exact_quotient(const Affine &value, int64_t divisor);

  const Polyhedron &known() const { return known_; }
  void note(const Affine &nonnegative) { known_.add(nonnegative); }
  void require(const Expr &condition, const std::string &reason);
  void require(const Affine &nonnegative, const std::string &reason);
  // Requires enough of the parameters to keep the value from being negative anywhere in the domain.
  void require_throughout(const Polynomial &nonnegative, const Polyhedron &domain,
                          const std::vector<std::string> &counters_inside_out,
                          const std::string &reason);
  // Versions the nest on the likely value of a parameter, such as 1 for a stride.
  void require_value(const std::string &parameter, const Affine &value);
  Polynomial versioned(Polynomial value) const;
  // Undoes linearised().
  Polynomial expanded(const Affine &value) const;

  // The requirements, and the definitions that they or the `used` names need, which join `used`.
  std::vector<EntryStep> steps_for(Names &used) const;

private:
  void collect_lower_bounds(const Polynomial &value, const Polyhedron &domain,
                            std::vector<std::string> counters, const std::string &reason,
                            std::vector<Polynomial> &bounds);

  std::vector<EntryStep> steps_;
  std::map<Expr, Expr> definitions_;
  std::map<Expr, std::string> parameter_names_;
  std::map<std::string, int> parameters_;
  std::map<std::string, std::string> hints_;
  std::vector<std::pair<std::string, Affine>> versions_;
  std::map<std::string, Polynomial> products_;
  Names taken_, counters_;
  Names wide_; // parameters that their types do not keep within parameter_limit
  Polyhedron known_;
  Polyhedron type_ranges_; // kept apart, as they would slow every question and bound every loop
};

std::string identifier_like(const std::string &hint);

} // namespace looptile::lifting

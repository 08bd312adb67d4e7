// Which elements of memory the variables of a stretch of straight-line code hold. It shares loads
// between the copies of a register tile, forwards stores, and carries values from one iteration of
// an innermost loop into the next, so that registers rotate:
//
//   for (j ...) { a = in[j]; b = in[j+1]; ... }   =>   a = in[j]; for (j ...) { b = in[j+1]; ...; a
//   = b; }
#pragma once

#include "transform/lower/context.h"

namespace looptile {

class KnownValues {
public:
  explicit KnownValues(CodeBuilder &code) : code_(code) {}

  Expr find(const Element &element) const;
  // Assigns `loaded` to a variable, which then stands for the element.
  Expr remember_load(const Element &element, const Expr &loaded, const Polyhedron &known);
  // `value` is a variable, or null if the store is partial.
  void remember_store(const Element &element, const Expr &value, const Polyhedron &known);
  void forget_array(int array);
  // At any branch or join.
  void forget();

  // The loop `while (counter <= last) { body; counter += step }`. At most `spare` variables rotate.
  void count_up(const Expr &counter, const Expr &last, int64_t step, int spare,
                const CodeBuilder::Body &body);

private:
  struct Entering {
    Element element;
    Expr variable;
  };

  Block carry(const std::string &counter, int64_t step, int spare, Block &body);

  CodeBuilder &code_;
  std::map<Element, Expr> held_;
  std::vector<Element> stored_;
  std::set<int> scattered_;        // arrays with a store to an unknown place
  std::vector<Entering> entering_; // loads of what was there when the stretch began
  size_t stretches_ = 0;
};

// Whether two elements of one array may share a byte.
bool may_overlap(const Element &a, const Element &b, const Polyhedron &known);

} // namespace looptile

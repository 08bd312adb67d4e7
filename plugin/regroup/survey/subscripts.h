// How cell numbers move with the loops of the current function. These are guesses for the cost
// model: they ignore overflow, and take `i % n` to move as `i` does.
#pragma once

#include "plugin/regroup/survey/places.h"

namespace looptile::regroup {

class Subscripts {
public:
  // A parameter is Irregular if the function `is_called_often`.
  Subscripts(const Places &places, bool is_called_often)
      : places(places), is_called_often(is_called_often) {}

  // Fills in the terms and the constant of a reference that stands in `loop`.
  void describe(Reference &reference, const Sum &cell, class loop *loop);
  // 0 where unknown.
  int64_t trips(class loop *loop);

private:
  struct Mover {
    Term term;
    class loop *loop; // in which it changes
  };
  struct Form {
    std::map<int, Mover> movers; // by Term::value
    int64_t constant = 0;

    void add(const Form &other, int64_t factor);
    bool has(Motion motion) const;
    bool is_fixed() const { return !has(Motion::Counter) && !has(Motion::Irregular); }
  };

  Form form_of(const Sum &sum);
  Form form_of(tree value);
  Form derive(tree name);
  std::optional<Form> as_counter(gphi *phi);
  std::optional<Form> as_regular(gimple *statement);
  Form as_opaque(tree name);
  Form single(const std::vector<int64_t> &identity, Motion motion, class loop *loop);
  std::optional<Sum> one_step(tree value) const;

  const Places &places;
  bool is_called_often;
  int nesting = 0;
  std::map<unsigned, Form> forms; // by SSA version
  std::map<std::vector<int64_t>, int> values;
};

} // namespace looptile::regroup

// A Nest made ready for planning, with its dependences and its numbers.
#pragma once

#include "transform/schedule/partial_schedule.h"

#include <list>

namespace looptile {

// Sizes are those of the lifted nest's parameters.
class NestVariant {
public:
  // `nest` is the normal form after `reshapes`. The search looks at it at `sizes`.
  NestVariant(Nest nest, std::vector<std::string> reshapes, const Request &request,
              const Sizes &sizes);
  NestVariant(const NestVariant &) = delete;
  NestVariant &operator=(const NestVariant &) = delete;

  const Nest &nest() const { return nest_; }
  const std::vector<std::string> &reshapes() const { return reshapes_; }
  const std::vector<Dependence> &dependences() const;
  const Space &space() const { return searches_.front().space; }
  const Site &site() const { return searches_.front().model->root(); }
  // Whether data decides how much work its statements do.
  bool has_arms() const;

  // The start of a search, and of one at other sizes.
  PartialSchedule partial() { return start(searches_.front()); }
  PartialSchedule partial_at(const Sizes &sizes) { return start(add_search(sizes)); }

  // Of a coarser model.
  const Site &site_at(const Sizes &sizes) const;
  Features features_at(const Step &root, const Sizes &sizes) const;

private:
  struct Search {
    std::unique_ptr<Model> model;
    Space space;
  };
  Search &add_search(const Sizes &sizes);
  PartialSchedule start(Search &search) const;

  Nest nest_;
  std::vector<std::string> reshapes_;
  const Request &request_;
  mutable std::optional<std::vector<Dependence>> dependences_;
  std::vector<StatementShape> shapes_;
  std::list<Search> searches_;
  mutable std::map<Sizes, Model> coarse_models_;
};

// The parameters that are read only for one arm of a condition, and are 0 when the other runs.
Names conditional_parameters(const Nest &nest);

// Adds to the entry steps and the context that every statement runs at least once, as far as that
// is possible. The original nest takes the other cases, and the new code needs no tests for them.
Nest assuming_work(Nest nest);

} // namespace looptile

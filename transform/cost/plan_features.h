// The features of a plan, without running anything: the core's from its register tiles, and each
// cache's traffic from the outermost steps whose data fits in it.
#pragma once

#include "transform/cost/cycles.h"
#include "transform/cost/footprint.h"
#include "transform/cost/tile_features.h"

namespace looptile {

// A Nest at one set of sizes. Its Sites point into it.
class Model {
public:
  Model(const std::vector<StatementShape> &shapes, const Sizes &sizes, int sample_count);
  Model(const Model &) = delete;
  Model &operator=(const Model &) = delete;

  const Site &root() const { return root_; }

private:
  std::vector<Profile> profiles_;
  Site root_;
};

std::vector<StatementShape> shapes_of(const Nest &nest, const Machine &machine);

// The share of its data that a loop keeps, where one iteration needs `room`: the cache inequality.
double kept_share(double room, double capacity);

// `reused` is the data that is gone over again and again, the site's among it. Where that fits a
// cache, it is there already.
Features features_of(const Step &step, const Site &site, const Machine &machine,
                     const Footprint &reused);

// Of a whole arm, with its guard and its buffers, in a nest that is called again and again.
Features features_of_arm(const Nest &nest, const Step &root, const Site &site,
                         const Machine &machine);

} // namespace looptile

// Chooses the next plan to try for one nest.
//
// The model's favourites come first. After them, most turns go to the untried plan nearest to the
// fastest so far, and every third to a well-ranked plan unlike any tried, in case the model has
// misjudged a whole family.
#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

namespace looptile::tuner {

class PlanSpace {
public:
  explicit PlanSpace(const std::vector<std::string> &ranking);

  // From 0 for the same tokens in the same order to 1 for nothing in common.
  double distance(size_t rank, size_t other_rank);

  // `tried` has, by rank, a cost for each plan tried: infinite if it failed or has yet to run.
  std::optional<size_t> next(const std::map<size_t, double> &tried);

private:
  std::vector<std::vector<int>> features;    // of each plan, sorted
  std::vector<std::vector<double>> measured; // rows of distances, filled on demand

  double remoteness(size_t rank, const std::map<size_t, double> &tried);
};

} // namespace looptile::tuner

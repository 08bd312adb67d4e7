#include "driver/search/plan_space.h"

#include <algorithm>
#include <cctype>
#include <cmath>
#include <iterator>

namespace looptile::tuner {
namespace {

constexpr size_t favourites = 4;
constexpr size_t exploring_period = 3;
// The distance that is worth going from the first rank to the last.
constexpr double rank_weight = 0.15;

// Each token, and each pair of neighbours without their numbers: "k/256" is then nearer to "k/128"
// than to "j/128", and the order of the loops counts.
std::vector<std::string> features_of(const std::string &plan) {
  std::vector<std::string> features;
  std::string previous_shape;
  for (size_t start = 0; start < plan.size();) {
    const size_t end = std::min(plan.find_first_of(",;:|!()[]{}", start), plan.size());
    const std::string token = plan.substr(start, end - start);
    start = end + 1;
    if (token.empty()) continue;
    std::string shape;
    std::copy_if(token.begin(), token.end(), std::back_inserter(shape),
                 [](unsigned char c) { return std::isdigit(c) == 0; });
    features.push_back(token);
    features.push_back(previous_shape.append(" ").append(shape));
    previous_shape = shape;
  }
  return features;
}

double jaccard_distance(const std::vector<int> &a, const std::vector<int> &b) {
  std::vector<int> shared;
  std::set_intersection(a.begin(), a.end(), b.begin(), b.end(), std::back_inserter(shared));
  const size_t all = a.size() + b.size() - shared.size();
  return all == 0 ? 0 : 1 - static_cast<double>(shared.size()) / static_cast<double>(all);
}

} // namespace

PlanSpace::PlanSpace(const std::vector<std::string> &ranking) : measured(ranking.size()) {
  std::map<std::string, int> numbers;
  for (const std::string &plan : ranking) {
    std::vector<int> &numbered = features.emplace_back();
    for (const std::string &feature : features_of(plan))
      numbered.push_back(numbers.emplace(feature, numbers.size()).first->second);
    std::sort(numbered.begin(), numbered.end());
  }
}

double PlanSpace::distance(size_t rank, size_t other_rank) {
  std::vector<double> &row = measured[rank];
  if (row.empty())
    for (const std::vector<int> &other : features)
      row.push_back(jaccard_distance(features[rank], other));
  return row[other_rank];
}

double PlanSpace::remoteness(size_t rank, const std::map<size_t, double> &tried) {
  double least = 1;
  for (const auto &[other, cost] : tried) least = std::min(least, distance(other, rank));
  return least;
}

std::optional<size_t> PlanSpace::next(const std::map<size_t, double> &tried) {
  const auto fastest = std::min_element(tried.begin(), tried.end(),
                                        [](auto a, auto b) { return a.second < b.second; });
  const bool explores =
      fastest == tried.end() || std::isinf(fastest->second) || tried.size() % exploring_period == 0;
  std::optional<size_t> best;
  double best_score = HUGE_VAL;
  for (size_t rank = 0; rank < features.size(); rank++) {
    if (tried.count(rank) != 0) continue;
    if (rank < favourites) return rank;
    const double score =
        (explores ? -remoteness(rank, tried) : distance(fastest->first, rank)) +
        rank_weight * static_cast<double>(rank) / static_cast<double>(features.size());
    if (score < best_score) {
      best = rank;
      best_score = score;
    }
  }
  return best;
}

} // namespace looptile::tuner

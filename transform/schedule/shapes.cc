#include "transform/schedule/shapes.h"

#include <algorithm>

namespace looptile {
namespace {

// About a second of work.
constexpr double most_instances = 3e9;
// Of the weight. Most hot nests are long in every direction.
constexpr double share_of_thin_shapes = 0.4;
// The cost of a spread grows with both its shapes and the nest's statements.
constexpr size_t most_statements_for_detail = 6;

// 1, 2, 3, 5, 7, 11, 15, 23, 31, ...: each leaves the longest remainders of the sizes from it on.
std::vector<int64_t> ladder(int64_t end, int64_t detailed_end) {
  std::vector<int64_t> sizes;
  for (int64_t power = 2; power - 1 < end; power *= 2) {
    sizes.push_back(power - 1);
    if (int64_t between = power + power / 2 - 1; between < std::min(end, detailed_end))
      sizes.push_back(between);
  }
  return sizes;
}

std::vector<Shape> spread(const std::vector<Sizes> &even, const std::vector<Sizes> &thin) {
  std::map<Sizes, double> weights;
  double share_of_even = thin.empty() ? 1 : 1 - share_of_thin_shapes;
  for (const Sizes &sizes : even)
    weights[sizes] += share_of_even / static_cast<double>(even.size());
  for (const Sizes &sizes : thin)
    weights[sizes] += share_of_thin_shapes / static_cast<double>(thin.size());
  std::vector<Shape> shapes;
  shapes.reserve(weights.size());
  for (const auto &[sizes, weight] : weights) shapes.push_back({sizes, weight});
  return shapes;
}

} // namespace

Shapes::Shapes(const Nest &lifted, const Machine &machine)
    : machine_(machine), family_(lifted), statements_(shapes_of(lifted, machine)),
      counts_(family_.counts()) {
  if (lifted.early_exit) {
    // Such a loop ends well before its limit, or it would need no exit.
    constexpr int64_t steps_taken = 64;
    counts_.erase(lifted.early_exit->steps);
    fixed_[lifted.early_exit->steps] = steps_taken;
  }
  scale_ = scale_within(bytes_beyond_caches(), fixed_);
  large_ = family_.at(scale_, fixed_);
  coarse_ = find_coarse();
}

double Shapes::bytes_in_cache() const {
  return least_cache_share *
         static_cast<double>(machine_.caches[std::min<size_t>(1, machine_.caches.size() - 1)].size);
}

double Shapes::bytes_beyond_caches() const {
  return std::max(8e6, 6.0 * static_cast<double>(machine_.caches.back().size));
}

int64_t Shapes::scale_within(double bytes, const Sizes &chosen) const {
  constexpr int samples = 8;
  // Neither a power of two nor a multiple of any likely tile.
  std::vector<int64_t> scales{5};
  while (scales.back() < (int64_t{1} << 26)) scales.push_back((scales.back() * 4 / 3 + 1) | 1);
  Sizes in_one_step = chosen;
  for (const std::string &steps : family_.steps()) in_one_step[steps] = 1;
  return *std::prev(std::partition_point(scales.begin() + 1, scales.end(), [&](int64_t scale) {
    Model model(statements_, family_.at(scale, in_one_step), samples);
    return model.root().instances() <= most_instances &&
           users_footprint(model.root(), machine_).bytes <= bytes;
  }));
}

Sizes Shapes::large_with(const Sizes &chosen) const {
  Sizes all = chosen;
  all.insert(fixed_.begin(), fixed_.end());
  return family_.at(scale_, all);
}

std::vector<Shape> Shapes::find_coarse() const {
  int64_t in_cache = std::min(scale_, scale_within(bytes_in_cache(), fixed_));
  int64_t between = std::min(scale_, scale_within(bytes_beyond_caches() / 12, fixed_));
  std::vector<Sizes> even{large_, large_, large_}, thin;
  for (int64_t scale : {between, in_cache, std::max<int64_t>(in_cache / 4, 3)})
    even.push_back(family_.at(scale, fixed_));
  // Nobody steps through time on a grid of a few cells, so no arm is made for that.
  Names steps = family_.steps();
  for (const std::string &count : counts_.size() > 1 ? counts_ : Names())
    for (int64_t size : {1, 4, 24})
      if (size < large_.at(count) && (steps.empty() || steps.count(count) || size == 24))
        thin.push_back(large_with({{count, size}}));
  std::vector<Shape> shapes = spread(even, thin);
  for (Shape &shape : shapes)
    shape.is_usual = std::count(even.begin(), even.end() - 1, shape.sizes) != 0;
  return shapes;
}

std::vector<Shape> Shapes::fine(Detail detail) const {
  bool is_detailed = detail == Full && statements_.size() <= most_statements_for_detail;
  // Without shapes beyond the large one, a condition might end there.
  std::vector<Sizes> even{large_, large_}, thin;
  for (int64_t times : {2, 2, 5, 16})
    even.push_back(family_.at(std::min(scale_ * times + 1, parameter_limit), fixed_));
  for (int64_t scale : ladder(scale_, is_detailed ? 1024 : 256))
    even.push_back(family_.at(scale, fixed_));

  for (const std::string &count : counts_.size() > 1 ? counts_ : Names()) {
    Sizes chosen = fixed_;
    chosen[count] = 3;
    std::set<int64_t> scales{scale_within(bytes_in_cache(), chosen), scale_};
    if (is_detailed && counts_.size() <= 3)
      scales.insert(scale_within(bytes_beyond_caches(), chosen));
    // A window is short by default, but may be longer too.
    for (int64_t scale : scales)
      for (int64_t size : ladder(std::min<int64_t>(128, scale / 2), is_detailed ? 8 : 0)) {
        chosen[count] = size;
        thin.push_back(family_.at(scale, chosen));
      }
  }
  for (auto a = counts_.begin(); counts_.size() > 2 && a != counts_.end(); ++a)
    for (auto b = std::next(a); b != counts_.end(); ++b)
      for (int64_t size : {1, 3})
        if (size == 1 || counts_.size() <= 4) thin.push_back(large_with({{*a, size}, {*b, size}}));
  return spread(even, thin);
}

} // namespace looptile

#include "transform/cost/tile_loops.h"

#include "transform/plan/lanes.h"

#include <algorithm>
#include <cmath>

namespace looptile {
namespace {

// Branch predictors learn where a loop of one length ends, if it is no longer than this.
constexpr double longest_learnt_loop = 48;

bool masks_rest(const StatementAtStep &here, const Machine &machine) {
  return machine.has_masks && !here.is_left_to_gcc;
}

// Without masks, what whole vectors leave goes to narrower ones, and then to scalars.
int lanes_for_rest(const StatementAtStep &here, int lanes) {
  return here.is_left_to_gcc ? std::max(1, lanes / 2) : lanes >= 8 ? lanes / 4 : 1;
}

// Whether the code can tell that the level has at most one strip.
bool is_one_strip(const StatementAtStep &here, const Level &level) {
  if (level.counter >= here.sides.size() || here.shape().is_constant[level.counter]) return true;
  auto is_as_narrow = [&](const Level &outer) {
    return outer.axis == level.axis && outer.width() <= level.width();
  };
  // A line of one is that of a border or a pivot.
  return std::any_of(here.levels.data(), &level, is_as_narrow) ||
         here.lines[level.counter] < std::min(1.5, here.profile->extents[level.counter]);
}

// How one line along an axis is run.
struct Line {
  double length, whole, narrow; // the last two are passes
  double joined = 0;            // the vectors that share a narrow pass with another
  double rungs = 0;             // the loops of narrower strips that have work
};

// The remainder of a long line is left open, lest a tile be fitted to one size.
bool has_exact_rest(double length, double width) {
  return length <= 8 * width && length == std::floor(length);
}

// What strips of this width leave of a line.
double rest_of(const Level &level, double width) {
  double length = std::max(level.length, 1.0);
  double rest = has_exact_rest(length, width) ? std::fmod(length, width) : (width - 1) / 2;
  return std::min(length, rest + level.cut_share * (width - 1) / 2);
}

Line line_along(const TileAxis &axis, const StatementAtStep &here, const Machine &machine) {
  double width = axis.copies * axis.lanes, length = std::max(axis.level->length, 1.0);
  if (width == 1 || axis.level->is_lean) return {length, length / width, 0};
  bool is_exact = has_exact_rest(length, width);
  Line line{length, 0, 0};
  double rest = rest_of(*axis.level, width);
  is_exact &= axis.level->cut_share < 0.5;
  line.whole = (length - rest) / width;
  // A strip that the line cannot fill leaves all of it to the code for remainders.
  if (axis.lanes > 1 && axis.copies == 1 && axis.level->copies > 1)
    std::swap(line.whole, line.narrow);
  auto run_strips = [&](double lanes) {
    double left = is_exact ? std::fmod(rest, lanes) : std::min(rest, (lanes - 1) / 2);
    line.narrow += (rest - left) / lanes;
    line.rungs += std::min(1.0, (rest - left) / lanes);
    rest = left;
  };
  if (auto rung = static_cast<double>(middle_rung(axis.level->copies));
      rung > 1 && axis.copies > rung && axis.lanes > 1 && axis.level != &here.levels.back()) {
    run_strips(rung * axis.lanes);
    line.joined = line.narrow * (rung - 1);
  }
  run_strips(axis.lanes);
  if (masks_rest(here, machine)) {
    line.narrow += std::min(1.0, rest);
    line.rungs += std::min(1.0, rest);
  } else {
    run_strips(lanes_for_rest(here, axis.lanes));
    run_strips(1);
  }
  return line;
}

} // namespace

// Inverts the levels' coordinates by Gauss-Jordan elimination, and skips those that others imply.
std::vector<TileAxis> axes_of(const StatementAtStep &here, const Machine &machine) {
  size_t depth = here.sides.size();
  struct Equation {
    Row left, right;
    size_t pivot;
  };
  std::vector<Equation> equations;
  std::vector<TileAxis> axes;
  Names seen;
  auto subtract = [](Equation &from, const Equation &other) {
    double share = from.left[other.pivot] / other.left[other.pivot];
    for (size_t c = 0; share != 0 && c < from.left.size(); c++) {
      from.left[c] -= share * other.left[c];
      from.right[c] -= share * other.right[c];
    }
  };
  for (auto level = here.levels.rbegin(); level != here.levels.rend() && axes.size() < depth;
       ++level) {
    if (level->kind == Step::Tile || !seen.insert(level->axis).second) continue;
    Equation equation{level->coordinate.factors, Row(depth), 0};
    equation.right[axes.size()] = 1;
    for (const Equation &earlier : equations) subtract(equation, earlier);
    while (equation.pivot < depth && std::abs(equation.left[equation.pivot]) < 1e-9)
      equation.pivot++;
    if (equation.pivot == depth) continue;
    for (Equation &earlier : equations) subtract(earlier, equation);
    equations.push_back(std::move(equation));

    double extent = std::max(1.0, std::ceil(std::min(level->extent, level->length)));
    int lanes = level->lanes;
    if (lanes > extent && !masks_rest(here, machine))
      lanes = lanes_for_rest(here, lanes) <= extent ? lanes_for_rest(here, lanes) : 1;
    int64_t rung = lanes > 1 && level != here.levels.rbegin() ? middle_rung(level->copies) : 1;
    auto copies = static_cast<int>(level->width() <= extent                      ? level->copies
                                   : static_cast<double>(rung * lanes) <= extent ? rung
                                                                                 : 1);
    double trips = extent / (copies * lanes);
    axes.push_back(
        {&*level, Row(depth), copies, lanes, trips, trips > 1 || !is_one_strip(here, *level)});
  }
  for (size_t a = 0; a < axes.size(); a++)
    for (const Equation &equation : equations)
      axes[a].move[equation.pivot] = equation.right[a] / equation.left[equation.pivot];
  return axes;
}

void count_loops(BodyFeatures &body, const StatementAtStep &here, const std::vector<TileAxis> &axes,
                 double instances, const Machine &machine) {
  std::vector<Line> lines;
  double whole = instances, all = instances, tiles = instances;
  for (const TileAxis &axis : axes) {
    const Line &line = lines.emplace_back(line_along(axis, here, machine));
    whole *= line.whole / line.length;
    all *= (line.whole + line.narrow) / line.length;
    tiles *= (line.whole + (line.narrow + line.joined) / axis.copies) / line.length;
  }
  body.passes = whole;
  body.narrow_passes = std::max(0.0, all - whole);
  body.narrow_tiles = std::max(0.0, tiles - whole);

  double starts = all;
  for (size_t a = 0; a < axes.size(); a++) {
    const Level &level = *axes[a].level;
    const Line &line = lines[a];
    double share = std::min(1.0, level.extent / line.length); // of the line, in one run
    double trips = std::max(1.0, (line.whole + line.narrow) * share);
    starts /= trips;
    if (!axes[a].is_loop || static_cast<size_t>(&level - here.levels.data()) < here.shared_levels)
      continue;
    (level.width() == 1    ? body.loop_starts
     : here.is_left_to_gcc ? body.gcc_strip_starts
                           : body.strip_starts) += starts;
    body.loop_starts += starts * share * line.rungs;
    if (level.cut_share > 0) body.skewed_starts += starts;
    if (trips > longest_learnt_loop || line.length != std::floor(line.length))
      body.loop_exits += starts;
  }
}

double share_left_by_lean_steps(const std::vector<TileAxis> &axes) {
  double whole = 1;
  for (const TileAxis &axis : axes)
    if (const Level &level = *axis.level; level.is_lean)
      whole *= 1 - rest_of(level, level.width()) / std::max(level.length, 1.0);
  return 1 - whole;
}

double slanted_share(const StatementAtStep &here, const std::vector<TileAxis> &axes) {
  constexpr size_t enough = 192;
  const std::vector<Sample> &samples = *here.samples;
  double share = 0;
  for (const Form &bound : *here.bounds) {
    // The outermost axis of the tile that meets the bound, and any axis inside it, make the
    // slant.
    double reach = 0;
    int meeting = 0;
    for (auto axis = axes.rbegin(); axis != axes.rend(); ++axis) {
      double slope = std::abs(dot(bound.factors, axis->move));
      reach += slope * (axis->copies * axis->lanes - 1);
      meeting += slope != 0 && reach > 0;
    }
    if (meeting < 2) continue;
    // Few samples lie that near, so those in a wider band stand in for them.
    constexpr double band = 8;
    double near = 0, in_band = 0, total = 0;
    for (size_t number = 0; number < std::min(enough, samples.size()); number++) {
      double distance = bound.at(samples[number].point), weight = samples[number].weight;
      total += weight;
      near += distance < reach ? weight : 0;
      in_band += distance < band * reach ? weight : 0;
    }
    if (total > 0) share += 0.6 * (near > 0.1 * total ? near : in_band / band) / total;
  }
  return std::min(share, 1.0);
}

} // namespace looptile

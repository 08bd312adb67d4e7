// A PartialSchedule's open dependences as signs along a few axes. That is coarser than the checker,
// but lets the search try thousands of loop orders without asking isl.
#pragma once

#include "transform/schedule/frame.h"

namespace looptile {

// A bit for each axis.
using AxisSet = unsigned;

struct Direction {
  enum Sign { Backward, Level, Forward };
  int source, sink;
  Dependence::Kind kind;
  Expr sink_cell;
  bool reorderable;
  std::array<AxisSet, 3> axes; // by Sign: those along which the distance may have it

  bool may_be(Sign sign, size_t axis) const { return (axes[sign] >> axis & 1U) != 0; }
  bool may_be_level(AxisSet along) const { return (axes[Level] & along) == along; }
};
using Directions = std::vector<Direction>;

Directions directions_of(const PartialSchedule &partial, const std::vector<std::string> &axes);

// Whether a dependence that must be kept may have `sign` along the axis.
bool may_point(const Directions &directions, size_t axis, Direction::Sign sign);

// The groups of statements that depend on each other in a cycle, in an order in which they may
// run, as close to the source's as can be.
std::vector<std::set<int>> components_of(const std::set<int> &statements,
                                         const Directions &directions);

// Builds plans from lists of steps on a Frame's axes. Statements share each step as far as they
// may, and one that has no use for a loop stands beside it.
class Arranger {
public:
  explicit Arranger(const Frame &frame);

  size_t index_of(const std::string &axis) const;
  const Directions &directions() const { return directions_; }
  bool may_tile(const std::string &axis) const {
    return !may_point(directions_, index_of(axis), Direction::Backward);
  }

  // Nothing where the dependences forbid it.
  std::optional<Step> arrange(const std::vector<Step> &steps) const;

private:
  struct State {
    std::set<int> statements;
    Directions directions;
    AxisSet entered = 0, unrolled = 0, vector = 0;

    State only(const std::set<int> &kept) const;
  };
  using Steps = std::vector<Step>::const_iterator;

  bool needs(int statement, AxisSet entered, size_t axis) const;
  bool arrange(Steps step, Steps end, const State &state, std::vector<Step> &sequence) const;
  bool enter(Steps step, Steps end, State state, std::vector<Step> &sequence) const;
  static bool fits_tile(const State &state);
  bool take_apart(State state, std::vector<Step> &sequence) const;
  bool finish(const State &state, std::vector<Step> &sequence) const;

  const Frame &frame_;
  Directions directions_;
  mutable std::map<std::tuple<int, AxisSet, size_t>, bool> needs_;
};

} // namespace looptile

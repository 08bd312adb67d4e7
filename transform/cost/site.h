// A place in a plan, in numbers: for each statement, how many instances come here, and how far one
// run of the current step reaches along each counter.
#pragma once

#include "transform/cost/profile.h"
#include "transform/plan/plan.h"

namespace looptile {

// One Loop, Tile or Register step, as a statement sees it.
struct Level {
  std::string axis;
  Step::Kind kind;
  int64_t copies;
  int lanes;
  Form coordinate;
  size_t counter; // the one that it narrows; past the last if none
  double extent;  // of the axis, in one run of the step
  double length;  // of the whole line along the axis, which ends in one remainder
  // The share of its lines that a tile of a skewed axis cuts anywhere; 0 if there is no such tile.
  double cut_share = 0;
  bool is_lean = false;

  double width() const { return static_cast<double>(copies * lanes); }
};

struct StatementAtStep {
  const Profile *profile;
  double instances;
  std::shared_ptr<const std::vector<Sample>> samples;
  std::shared_ptr<const std::vector<Form>> bounds; // those of the domain that can still decide
  Row sides;                                       // of a box with as many points as one run has
  Row reach; // of each counter in one run, which is more than `sides` under skewed axes
  Row lines; // the mean lengths of lines along each counter
  std::vector<Level> levels = {};
  std::map<std::string, Form> defined = {};
  std::map<std::string, bool> packed = {}; // by reference: whether in panels
  bool is_left_to_gcc = false;
  size_t shared_levels = 0; // those whose loops another statement accounts for

  const StatementShape &shape() const { return profile->shape; }
  const Arithmetic &arithmetic() const;
  // The Private arrays of a nest as it was lifted are the source's scalars.
  bool is_scalar(const ReferenceGroup &group) const {
    return group.kind == Array::Variable || (group.kind == Array::Private && is_left_to_gcc);
  }
  double runs() const; // how many times the current step starts
  Form coordinate(const std::string &axis) const;
  void enter(const Step &step);
};

class Site {
public:
  explicit Site(const std::vector<Profile> &profiles);

  const std::map<int, StatementAtStep> &statements() const { return statements_; }
  // The statement with the most instances, or the first of those.
  int heaviest() const;
  double instances() const;

  void enter(const Step &step);
  Site left_to_gcc() const;
  void share_levels(); // all those entered so far
  Site only(const std::set<int> &statements) const;
  std::pair<Site, Site> split(const Polyhedron &condition) const;

private:
  Site() = default;

  std::map<int, StatementAtStep> statements_;
};

} // namespace looptile

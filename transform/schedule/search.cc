#include "transform/schedule/search.h"

#include "transform/plan/early_exit.h"
#include "transform/schedule/axes.h"
#include "transform/schedule/borders.h"
#include "transform/schedule/cache_tiles.h"
#include "transform/schedule/recurrences.h"
#include "transform/schedule/scheduler.h"
#include "transform/schedule/strips.h"

#include <algorithm>

namespace looptile {
namespace {

constexpr size_t most_candidates = 320;
constexpr size_t most_narrow_candidates = 64, most_side_candidates = 4;

size_t candidates_kept(const PartialSchedule &partial) {
  return partial.is_main            ? most_candidates
         : partial.space->is_narrow ? most_narrow_candidates
                                    : most_side_candidates;
}

Candidates under(const std::vector<Step> &steps, Candidates inside) {
  for (Candidate &candidate : inside) candidate.root = nested(steps, std::move(candidate.root));
  return inside;
}

Candidates tiles_on(const Frame &frame, const Arranger &arranger) {
  Candidates found;
  if (frame.axes.empty())
    if (std::optional<Step> runs = arranger.arrange({}))
      found.push_back(frame.partial.candidate(*runs));
  for (const Kernel &kernel : register_tiles(frame, arranger))
    append(found, cache_tiles(frame, arranger, kernel));
  return under(frame.defines, std::move(found));
}

Candidates on_common_axes(const Frame &frame) {
  const Space &space = *frame.partial.space;
  Arranger arranger(frame);
  Candidates found = tiles_on(frame, arranger);
  std::vector<Frame> others;
  if (space.allows("diophantine")) others = solved_frames(frame);
  if (space.allows("skewing"))
    for (Frame &straight : straightened_frames(frame)) others.push_back(std::move(straight));
  for (auto *skew : {skewed_frames, scheduled_frames})
    for (Frame &skewed :
         space.allows("skewing") ? skew(frame, arranger.directions()) : std::vector<Frame>())
      others.push_back(std::move(skewed));
  for (const Frame &other : others) append(found, tiles_on(other, Arranger(other)));
  if (space.allows("splitting"))
    for (auto *cut : {blocked_recurrences, split_at_pivots})
      append(found, under(frame.defines, unless_illegal([&] { return cut(frame, arranger); })));
  return found;
}

// The outermost open loop, if all the statements lie in it.
std::optional<std::string> shared_loop(const PartialSchedule &partial) {
  const Nest &nest = partial.nest();
  int main = partial.heaviest();
  std::vector<std::string> open = partial.open_counters(main),
                           all = nest.counters(nest.statements[main]);
  if (open.empty()) return std::nullopt;
  size_t depth = std::find(all.begin(), all.end(), open.front()) - all.begin();
  for (int statement : partial.statements())
    if (shared_depth(nest.statements[statement], nest.statements[main]) <= depth ||
        partial.order.coordinate(statement, open.front()) != Affine::symbol(open.front()))
      return std::nullopt;
  return open.front();
}

Candidates inside_shared_loop(const PartialSchedule &partial) {
  std::optional<std::string> axis = shared_loop(partial);
  if (!axis) return {};
  Candidates found = search(partial.inside({Step::loop(*axis)}));
  found.resize(std::min<size_t>(found.size(), partial.space->is_narrow ? most_narrow_candidates / 8
                                                                       : most_candidates / 8));
  for (Candidate &candidate : found)
    candidate = partial.candidate(nested({Step::loop(*axis)}, std::move(candidate.root)));
  return found;
}

// Whether the partial schedule holds a loop that may end early, and no step has entered it yet.
bool is_outside_speculation(const PartialSchedule &partial) {
  std::set<int> speculated = speculated_statements(partial.nest());
  return !speculated.empty() && partial.order.ends().empty() &&
         partial.statements().count(*speculated.begin());
}

// Plans that keep all of the partial schedule's statements under common steps.
Candidates together(const PartialSchedule &partial, bool is_strongly_connected) {
  if (is_outside_speculation(partial)) {
    Candidates found =
        is_strongly_connected ? unless_illegal([&] { return time_tiles(partial); }) : Candidates();
    sort_candidates(found, most_candidates);
    return found;
  }
  std::optional<Frame> frame = frame_of(partial);
  Candidates found = frame ? unless_illegal([&] { return on_common_axes(*frame); }) : Candidates();
  // Inside a loop that carries dependences there may be more freedom than common axes can use.
  bool is_free = frame && !found.empty() && (frame->axes.size() < 2 || [&] {
                   Directions directions = directions_of(frame->partial, frame->axes);
                   for (size_t axis = 0; axis < frame->axes.size(); axis++)
                     if (may_point(directions, axis, Direction::Backward) &&
                         (partial.statements().size() > 1 ||
                          frame->moves(frame->statement().target, frame->axes[axis])))
                       return false;
                   return true;
                 }());
  if (is_strongly_connected && !is_free)
    append(found, unless_illegal([&] { return inside_shared_loop(partial); }));
  if (is_strongly_connected) append(found, unless_illegal([&] { return time_tiles(partial); }));
  sort_candidates(found, candidates_kept(partial));
  return found;
}

// Statements that are planned as one.
struct Cluster {
  std::set<int> statements;
  Candidates plans;

  double score() const { return plans.front().score; }
};

class Joiner {
public:
  explicit Joiner(const PartialSchedule &partial) : partial_(partial) {}

  Candidates plan(const std::vector<std::set<int>> &components) {
    for (const std::vector<std::set<int>> &group : with_light_attached(components))
      if (!add_cluster(group))
        for (const std::set<int> &component : group)
          if (group.size() == 1 || !add_cluster({component})) return {};
    Candidates found = in_sequence();
    if (clusters_.size() > 1 && partial_.space->allows("fusion") && !partial_.is_blocked &&
        !partial_.is_minor() && !is_outside_speculation(partial_)) {
      // Loops are fused by strips, or else iteration by iteration as far as that gains, and then by
      // strips.
      std::vector<Cluster> apart = clusters_;
      if (fuse_by_strips()) append(found, in_sequence());
      clusters_.clear();
      for (const Cluster &cluster : apart) {
        clusters_.push_back(cluster);
        while (clusters_.size() > 1 && join_last(false)) {
        }
      }
      if (clusters_.size() < apart.size()) append(found, in_sequence());
      if (clusters_.size() < apart.size() && fuse_by_strips()) append(found, in_sequence());
    }
    append(found, std::move(passed_over_));
    return found;
  }

private:
  using Group = std::vector<std::set<int>>;

  // The code before and after a sum, and the odd cases on a border, go with the heavy statement of
  // their loop.
  std::vector<Group> with_light_attached(const Group &components) const {
    constexpr double ratio = 12;
    auto weight = [&](const std::set<int> &statements) {
      return partial_.site.only(statements).instances();
    };
    std::vector<Group> groups;
    std::vector<std::set<int>> heaviest; // of each group
    for (const std::set<int> &component : components) {
      Group group{component};
      std::set<int> main = component;
      while (!groups.empty() && share_loop(heaviest.back(), main)) {
        bool is_lighter = ratio * weight(main) < weight(heaviest.back());
        if (!is_lighter && ratio * weight(heaviest.back()) >= weight(main)) break;
        group.insert(group.begin(), groups.back().begin(), groups.back().end());
        if (is_lighter) main = heaviest.back();
        groups.pop_back();
        heaviest.pop_back();
      }
      groups.push_back(std::move(group));
      heaviest.push_back(std::move(main));
    }
    return groups;
  }

  // It then joins the cluster before it, and the result the one before that, for as long as that
  // gains.
  bool add_cluster(const Group &group) {
    Cluster cluster;
    for (const std::set<int> &component : group)
      cluster.statements.insert(component.begin(), component.end());
    auto is_strongly_connected = [](const std::set<int> &component) {
      return component.size() > 1;
    };
    cluster.plans = together(partial_.only(cluster.statements),
                             group.size() == 1 ||
                                 std::any_of(group.begin(), group.end(), is_strongly_connected));
    if (cluster.plans.empty()) return false;
    clusters_.push_back(std::move(cluster));
    while (clusters_.size() > 1 && join_last(true)) {
    }
    return true;
  }

  bool share_data(const std::set<int> &first, const std::set<int> &second) const {
    auto arrays_of = [&](const std::set<int> &statements) {
      std::set<int> arrays;
      for (int statement : statements)
        for (const ReferenceGroup &group : partial_.site.statements().at(statement).shape().groups)
          arrays.insert(group.array);
      return arrays;
    };
    std::set<int> arrays = arrays_of(first), others = arrays_of(second);
    return std::any_of(others.begin(), others.end(),
                       [&](int array) { return arrays.count(array); });
  }

  bool share_loop(const std::set<int> &first, const std::set<int> &second) const {
    const std::vector<Statement> &statements = partial_.nest().statements;
    return shared_depth(statements[*first.rbegin()], statements[*second.begin()]) >
           partial_.fixed.size();
  }

  // Whether the heaviest statement of one lies in all the loops of the other's.
  bool share_body(const std::set<int> &first, const std::set<int> &second) const {
    const Statement &a = heaviest_of(first), &b = heaviest_of(second);
    return share_loop(first, second) &&
           shared_depth(a, b) == std::min(a.loops.size(), b.loops.size());
  }

  const Statement &heaviest_of(const std::set<int> &statements) const {
    return partial_.nest().statements[partial_.site.only(statements).heaviest()];
  }

  // Statements that never run in the same iteration gain nothing from sharing their loops.
  bool are_cases(const std::set<int> &first, const std::set<int> &second) const {
    const Statement &a = heaviest_of(first), &b = heaviest_of(second);
    if (a.loops.size() != b.loops.size() || a.target->access.array != b.target->access.array)
      return false;
    Affine::Substitution as_first;
    for (size_t depth = 0; depth < a.loops.size(); depth++)
      as_first[partial_.nest().loops[b.loops[depth]].counter] =
          Affine::symbol(partial_.nest().loops[a.loops[depth]].counter);
    return (a.domain & b.domain.substituted(as_first)).is_empty();
  }

  // A long statement gains little from another's loads, and a joint loop has many copies of it in
  // its edges. Strips still fuse it.
  bool is_long(const std::set<int> &statements) const {
    constexpr double most_operations = 16;
    return std::any_of(statements.begin(), statements.end(), [&](int statement) {
      return partial_.site.statements().at(statement).shape().arithmetic.operations() >
             most_operations;
    });
  }

  bool join_last(bool is_one_loop) {
    Cluster &first = clusters_[clusters_.size() - 2], &second = clusters_.back();
    if (is_one_loop != share_body(first.statements, second.statements) ||
        are_cases(first.statements, second.statements) ||
        (!is_one_loop && (!share_data(first.statements, second.statements) ||
                          is_long(first.statements) || is_long(second.statements))))
      return false;
    Cluster joint{first.statements, {}};
    joint.statements.insert(second.statements.begin(), second.statements.end());
    PartialSchedule both = partial_.only(joint.statements);
    joint.plans = together(both, false);
    if (joint.plans.empty()) return false;
    // Apart, they may still share what stays in a cache; and where it is a tie, the source decides.
    double apart =
        both.candidate(Step::sequence({first.plans.front().root, second.plans.front().root})).score;
    if (joint.score() > apart * (is_one_loop ? 1.03 : 0.97)) {
      if (joint.statements == partial_.statements()) passed_over_ = std::move(joint.plans);
      return false;
    }
    clusters_.pop_back();
    clusters_.back() = std::move(joint);
    return true;
  }

  Step sequence_of(size_t first, size_t end) const {
    std::vector<Step> steps;
    for (size_t next = first; next < end; next++)
      steps.push_back(clusters_[next].plans.front().root);
    return Step::sequence(std::move(steps));
  }

  // From each cluster in turn, the longest run that gains by sharing strips.
  bool fuse_by_strips() {
    bool has_fused = false;
    if (partial_.is_in_strips) return false;
    for (size_t first = 0; first + 1 < clusters_.size(); first++)
      for (size_t end = clusters_.size(); end > first + 1; end--) {
        Cluster joint;
        for (size_t next = first; next + 1 < end; next++)
          joint.statements.insert(clusters_[next].statements.begin(),
                                  clusters_[next].statements.end());
        if (!share_data(joint.statements, clusters_[end - 1].statements)) continue;
        joint.statements.insert(clusters_[end - 1].statements.begin(),
                                clusters_[end - 1].statements.end());
        PartialSchedule all = partial_.only(joint.statements);
        Step body = sequence_of(first, end);
        joint.plans = unless_illegal([&] { return fused_strips(all, body); });
        sort_candidates(joint.plans, most_candidates);
        if (joint.plans.empty()) continue;
        if (joint.score() > 0.95 * all.candidate(body).score) {
          if (joint.statements == partial_.statements())
            append(passed_over_, std::move(joint.plans));
          continue;
        }
        clusters_[first] = std::move(joint);
        clusters_.erase(clusters_.begin() + static_cast<int>(first) + 1,
                        clusters_.begin() + static_cast<int>(end));
        has_fused = true;
        break;
      }
    return has_fused;
  }

  // The plans of each cluster, beside the best plans of the others.
  Candidates in_sequence() const {
    if (clusters_.size() == 1) return clusters_.front().plans;
    Candidates found{partial_.candidate(sequence_of(0, clusters_.size()))};
    for (size_t varied = 0; varied < clusters_.size(); varied++) {
      const Candidates &plans = clusters_[varied].plans;
      for (size_t rank = 1; rank < std::min(plans.size(), most_candidates / 4); rank++) {
        Candidate other = found.front();
        other.root.children[varied] = plans[rank].root;
        other.score += plans[rank].score - plans.front().score;
        found.push_back(std::move(other));
      }
    }
    return found;
  }

  const PartialSchedule &partial_;
  std::vector<Cluster> clusters_;
  Candidates passed_over_; // for the whole partial schedule: no gain by the model, but the tuner
                           // may differ
};

// A rollback needs all the statements of a loop that may end early under one tile of that loop.
void join_speculated(const Nest &nest, std::vector<std::set<int>> &components) {
  std::set<int> speculated = speculated_statements(nest);
  std::vector<std::set<int>> before, after;
  for (std::set<int> &component : components)
    if (!speculated.count(*component.begin()))
      (*component.begin() < *speculated.begin() ? before : after).push_back(std::move(component));
  components = std::move(before);
  components.push_back(std::move(speculated));
  components.insert(components.end(), after.begin(), after.end());
}

} // namespace

Candidates search(const PartialSchedule &partial) {
  if (partial.statements().empty()) return {Candidate()};
  std::vector<std::set<int>> components =
      components_of(partial.statements(), directions_of(partial, {}));
  if (is_outside_speculation(partial)) join_speculated(partial.nest(), components);
  Candidates rows = with_plain_row_ends(partial, components);
  auto [found, has_thin_borders] = rows.empty() ? split_off_borders(partial) : Bordered{rows, true};
  if (!has_thin_borders) append(found, Joiner(partial).plan(components));
  sort_candidates(found, candidates_kept(partial));
  return found;
}

} // namespace looptile

#include "transform/cost/plan_features.h"

#include "analysis/poly/budget.h"
#include "transform/plan/early_exit.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace looptile {
namespace {

constexpr double usual_operations = 4; // a longer statement counts as several in the size of code
constexpr double share_of_round_sizes = 0.15; // people like rows of 512 or 1024
// These differ little between cores.
constexpr double prefetched_streams = 6, tracked_streams = 12;
constexpr std::array<double, 2> tlb_entries{64, 2048};

Traffic traffic_of(const Footprint &footprint, double runs) {
  return {runs * footprint.bytes, runs * footprint.written, 0, 0, 0, runs * footprint.starts};
}

double passes_of(const BodyFeatures &body) {
  return body.passes + body.narrow_passes + body.edge_tiles;
}

// Statements in one loop's body share its passes.
void join_bodies(BodyFeatures &body, const BodyFeatures &other) {
  body.operations.add(other.operations);
  body.chains.join(other.chains);
  body.edge_vectors += other.edge_vectors;
  body.tile_accesses += other.tile_accesses;
  body.lone_stalls += other.lone_stalls;
}

// The rows of a buffer are as long as their tile, however little of it the sizes fill.
double sparseness_of(const StatementAtStep &here, const ReferenceGroup &group) {
  if (group.subscripts.size() < 2) return 1;
  for (auto level = here.levels.rbegin(); level != here.levels.rend(); ++level)
    if (level->kind == Step::Tile && level->counter < here.sides.size() &&
        group.subscripts.back()[level->counter] != 0)
      return std::max(1.0, level->width() / std::max(1.0, level->extent));
  return 1;
}

// In elements, in one run of the current step.
double row_length(const StatementAtStep &here, const ReferenceGroup &group) {
  double length = 1;
  for (size_t c = 0; c < here.reach.size(); c++)
    if (group.subscripts.back()[c] != 0) length *= here.reach[c];
  return length;
}

// A step's features, and the data of one run of it.
struct Weighed {
  Features features;
  Footprints footprints;
  double streams = 1;        // the most rows along which one of its loops moves at once
  double streamed_bytes = 0; // that all runs of that loop go over
  std::map<int, double> starts_per_byte = {}; // of the stretches that it takes, by array
  double visits_per_byte = 0;
  double fresh_rows = 1;
  // The Private arrays that live only inside it: their real size, and that if every cell were kept.
  Footprints contracted = {}, expanded = {};
};

// The Private arrays that no statement elsewhere touches.
std::set<int> private_arrays(const Site &site) {
  std::map<int, std::set<int>> users;
  std::set<int> arrays;
  for (const auto &[statement, here] : site.statements())
    for (const ReferenceGroup &group : here.shape().groups) {
      if (group.kind != Array::Private) continue;
      users[group.array].insert(statement);
      if (users[group.array].size() == group.users) arrays.insert(group.array);
    }
  return arrays;
}

// Those that need only the room of one run. An array whose neighbouring cells are read outlives an
// iteration, and only a strip can keep a window of it.
std::set<int> local_arrays(const Site &site) {
  std::set<int> locals = private_arrays(site);
  for (const auto &[statement, here] : site.statements())
    for (const ReferenceGroup &group : here.shape().groups)
      if (group.members.size() > 1 && !here.levels.empty() && here.levels.back().kind != Step::Tile)
        locals.erase(group.array);
  return locals;
}

bool has_several_strips(const Step &step, const Site &site) {
  StatementAtStep here = site.statements().at(site.heaviest());
  here.enter(step);
  return here.levels.back().extent > here.levels.back().width();
}

// A temporary's cells take turns in the room that one iteration needs, unless the loop comes back
// to them, as one over the terms of a sum does.
void contract(Footprints &footprints, Weighed &inside, bool repeats) {
  for (auto &[array, room] : inside.contracted) {
    Footprint &whole = footprints[array];
    if (repeats && whole.bytes <= inside.expanded[array].bytes) room = whole;
    inside.expanded[array] = std::exchange(whole, room);
  }
}

// For a loop with these footprints, of the arrays along whose open rows it moves.
void follow_streams(Weighed &inside, const Footprints &footprints, double runs) {
  std::vector<int> moving;
  double streams = 0;
  for (const auto &[array, strip] : inside.footprints) {
    const Footprint &whole = footprints.at(array);
    if (whole.rows >= 1.5 * strip.rows || whole.bytes <= 2 * strip.bytes) continue;
    moving.push_back(array);
    streams += strip.rows;
  }
  if (streams <= inside.streams) return;
  inside.streams = streams;
  inside.streamed_bytes = runs * total_of(footprints).bytes;
  for (int array : moving) {
    const Footprint &strip = inside.footprints.at(array);
    // The misses of shorter stretches overlap with those of the next.
    constexpr double least_stretch = 1024;
    inside.starts_per_byte[array] = 1 / std::max(least_stretch, strip.bytes / strip.rows);
  }
}

// Into a cache that keeps the data of one run. Only the rows that it fetches are streams to it.
Traffic traffic_when_kept(const Weighed &inside, const Footprints &footprints, double runs) {
  Traffic once = traffic_of(total_of(footprints), runs);
  double streams =
      inside.streams * std::min(1.0, once.bytes / std::max(1.0, inside.streamed_bytes));
  auto doublings_beyond = [&](double followed, double most) {
    return std::min(std::log2(std::max(1.0, streams / followed)), most);
  };
  once.crowded = once.bytes * doublings_beyond(prefetched_streams, 3);
  for (const auto &[array, starts] : inside.starts_per_byte)
    once.resumed +=
        runs * footprints.at(array).bytes * starts * doublings_beyond(tracked_streams, 1);
  once.lone = once.bytes / inside.fresh_rows;
  once.visits = once.bytes * inside.visits_per_byte;
  return once;
}

std::vector<Profile> profiles_of(const std::vector<StatementShape> &shapes, const Sizes &sizes,
                                 int sample_count) {
  std::vector<Profile> profiles;
  profiles.reserve(shapes.size());
  for (const StatementShape &shape : shapes) profiles.emplace_back(shape, sizes, sample_count);
  return profiles;
}

class Weigher {
public:
  explicit Weigher(const Machine &machine)
      : machine_(machine), levels_(std::min(machine.caches.size(), most_cache_levels)) {}

  Weighed weigh(const Step &step, Site site, const BodyContext &context = {}) const {
    if (site.statements().empty()) return {};
    if (step.kind == Step::Define) {
      site.enter(step);
      return weigh(step.child(), std::move(site));
    }
    WorkBudget::spend(3 + 3 * site.statements().size());
    Footprints footprints = footprints_of(site, machine_);
    std::set<int> locals = step.kind == Step::Sequence ? local_arrays(site) : std::set<int>();
    double runs = site.statements().at(site.heaviest()).runs();
    std::array<double, most_cache_levels> usable{};
    for (size_t level = 0; level < levels_; level++)
      usable[level] = usable_bytes(site, machine_.caches[level]);

    bool repeats = step.iterates() && has_several_strips(step, site);
    Weighed inside = weigh_parts(step, std::move(site), context);
    for (int array : locals) inside.contracted.emplace(array, footprints[array]);
    contract(footprints, inside, repeats);
    Footprint footprint = total_of(footprints);
    // A loop keeps its data from one iteration to the next if one iteration's data fits.
    Footprint held = step.iterates()          ? total_of(inside.footprints)
                     : step.kind == Step::Run ? Footprint()
                                              : footprint;
    if (step.iterates()) follow_streams(inside, footprints, runs);
    Traffic once = traffic_when_kept(inside, footprints, runs);

    NestFeatures &nest = inside.features.nest;
    for (size_t level = 0; level < levels_; level++) {
      Traffic &traffic = nest.traffic[level];
      once.copied = std::min(traffic.copied, once.bytes);
      // Rows collide less in the many sets of the further caches.
      double kept =
          kept_share(level == 0 ? held.room : std::sqrt(held.room * held.bytes), usable[level]);
      kept += share_of_round_sizes * (kept_share(held.worst_room, usable[level]) - kept);
      Traffic blend;
      blend.add(traffic, 1 - kept);
      blend.add(once, kept);
      traffic = blend;
    }
    for (size_t level = 0; level < tlb_entries.size(); level++)
      nest.tlb_misses[level] += kept_share(held.pages, tlb_entries[level]) *
                                (runs * footprint.pages - nest.tlb_misses[level]);
    inside.footprints = std::move(footprints);
    return inside;
  }

private:
  // Of the Private arrays that several children of a Sequence use.
  double waiting_bytes(const Step &sequence, const Site &site) const {
    std::map<int, std::multiset<double, std::greater<>>> uses; // by array, one for each child
    for (const Step &child : sequence.children) {
      std::map<int, double> own;
      for (int statement : statements_of(child)) {
        auto here = site.statements().find(statement);
        if (here == site.statements().end()) continue;
        for (const ReferenceGroup &group : here->second.shape().groups)
          if (group.kind == Array::Private)
            own[group.array] =
                std::max(own[group.array], footprint_of(here->second, group, machine_).bytes);
      }
      for (const auto &[array, bytes] : own) uses[array].insert(bytes);
    }
    double total = 0;
    for (const auto &[array, bytes] : uses)
      total += bytes.size() > 1 ? *std::next(bytes.begin()) : 0;
    return total;
  }

  // Of the Private sums that wait for the next strip of their terms.
  double unfinished_bytes(const Step &tile, const Site &site) const {
    const StatementAtStep &here = site.statements().at(site.heaviest());
    const ReferenceGroup &target = here.shape().groups.front();
    Row along = here.coordinate(tile.axis).factors;
    auto moves = [&](const Row &subscript) { return dot(subscript, along) != 0; };
    if (target.kind != Array::Private || !target.members.front().is_read ||
        std::any_of(target.subscripts.begin(), target.subscripts.end(), moves))
      return 0;
    return footprint_of(here, target, machine_).bytes * sparseness_of(here, target);
  }

  Weighed weigh_sequence(const Step &step, Site site) const {
    Weighed all;
    double waiting = waiting_bytes(step, site);
    std::vector<BodyContext> contexts = contexts_in(step, site, machine_);
    std::vector<BodyFeatures> &bodies = all.features.bodies;
    bool follows_run = false;
    for (size_t number = 0; number < contexts.size(); number++) {
      const Step &child = step.children[number];
      Site inside = site.only(statements_of(child));
      double share = inside.instances() / std::max(1.0, site.instances());
      Weighed part = weigh(child, std::move(inside), contexts[number]);
      std::vector<BodyFeatures> &own = part.features.bodies;
      if (own.empty()) continue;
      if (follows_run && child.kind == Step::Run &&
          std::abs(passes_of(own[0]) - passes_of(bodies.back())) <= 0.02 * passes_of(own[0])) {
        join_bodies(bodies.back(), own[0]);
        own.clear();
      }
      follows_run = child.kind == Step::Run;
      all.features += part.features;
      all.streams = std::max(all.streams, part.streams);
      all.streamed_bytes += part.streamed_bytes;
      all.starts_per_byte.merge(part.starts_per_byte);
      all.visits_per_byte += part.visits_per_byte * share;
      all.fresh_rows = std::max(all.fresh_rows, part.fresh_rows);
      all.contracted.merge(part.contracted);
      all.expanded.merge(part.expanded);
      site.share_levels();
    }
    all.features.nest.buffer_bytes = std::max(all.features.nest.buffer_bytes, waiting);
    return all;
  }

  // Its footprint is that of the only child, if there is one.
  Weighed weigh_parts(const Step &step, Site site, const BodyContext &context) const {
    if (step.kind == Step::Sequence) return weigh_sequence(step, std::move(site));
    Weighed all;
    NestFeatures &nest = all.features.nest;
    if (step.kind == Step::Run) {
      const StatementAtStep &here = site.statements().at(step.statement);
      TileFeatures tile = tile_features(here, machine_, context);
      all.features.bodies = {tile.body};
      nest.accesses = tile.accesses;
      all.fresh_rows = std::max(1, tile.fresh_rows);
      all.visits_per_byte = 1 / std::max<double>(tile.row_bytes, machine_.caches.front().line);
      nest.code_size =
          tile.copies * std::max(1.0, here.shape().arithmetic.operations() / usual_operations);
    } else if (step.kind == Step::Split) {
      auto [first, second] = site.split(step.condition);
      all = weigh(step.children[0], first.only(statements_of(step.children[0])));
      Weighed other = weigh(step.children[1], second.only(statements_of(step.children[1])));
      if (second.instances() > first.instances()) std::swap(all, other);
      all.features += other.features;
    } else {
      Features copying = step.kind == Step::Pack ? packing_features(step, site) : Features();
      double unfinished = step.kind == Step::Tile ? unfinished_bytes(step, site) : 0;
      site.enter(step);
      all = weigh(step.child(), std::move(site));
      // Unlike those of a Sequence's children, nested buffers are all in use at once.
      double nested_bytes = nest.buffer_bytes + unfinished + copying.nest.buffer_bytes;
      all.features += copying;
      nest.buffer_bytes = nested_bytes;
    }
    return all;
  }

  Features packing_features(const Step &step, const Site &site) const {
    NestFeatures copy;
    StatementAtStep reader = site.statements().at(site.heaviest());
    for (const ReferenceGroup &group : reader.shape().groups) {
      if (std::none_of(group.members.begin(), group.members.end(),
                       [&](auto &m) { return m.text == step.reference; }))
        continue;
      Footprint source = footprint_of(reader, group, machine_);
      Row along = reader.coordinate(step.axis).factors;
      bool transposes = !step.axis.empty() && dot(group.subscripts.back(), along) == 0;
      reader.enter(step);
      double bytes = footprint_of(reader, group, machine_).bytes, runs = reader.runs();
      double vectors = runs * bytes / std::max(group.bytes, machine_.vector_bytes);
      (transposes ? copy.transposed_vectors : copy.copied_vectors) = vectors;
      copy.copied_rows = runs * bytes / group.bytes / row_length(reader, group);
      copy.accesses = 2 * vectors;
      copy.code_size = 4;
      copy.buffer_bytes = bytes * (step.axis.empty() ? sparseness_of(reader, group) : 1);
      for (size_t level = 0; level < levels_; level++) {
        copy.traffic[level] = traffic_of(source, runs);
        copy.traffic[level].copied = runs * source.bytes;
      }
      copy.tlb_misses.fill(runs * source.pages);
      break;
    }
    return {copy, {}};
  }

  const Machine &machine_;
  size_t levels_;
};

} // namespace

double kept_share(double room, double capacity) {
  return std::clamp((most_cache_share - room / capacity) / (most_cache_share - least_cache_share),
                    0.0, 1.0);
}

Model::Model(const std::vector<StatementShape> &shapes, const Sizes &sizes, int sample_count)
    : profiles_(profiles_of(shapes, sizes, sample_count)), root_(profiles_) {}

std::vector<StatementShape> shapes_of(const Nest &nest, const Machine &machine) {
  std::vector<StatementShape> shapes;
  shapes.reserve(nest.statements.size());
  for (const Statement &statement : nest.statements)
    shapes.emplace_back(nest, statement, nest.semantics.contract && machine.has_fma);
  std::map<int, std::set<const StatementShape *>> users;
  for (const StatementShape &shape : shapes)
    for (const ReferenceGroup &group : shape.groups) users[group.array].insert(&shape);
  for (StatementShape &shape : shapes)
    for (ReferenceGroup &group : shape.groups) group.users = users[group.array].size();
  return shapes;
}

Features features_of(const Step &step, const Site &site, const Machine &machine,
                     const Footprint &reused) {
  Weighed all = Weigher(machine).weigh(step, site.only(statements_of(step)));
  Features features = std::move(all.features);
  NestFeatures &nest = features.nest;
  double temporaries = 0;
  for (int array : private_arrays(site.only(statements_of(step))))
    if (all.footprints.count(array)) temporaries += all.footprints.at(array).bytes;
  nest.buffer_bytes = std::max(nest.buffer_bytes, temporaries);
  for (size_t level = 0; level < std::min(machine.caches.size(), most_cache_levels); level++) {
    auto capacity = static_cast<double>(machine.caches[level].size);
    nest.traffic[level].add(Traffic(nest.traffic[level]),
                            -kept_share(reused.bytes + nest.buffer_bytes, capacity));
  }
  for (size_t level = 0; level < tlb_entries.size(); level++)
    nest.tlb_misses[level] *= 1 - kept_share(reused.pages, tlb_entries[level]);
  return features;
}

Features features_of_arm(const Nest &nest, const Step &root, const Site &site,
                         const Machine &machine) {
  Features features = features_of(root, site, machine, users_footprint(site, machine));
  auto is_private = [](const Array &array) { return array.kind == Array::Private; };
  auto is_memory = [](const Array &array) { return array.kind == Array::Memory; };
  features.nest.entries = 1;
  features.nest.guarded_arrays =
      static_cast<double>(std::count_if(nest.arrays.begin(), nest.arrays.end(), is_memory));
  if (has_step(root, Step::Pack) ||
      (has_step(root, Step::Tile) &&
       std::any_of(nest.arrays.begin(), nest.arrays.end(), is_private)))
    features.nest.allocations = 1;
  // A checkpoint holds about one grid of two.
  if (const Step *chunks = chunk_step(nest, root); chunks && chunks->size > 1)
    features.nest.buffer_bytes += exact_bytes(site) / 2;
  return features;
}

} // namespace looptile

#include "transform/schedule/arms.h"

#include "transform/cost/bound.h"
#include "transform/cost/work.h"
#include "transform/plan/early_exit.h"
#include "transform/schedule/conditions.h"
#include "transform/schedule/lighter.h"

#include <algorithm>
#include <cfloat>
#include <cmath>

namespace looptile {
namespace {

constexpr size_t most_arms = 3;

// What a further arm must add to the mean gain, to repay its code and the time to compile that.
double price_of_arm(double code_size) { return 0.012 + 0.0004 * code_size; }

// An entry of the pool, with its gain at each shape.
struct Option {
  Entry entry;
  std::vector<double> gains;
  double price;
  double bytes; // at least, until it has been lowered
};

// Tries every set of up to most_arms options that fits.
class Cover {
public:
  Cover(const std::vector<Option> &options, const std::vector<Shape> &shapes, double room)
      : options_(options), shapes_(shapes) {
    extend({}, std::vector<double>(shapes.size()), 0, room);
  }

  std::vector<size_t> best;

private:
  void extend(std::vector<size_t> chosen, const std::vector<double> &gains, double price,
              double room) {
    // Speculation is too much code to have twice.
    if (chosen.size() == (options_.front().entry.variant->nest().early_exit ? 1 : most_arms))
      return;
    size_t first = chosen.empty() ? 0 : chosen.back() + 1;
    chosen.push_back(0);
    for (size_t next = first; next < options_.size(); next++) {
      chosen.back() = next;
      if (options_[next].entry.variant != options_[chosen.front()].entry.variant ||
          options_[next].bytes > room)
        continue;
      std::vector<double> joint = gains;
      // The first arm's price only breaks ties.
      double paid = price + options_[next].price * (chosen.size() > 1 ? 1 : 0.25), worth = 0;
      bool gains_usually = false; // a nest is not worth rewriting for odd shapes alone
      for (size_t shape = 0; shape < joint.size(); shape++) {
        joint[shape] = std::max(joint[shape], options_[next].gains[shape]);
        worth += shapes_[shape].weight * joint[shape];
        gains_usually |= shapes_[shape].is_usual && joint[shape] > 0;
      }
      if (gains_usually && (best.empty() || worth - paid > best_worth_)) {
        best = chosen;
        best_worth_ = worth - paid;
      }
      extend(chosen, joint, paid, room - options_[next].bytes);
    }
  }

  const std::vector<Option> &options_;
  const std::vector<Shape> &shapes_;
  double best_worth_ = 0;
};

// The bounds that all the regions share become the arm's own condition.
Arm arm_for(Step root, const std::vector<Polyhedron> &regions) {
  Arm arm{{}, without_idle_defines(std::move(root))};
  auto has = [](const Polyhedron &region, const Affine &bound) {
    return std::count(region.constraints().begin(), region.constraints().end(), bound) != 0;
  };
  for (const Affine &bound : regions.front().constraints())
    if (std::all_of(regions.begin(), regions.end(),
                    [&](auto &region) { return has(region, bound); }))
      arm.condition.add(bound);
  for (const Polyhedron &region : regions) {
    Polyhedron own;
    for (const Affine &bound : region.constraints())
      if (!has(arm.condition, bound)) own.add(bound);
    if (own.is_universe()) return {arm.condition, arm.root};
    arm.alternatives.push_back(own);
  }
  return arm;
}

// Where the original loop runs beside the new code, the loops inside it get plans of their own.
// These are much like the entry's for one step at a time, unless its registers hold several steps.
std::optional<Step> parts_alone(const Entry &entry) {
  const Nest &nest = entry.variant->nest();
  if (const Step *chunks = chunk_step(nest, entry.root))
    return step_by_step(entry.root, chunks->axis);
  if (!nest.steps_ahead) return std::nullopt;
  auto deepest = std::max_element(nest.statements.begin(), nest.statements.end(),
                                  [](auto &a, auto &b) { return a.loops.size() < b.loops.size(); });
  if (deepest->loops.empty()) return entry.root;
  const std::string &outermost = nest.loops[deepest->loops.front()].counter;
  bool holds_several = false;
  visit(entry.root, [&](const Step &step) {
    holds_several |= step.kind == Step::Register && step.axis == outermost && step.width() > 1;
  });
  return holds_several ? std::nullopt : std::optional(step_by_step(entry.root, outermost));
}

} // namespace

ArmChooser::ArmChooser(const NestVariant &original, const Shapes &shapes)
    : original_(original), shapes_(shapes), machine_(original.space().machine()),
      baseline_(original.nest(), original.site(), machine_, original.space().request.vectoriser),
      work_(work_of(original.nest())) {
  const Names conditional = conditional_parameters(original.nest());
  visit(work_, [&](const Expr &node) {
    is_work_conditional_ |= node->op == Op::Symbol && conditional.count(node->name);
  });
}

double ArmChooser::gcc_cycles(const Sizes &sizes) {
  if (auto known = gcc_cycles_.find(sizes); known != gcc_cycles_.end()) return known->second;
  Cost cost = priced(baseline_.features_at(original_.site_at(sizes)), machine_);
  return gcc_cycles_[sizes] = std::max(1.0, cost.cycles(machine_));
}

double ArmChooser::gain_of(double before, const Features &after) const {
  return std::log(before / priced(after, machine_).cycles(machine_)) -
         std::log1p(machine_.prices.model_error);
}

double ArmChooser::whichever_arms_run(const Sizes &sizes, const Gain &gain) const {
  DearArms known = original_.space().request.dear_arms;
  if (!original_.has_arms() || known == DearArms::Usual) return gain(sizes);
  Sizes idle = sizes;
  idle[idle_arms] = 1;
  return known == DearArms::Rare ? gain(idle) : std::min(gain(idle), gain(sizes));
}

double ArmChooser::gain(const Entry &entry, const Sizes &sizes) {
  return whichever_arms_run(sizes, [&](const Sizes &with_arms) {
    double before = gcc_cycles(with_arms);
    if (std::optional<Step> parts = parts_alone(entry)) {
      Features sweeps = entry.variant->features_at(*parts, with_arms);
      before = std::min(before, priced(sweeps, machine_).cycles(machine_));
    }
    return gain_of(before, entry.variant->features_at(entry.root, with_arms));
  });
}

double ArmChooser::best_at_usual_shapes(const Gain &gain) const {
  double best = -HUGE_VAL;
  for (const Shape &shape : shapes_.coarse())
    if (shape.is_usual) best = std::max(best, gain(shape.sizes));
  return best;
}

double ArmChooser::usual_gain(const Entry &entry) {
  return best_at_usual_shapes([&](const Sizes &sizes) { return gain(entry, sizes); });
}

double ArmChooser::possible_gain() {
  return best_at_usual_shapes([&](const Sizes &sizes) {
    return whichever_arms_run(sizes, [&](const Sizes &with_arms) {
      return gain_of(gcc_cycles(with_arms),
                     least_features(original_.nest(), original_.site_at(with_arms), machine_));
    });
  });
}

std::vector<Entry> ArmChooser::cover(std::vector<Entry> pool, CodeFitter &fitter, double bytes,
                                     size_t most_lowered) {
  if (pool.empty()) return {};
  const std::vector<Shape> &shapes = shapes_.coarse();
  // Plans for one nest seldom differ by more.
  const double least_bytes = most_lowered > 1 ? fitter.bytes_of(pool.front()) / 2 : HUGE_VAL;
  std::vector<Option> options;
  for (Entry &entry : pool) {
    std::vector<double> gains;
    gains.reserve(shapes.size());
    for (const Shape &shape : shapes) gains.push_back(gain(entry, shape.sizes));
    double code_size = entry.variant->features_at(entry.root, shapes_.large()).nest.code_size;
    double size = fitter.known_bytes_of(entry).value_or(least_bytes);
    options.push_back({std::move(entry), std::move(gains), price_of_arm(code_size), size});
  }
  const double room = std::min(bytes - fitter.guard_bytes(), DBL_MAX);
  for (size_t lowered = 1;;) {
    std::vector<size_t> best = Cover(options, shapes, room).best;
    auto unknown = std::find_if(best.begin(), best.end(), [&](size_t each) {
      return !fitter.known_bytes_of(options[each].entry);
    });
    if (unknown != best.end()) {
      fitter.bytes_of(options[*unknown].entry);
      double unknown_bytes = ++lowered < most_lowered ? least_bytes : HUGE_VAL;
      for (Option &option : options)
        option.bytes = fitter.known_bytes_of(option.entry).value_or(unknown_bytes);
      continue;
    }
    std::multimap<double, Entry, std::greater<>> by_gain;
    for (size_t each : best)
      by_gain.emplace(gain(options[each].entry, shapes_.large()), options[each].entry);
    std::vector<Entry> entries;
    for (auto &each : by_gain) entries.push_back(std::move(each.second));
    return entries;
  }
}

Sizes ArmChooser::measures_at(const NestVariant &variant, const Sizes &sizes) const {
  const Nest &nest = variant.nest();
  Names bounding;
  for (const Statement &statement : nest.statements) bounding.merge(statement.domain.symbols());
  for (const std::string &name : conditional_parameters(nest)) bounding.erase(name);
  Sizes measures;
  for (const auto &[name, size] : completed(sizes, nest))
    if (bounding.count(name) && (shapes_.counts().count(name) || !sizes.count(name)))
      measures[name] = size;
  if (measures.size() < 2) return measures;
  if (!nest.early_exit && !is_work_conditional_)
    measures[work_symbol] = std::max<int64_t>(
        0, integer_value(substituted(work_, {sizes.begin(), sizes.end()})).value_or(0));
  measures[footprint_symbol] =
      static_cast<int64_t>(std::min(exact_bytes(original_.site_at(sizes)), 1e12));
  return measures;
}

// From the last arm up: each takes the shapes at which it beats what would run otherwise.
Plan ArmChooser::plan_with(const std::vector<Entry> &entries, Shapes::Detail detail) {
  if (entries.empty()) return {};
  const NestVariant &variant = *entries.front().variant;
  std::vector<Shape> shapes = shapes_.fine(detail);
  auto is_empty = [&](const Shape &shape) {
    return original_.site_at(shape.sizes).instances() < 1;
  };
  shapes.erase(std::remove_if(shapes.begin(), shapes.end(), is_empty), shapes.end());
  if (shapes.empty()) return {};
  const double error = std::log1p(machine_.prices.model_error);
  std::vector<Observation> observations;
  observations.reserve(shapes.size());
  for (const Shape &shape : shapes) {
    observations.push_back({measures_at(variant, shape.sizes), shape.weight, 0, false});
    for (auto &measure : observations.back().measures)
      measure.second = std::clamp(measure.second, -parameter_limit, parameter_limit);
  }

  Plan plan{variant.reshapes(), {}};
  std::vector<double> so_far(shapes.size()), own(shapes.size());
  for (auto entry = entries.rbegin(); entry != entries.rend(); ++entry) {
    for (size_t shape = 0; shape < shapes.size(); shape++) {
      own[shape] = gain(*entry, shapes[shape].sizes);
      observations[shape].gain = own[shape] - so_far[shape];
      observations[shape].loses = own[shape] < -error / 3;
    }
    std::vector<Polyhedron> regions = regions_of_gain(observations);
    if (regions.empty()) continue;
    plan.arms.insert(plan.arms.begin(), arm_for(entry->root, regions));
    for (size_t shape = 0; shape < shapes.size(); shape++)
      if (arm_at(plan, observations[shape].measures) == &plan.arms.front())
        so_far[shape] = own[shape];
  }
  auto is_idle = [&](const Arm &arm) {
    return std::none_of(observations.begin(), observations.end(), [&](const Observation &each) {
      return arm_at(plan, each.measures) == &arm;
    });
  };
  for (size_t arm = plan.arms.size(); arm-- > 0;)
    if (is_idle(plan.arms[arm])) plan.arms.erase(plan.arms.begin() + static_cast<ptrdiff_t>(arm));
  return plan;
}

const Arm *arm_at(const Plan &plan, const Sizes &measures) {
  auto holds = [&](const Polyhedron &condition) { return holds_at(condition, measures); };
  for (const Arm &arm : plan.arms)
    if (holds(arm.condition) &&
        (arm.alternatives.empty() ||
         std::any_of(arm.alternatives.begin(), arm.alternatives.end(), holds)))
      return &arm;
  return nullptr;
}

} // namespace looptile

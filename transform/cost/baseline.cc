#include "transform/cost/baseline.h"

#include "analysis/facts/dependences.h"
#include "transform/reshape/support/edit.h"

#include <algorithm>
#include <climits>

namespace looptile {
namespace {

// Whether its mask is the same for the whole of its innermost loop.
bool skips_its_loop(const Statement &statement, const StatementShape &shape) {
  return shape.is_masked && !shape.counters.empty() &&
         !mentions(statement.target[0], shape.counters.back());
}

// GCC has no vectors for a call to the maths library, or for a floating-point maximum that is
// spelled as a comparison.
bool stays_scalar(const Nest &nest, const Statement &statement, const StatementShape &shape,
                  const Machine &machine) {
  const Expr &value = statement.value;
  bool found = shape.is_reorderable && value->type.is_float() && value->op == Op::Select;
  visit(value, [&](const Expr &node) {
    bool is_call = node->op == Op::Sqrt || node->op == Op::Min || node->op == Op::Max;
    found |= node->op == Op::Call || (is_call && node->bits != 0);
  });
  // Nor does it compute an arm that is not taken, if that could raise a flag.
  const Arithmetic &cheapest = shape.cheapest_path, &dearest = shape.dearest_path;
  found |=
      nest.semantics.trapping && !machine.has_masks &&
      cheapest.multiplications + cheapest.divisions < dearest.multiplications + dearest.divisions;
  return found || !shape.may_be_vector ||
         (shape.is_masked && machine.vector_bytes < 32 && !skips_its_loop(statement, shape));
}

// A sum in memory stays there, and scalar, while anything that the loop reads might be that cell.
bool has_sum_in_memory(const StatementShape &shape) {
  const std::vector<Row> &subscripts = shape.groups.front().subscripts;
  auto moves = [](const Row &subscript) { return subscript.back() != 0; };
  return shape.may_alias_target && std::none_of(subscripts.begin(), subscripts.end(), moves);
}

// The tests for overlap that a vector loop would need: one for each written row and each other row
// that might be it.
int overlap_tests(const Nest &nest, const std::vector<const StatementShape *> &shapes) {
  std::map<std::pair<int, std::vector<int64_t>>, bool> rows; // whether written
  for (const StatementShape *shape : shapes)
    for (const ReferenceGroup &group : shape->groups)
      for (const ReferenceGroup::Member &member : group.members) {
        std::vector<int64_t> row = member.constants;
        for (size_t d = 0; d < row.size(); d++) row[d] *= group.strides[d] == 0;
        if (group.kind == Array::Memory) rows[{group.array, row}] |= member.is_written;
      }
  int tests = 0;
  for (auto a = rows.begin(); a != rows.end(); ++a)
    for (auto b = std::next(a); b != rows.end(); ++b)
      tests += (a->second || b->second) && a->first.first != b->first.first &&
               !nest.arrays[a->first.first].apart_from.count(b->first.first);
  return tests;
}

// Whether the two are cases of one statement, which reads other cells at an end of the loop, as
// a[(i + 1) % n] does. For GCC that subscript is not affine.
bool differ_at_an_end(const Statement &a, const Statement &b, const std::string &counter) {
  if (a.loops != b.loops || a.target != b.target || a.value->op != b.value->op) return false;
  const std::vector<Affine> &bounds = a.domain.constraints();
  auto divides = [&](const Affine &bound) {
    const std::vector<Affine> &others = b.domain.constraints();
    return bound.mentions(counter) && std::count(others.begin(), others.end(), violated(bound));
  };
  std::vector<Expr> first = a.reads(), second = b.reads();
  return std::any_of(bounds.begin(), bounds.end(), divides) && first.size() == second.size() &&
         first != second;
}

// Whether the statement leaves out an end of a loop that `whole` runs through.
bool is_cut_short(const Statement &statement, const Statement &whole, const std::string &counter) {
  for (const Affine &bound : statement.domain.constraints())
    for (const Affine &other : whole.domain.constraints())
      if (const Affine cut = other - bound;
          bound.mentions(counter) && cut.is_constant() && cut.constant() > 0)
        return true;
  return false;
}

// How many times the statement's loop at `depth` runs, where GCC unrolls it whole.
std::optional<int64_t> short_count(const Nest &nest, const Statement &statement, size_t depth) {
  constexpr int64_t longest_unrolled = 16;
  std::vector<std::string> counters = nest.counters(statement);
  auto is_own = [&](const Affine &bound, int64_t sign) {
    return bound.coefficient(counters[depth]) == sign &&
           std::none_of(counters.begin() + static_cast<ptrdiff_t>(depth) + 1, counters.end(),
                        [&](const std::string &inner) { return bound.mentions(inner); });
  };
  for (const Affine &low : statement.domain.constraints())
    for (const Affine &high : statement.domain.constraints())
      if (Affine width = low + high; is_own(low, 1) && is_own(high, -1) && width.terms().empty() &&
                                     width.constant() < longest_unrolled)
        return std::max<int64_t>(width.constant() + 1, 1);
  return std::nullopt;
}

// Takes the statements of one loop and its depth, and gives the step for it.
using LoopRule = std::function<Step(const std::set<int> &, size_t, const std::string &counter)>;

Step in_order(const Nest &nest, const std::set<int> &statements, size_t depth,
              const LoopRule &rule) {
  std::vector<std::set<int>> bodies;
  for (int number : statements)
    if (!bodies.empty() &&
        shared_depth(nest.statements[*bodies.back().begin()], nest.statements[number]) > depth)
      bodies.back().insert(number);
    else
      bodies.push_back({number});

  std::vector<Step> steps;
  for (const std::set<int> &body : bodies) {
    const Statement &first = nest.statements[*body.begin()];
    if (first.loops.size() == depth)
      steps.push_back(Step::run(*body.begin()));
    else
      steps.push_back(nested({rule(body, depth, nest.loops[first.loops[depth]].counter)},
                             in_order(nest, body, depth + 1, rule)));
  }
  return Step::sequence(std::move(steps));
}

// GCC's choices for each loop.
struct LoopOptimiser {
  const Nest &nest;
  const Site &site;
  const Machine &machine;
  Vectoriser vectoriser;
  std::set<int> in_unrolled_vectors = {};

  const StatementShape &shape_of(int number) const { return site.statements().at(number).shape(); }

  // GCC takes the terms of an ordered sum in vectors, and adds their lanes one by one.
  bool is_folded(const Dependence &dependence, size_t depth) const {
    const Statement &statement = nest.statements[dependence.source];
    const Expr &value = statement.value;
    const ReferenceGroup &target = shape_of(dependence.source).groups.front();
    return dependence.source == dependence.sink && statement.loops.size() == depth + 1 &&
           (value->op == Op::Add || value->op == Op::Sub) && target.members.size() == 1 &&
           (value[0] == statement.target || value[1] == statement.target) &&
           std::all_of(target.subscripts.begin(), target.subscripts.end(),
                       [&](const Row &subscript) { return subscript[depth] == 0; });
  }

  // Once the loops inside it are unrolled. GCC wants consecutive cells, or nearly.
  bool can_vectorise(const std::set<int> &statements, size_t depth,
                     const std::string &counter) const {
    constexpr int most_overlap_tests = 10; // --param vect-max-version-for-alias-checks
    std::vector<const StatementShape *> shapes;
    for (int number : statements) {
      const StatementShape &shape = *shapes.emplace_back(&shape_of(number));
      const Statement &statement = nest.statements[number];
      if (stays_scalar(nest, statement, shape, machine)) return false;
      for (int other : statements)
        if (differ_at_an_end(statement, nest.statements[other], counter)) return false;
      // Unrolling leaves the tests of a padded window in the loop.
      for (const Affine &bound : statement.domain.constraints())
        for (size_t inner = depth + 1; inner < shape.counters.size(); inner++)
          if (bound.mentions(counter) && bound.mentions(shape.counters[inner]) &&
              !shape.bands.count(inner))
            return false;
      if (shape.counters.size() > depth + 1 &&
          is_cut_short(statement, nest.statements[*statements.begin()], counter))
        return false;
      for (const ReferenceGroup &group : shape.groups)
        for (size_t d = 0; d < group.subscripts.size(); d++)
          if (group.is_gathered ||
              (!group.displaced_by.empty() && group.displaced_by[depth] != 0) ||
              (group.subscripts[d][depth] != 0 && group.kind == Array::Memory &&
               group.strides[d] == 0))
            return false;
    }
    if (overlap_tests(nest, shapes) > (vectoriser == Vectoriser::Simd   ? INT_MAX
                                       : vectoriser == Vectoriser::Full ? most_overlap_tests
                                                                        : 0) ||
        (vectoriser == Vectoriser::ConstantLoops && !shapes.front()->is_constant[depth]))
      return false;
    std::vector<Dependence> dependences = carried_dependences(nest, statements, depth);
    return std::none_of(dependences.begin(), dependences.end(), [&](const Dependence &each) {
      return !each.reorderable && !is_folded(each, depth) &&
             (each.source > each.sink ||
              (each.source == each.sink && each.kind != Dependence::Anti));
    });
  }

  // The copies that unrolling makes of the loops from `depth` inwards, if all are short.
  std::optional<int64_t> unrolled_copies(const std::set<int> &statements, size_t depth) const {
    int64_t most = 1;
    for (int number : statements) {
      const Statement &statement = nest.statements[number];
      int64_t copies = 1;
      for (size_t inner = depth; inner < statement.loops.size(); inner++) {
        std::optional<int64_t> count = short_count(nest, statement, inner);
        if (!count) return std::nullopt;
        copies *= *count;
      }
      most = std::max(most, copies);
    }
    return most;
  }

  Step step_for(const std::set<int> &statements, size_t depth, const std::string &counter) {
    constexpr int64_t most_copies = 32, most_vectorised_copies = 512;
    std::optional<int64_t> inside = unrolled_copies(statements, depth + 1);
    std::optional<int64_t> whole = unrolled_copies(statements, depth);
    int narrowest = INT_MAX; // it fills a vector, and wider values take several
    bool mixes_lanes = false, is_dense = true;
    for (int number : statements) {
      if (has_sum_in_memory(shape_of(number))) return Step::loop(counter);
      const StatementShape &shape = shape_of(number);
      for (const ReferenceGroup &group : shape.groups)
        if (group.kind == Array::Memory) narrowest = std::min(narrowest, group.bytes);
      narrowest = std::min(narrowest, shape.widest_bytes);
      // Down the target's rows, the lanes need nothing of the unrolled loops.
      const ReferenceGroup &target = shape.groups.front();
      is_dense &= !target.subscripts.empty() && target.subscripts.back()[depth] == 1;
      for (const Row &subscript : target.subscripts)
        for (size_t inner = depth + 1; inner < subscript.size(); inner++)
          mixes_lanes |= subscript[inner] != 0;
    }
    if (whole && *whole <= most_copies) {
      // The copies of a short row become vectors too, as far as they fill them.
      int lanes = *inside == 1 && is_dense && can_vectorise(statements, depth, counter)
                      ? std::max(1, machine.vector_bytes / narrowest)
                      : 1;
      while (lanes > *whole) lanes /= 2;
      return Step::registers(counter, *whole / *inside / lanes, lanes);
    }
    if (!inside || *inside > most_vectorised_copies || !can_vectorise(statements, depth, counter))
      return Step::loop(counter);
    int lanes = machine.vector_bytes / narrowest;
    if (!mixes_lanes && *inside <= most_copies && lanes > 1)
      return Step::registers(counter, 1, lanes);
    if (lanes > 1) in_unrolled_vectors.insert(statements.begin(), statements.end());
    return Step::loop(counter);
  }
};

// Its lanes mix the unrolled loops with the one around them, as no plan can. At best that leaves
// nothing but the arithmetic and a few shuffles.
BodyFeatures in_mixed_lanes(const StatementAtStep &here, const Machine &machine) {
  const Arithmetic &arithmetic = here.shape().arithmetic;
  BodyFeatures body;
  double lanes = std::max(1, machine.datapath_bytes / here.shape().widest_bytes);
  constexpr double copies = 8; // in a pass
  body.passes = here.instances / lanes / copies;
  Operations &count = body.operations;
  count.multiplications = copies * arithmetic.multiplications;
  count.additions = copies * arithmetic.additions;
  count.integers = copies * arithmetic.integers;
  count.divisions = copies * arithmetic.divisions;
  for (const ReferenceGroup &group : here.shape().groups)
    if (group.kind == Array::Memory && group.subscripts.size() == here.shape().counters.size())
      count.loads += copies * static_cast<double>(group.members.size());
  count.crossing_loads = count.loads * machine.datapath_bytes / machine.caches.front().line;
  count.loads = std::max(count.loads, copies);
  count.instructions = copies * arithmetic.operations() + count.loads;
  return body;
}

} // namespace

Step source_order(const Nest &nest, const std::set<int> &statements, size_t depth) {
  return in_order(nest, statements, depth,
                  [](const std::set<int> &, size_t, const std::string &counter) {
                    return Step::loop(counter);
                  });
}

bool only_fills_and_copies(const Nest &nest, const Site &site) {
  for (const auto &[number, here] : site.statements()) {
    const StatementShape &shape = here.shape();
    const Expr &value = nest.statements[number].value;
    if (shape.counters.empty() || shape.is_masked ||
        (value->op != Op::Cell && shape.groups.size() > 1))
      return false;
    for (const ReferenceGroup &group : shape.groups)
      if (group.users > 1 || group.is_gathered || group.subscripts.empty() ||
          group.strides.back() != group.bytes || group.subscripts.back().back() != 1 ||
          group.subscripts.size() < shape.counters.size() ||
          (shape.groups.size() == 1 && group.members.back().is_read))
        return false;
  }
  return true;
}

Baseline::Baseline(const Nest &nest, const Site &site, const Machine &machine,
                   Vectoriser vectoriser)
    : machine_(machine) {
  std::set<int> statements;
  for (const auto &entry : site.statements()) statements.insert(entry.first);
  LoopOptimiser gcc{nest, site, machine, vectoriser};
  order_ = in_order(nest, statements, 0,
                    [&](const std::set<int> &body, size_t depth, const std::string &counter) {
                      return gcc.step_for(body, depth, counter);
                    });
  if (statements.empty()) return;
  skips_loops_ = skips_its_loop(nest.statements[site.heaviest()], gcc.shape_of(site.heaviest()));
  vectorises_unrolled_loops_ =
      site.only(gcc.in_unrolled_vectors).instances() > 0.8 * site.instances();
}

Features Baseline::features_at(const Site &site) const {
  Features features =
      features_of(order_, site.left_to_gcc(), machine_, users_footprint(site, machine_));
  if (vectorises_unrolled_loops_) {
    features.bodies.clear();
    for (const auto &entry : site.statements())
      features.bodies.push_back(in_mixed_lanes(entry.second, machine_));
  }
  // A test around a whole loop is there because it pays, so where arms are idle most loops are.
  if (skips_loops_ && !site.statements().at(site.heaviest()).profile->takes_arms) {
    constexpr double share_skipped = 0.88;
    for (Traffic &traffic : features.nest.traffic) traffic.add(Traffic(traffic), -share_skipped);
    for (BodyFeatures &body : features.bodies) body.passes *= 1 - share_skipped;
  }
  return features;
}

} // namespace looptile

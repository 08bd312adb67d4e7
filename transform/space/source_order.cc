#include "transform/space/directions.h"
#include "transform/space/search.h"

#include <algorithm>

namespace looptile {
namespace {

// GCC has no vectors for a call to the maths library, or for a floating-point maximum that is
// spelled as a comparison.
bool stays_scalar(const Statement &statement, const StatementShape &shape) {
  const Expr &value = statement.value;
  bool found = shape.is_reorderable && value->type.is_float() && value->op == Op::Select;
  visit(value, [&](const Expr &node) {
    bool is_call = node->op == Op::Sqrt || node->op == Op::Min || node->op == Op::Max;
    found |= node->op == Op::Call || (is_call && node->bits != 0);
  });
  return found;
}

// The lanes that GCC's vectoriser would give an innermost loop: it wants consecutive cells, or
// nearly.
int lanes_for(const Zone &zone, const std::string &counter) {
  int widest = 1;
  for (const auto &[number, presence] : zone.site.statements()) {
    const StatementShape &shape = presence.shape();
    if (!shape.may_be_vector || shape.counters.back() != counter || shape.is_masked ||
        stays_scalar(zone.nest().statements[number], shape))
      return 1;
    widest = std::max(widest, shape.widest_bytes);
    // A sum in memory stays there, and scalar, while anything that the loop reads might be that
    // cell.
    const ReferenceGroup &target = shape.groups.front();
    auto moves = [](const Row &subscript) { return subscript.back() != 0; };
    auto may_alias = [&](const ReferenceGroup &group) {
      return &group != &target && group.kind == Array::Memory &&
             !zone.nest().arrays[target.array].apart_from.count(group.array);
    };
    if (target.kind == Array::Memory &&
        std::none_of(target.subscripts.begin(), target.subscripts.end(), moves) &&
        std::any_of(shape.groups.begin(), shape.groups.end(), may_alias))
      return 1;
    for (const ReferenceGroup &group : shape.groups)
      for (size_t d = 0; d < group.subscripts.size(); d++)
        if (group.is_gathered || (group.subscripts[d].back() != 0 && group.kind == Array::Memory &&
                                  group.strides[d] == 0))
          return 1;
  }
  for (const Direction &direction : directions_of(zone, {counter}))
    if (!direction.reorderable && (direction.signs[0] & Direction::Forward) != 0 &&
        (direction.source > direction.sink ||
         (direction.source == direction.sink && direction.kind != Dependence::Anti)))
      return 1;
  return std::max(1, zone.space->machine().vector_bytes / widest);
}

} // namespace

Step source_order(const Zone &zone, bool vectorises) {
  const Nest &nest = zone.nest();
  size_t depth = zone.fixed.size();
  std::vector<std::set<int>> bodies;
  for (int number : zone.statements())
    if (!bodies.empty() &&
        shared_depth(nest.statements[*bodies.back().begin()], nest.statements[number]) > depth)
      bodies.back().insert(number);
    else
      bodies.push_back({number});

  std::vector<Step> steps;
  for (const std::set<int> &body : bodies) {
    const Statement &first = nest.statements[*body.begin()];
    if (first.loops.size() == depth) {
      steps.push_back(Step::run(*body.begin()));
      continue;
    }
    Zone loop = zone.only(body);
    const std::string &counter = nest.loops[first.loops[depth]].counter;
    int lanes = vectorises ? lanes_for(loop, counter) : 1;
    Step step = lanes > 1 ? Step::registers(counter, 1, lanes) : Step::loop(counter);
    steps.push_back(nested({step}, source_order(loop.inside({Step::loop(counter)}), vectorises)));
  }
  return Step::sequence(std::move(steps));
}

} // namespace looptile

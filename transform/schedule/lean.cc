#include "transform/schedule/lean.h"

#include <algorithm>

namespace looptile {
namespace {

using Steps = std::vector<Step>;

Step with_lean_steps(Step step, Lean lean) {
  if (step.kind == Step::Register)
    step.is_lean = step.width() > 1 && (lean == Lean::All || step.lanes == 1 || step.is_lean);
  for (Step &child : step.children) child = with_lean_steps(std::move(child), lean);
  return step;
}

// Whether it touches fields of the user's cells, whose vectors take much code and gain little.
bool has_fields(const Nest &nest, const Step &body) {
  for (int number : statements_of(body))
    for (const Expr &cell : nest.statements[number].cells())
      if (const Array &array = nest.array_of(cell);
          array.kind == Array::Memory && !array.dimensions.empty() &&
          integer_value(array.dimensions.back().stride) != cell->type.bytes())
        return true;
  return false;
}

// One row and one vector at a time.
Steps plain_loops(const Steps &tile, bool is_scalar) {
  Steps loops, vector;
  for (const Step &step : tile)
    if (step.kind == Step::Register && step.lanes == 1)
      loops.push_back(Step::loop(step.axis));
    else if (step.kind == Step::Register && is_scalar)
      vector.push_back(Step::loop(step.axis));
    else if (step.kind == Step::Register)
      vector.emplace_back(Step::registers(step.axis, 1, step.lanes)).is_lean = true;
  loops.insert(loops.end(), vector.begin(), vector.end());
  return loops;
}

// Strips as wide as the tile keep its sums in the cache between the loops, and a buffer for them
// small. Without a buffer one axis is enough, and none if the strips might cut across panels.
Steps strips_for_sums(const Nest &nest, const Steps &tile, const Step &body,
                      const Names &panel_axes) {
  std::set<int> statements = statements_of(body);
  bool has_buffer = std::any_of(statements.begin(), statements.end(), [&](int number) {
    return nest.array_of(nest.statements[number].target).kind == Array::Private;
  });
  Steps strips;
  for (const Step &step : tile) {
    if (step.kind != Step::Register ||
        (!has_buffer && (!strips.empty() || panel_axes.count(step.axis))))
      break;
    strips.push_back(Step::tile(step.axis, step.width()));
  }
  return strips;
}

Step distributed(const Nest &nest, const Step &step, Names panel_axes) {
  if (step.kind == Step::Pack) panel_axes.insert(step.axis);
  Steps tile;
  const Step *body = &step;
  for (; body->kind == Step::Register || (body->kind == Step::Pack && !tile.empty());
       body = &body->child())
    tile.emplace_back(*body).children.clear();
  const Steps &children = body->children;
  if (tile.empty() || body->kind != Step::Sequence || !has_loops(*body) ||
      std::all_of(children.begin(), children.end(), has_loops)) {
    Step same = step;
    for (Step &child : same.children) child = distributed(nest, child, panel_axes);
    return same;
  }
  Steps parts;
  for (auto first = children.begin(); first != children.end();) {
    bool is_deep = has_loops(*first);
    auto end = std::find_if(first, children.end(),
                            [&](const Step &child) { return has_loops(child) != is_deep; });
    Step part = Step::sequence({first, end});
    parts.push_back(nested(is_deep ? tile : plain_loops(tile, has_fields(nest, part)), part));
    first = end;
  }
  return nested(strips_for_sums(nest, tile, *body, panel_axes), Step::sequence(std::move(parts)));
}

} // namespace

Step lean_form(const Nest &nest, const Step &root, Lean lean) {
  return lean == Lean::None ? root : with_lean_steps(distributed(nest, root, {}), lean);
}

} // namespace looptile

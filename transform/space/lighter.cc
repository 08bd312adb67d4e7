#include "transform/space/lighter.h"

#include <algorithm>

namespace looptile {
namespace {

Step without_cache_steps(const Step &step) {
  if (step.kind == Step::Tile || step.kind == Step::Pack) return without_cache_steps(step.child());
  Step lighter = step;
  for (Step &child : lighter.children) child = without_cache_steps(child);
  return lighter;
}

void resize_tiles(Step &step, const std::function<int64_t(const Step &)> &size_of) {
  if (step.kind == Step::Tile) step.size = size_of(step);
  for (Step &child : step.children) resize_tiles(child, size_of);
}

// A copy that transposes pays at any size. This one holds a single panel, as deep as fits L1.
Step with_one_panel(const Subject &subject, Step root) {
  std::map<std::string, int64_t> widths;
  Names panel_axes;
  visit(root, [&](const Step &step) {
    if (step.kind == Step::Register) widths[step.axis] = std::max(widths[step.axis], step.width());
    if (step.kind == Step::Pack) panel_axes.insert(step.axis);
  });
  resize_tiles(root, [&](const Step &tile) {
    return panel_axes.count(tile.axis) && widths.count(tile.axis) ? widths.at(tile.axis)
                                                                  : tile.size;
  });
  const Machine &machine = subject.space().machine();
  constexpr int most_halvings = 3;
  for (int halvings = 0; halvings < most_halvings; halvings++) {
    if (cost_of(root, subject.site(), machine).buffer_bytes <=
        static_cast<double>(machine.caches.front().size))
      break;
    resize_tiles(root, [&](const Step &tile) {
      return widths.count(tile.axis) ? tile.size : (tile.size + 1) / 2;
    });
  }
  return root;
}

} // namespace

std::vector<Step> lighter_forms(const Subject &subject, const Step &root) {
  if (!has_step(root, Step::Pack) || has_step(root, Step::Split) || subject.nest().early_exit)
    return {};
  std::vector<Step> forms{without_idle_defines(without_cache_steps(root))};
  bool packs_rows = false;
  visit(root,
        [&](const Step &step) { packs_rows |= step.kind == Step::Pack && step.axis.empty(); });
  if (!packs_rows) forms.push_back(with_one_panel(subject, root));
  return forms;
}

} // namespace looptile

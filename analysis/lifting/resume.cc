#include "analysis/lifting/resume.h"

namespace looptile::lifting {
namespace {

using State = std::map<int, Expr>; // by Carried step; one whose value is unknown is missing

State next_state(const Source &source, const State &state) {
  State next;
  for (int carried : source.loops[0].carried) {
    bool is_known = true;
    Expr value = rewrite(source.steps[carried].next, [&](const Expr &node) {
      if (node->op != Op::Symbol || source.step_of(node).loop == outside_loops) return node;
      auto known = state.find(Source::number_of(node));
      is_known &= known != state.end();
      return known == state.end() ? node : known->second;
    });
    if (is_known) next[carried] = value;
  }
  return next;
}

} // namespace

std::map<int, int> resume_after(Source &source, int iterations) {
  const std::vector<int> &all = source.loops[0].carried;
  State state;
  for (int carried : all) state[carried] = source.steps[carried].value;
  for (int done = 0; done < iterations; done++) state = next_state(source, state);

  std::map<int, int> inputs;
  for (int carried : all) {
    if (!state.count(carried)) {
      state[carried] =
          source.add({Step::Input, source.steps[carried].type, source.steps[carried].name});
      inputs[Source::number_of(state[carried])] = carried;
    }
    source.steps[carried].value = state[carried];
  }
  return inputs;
}

} // namespace looptile::lifting

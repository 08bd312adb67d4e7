#include "transform/reshape/reshape.h"

#include "analysis/poly/budget.h"
#include "transform/reshape/bordering.h"
#include "transform/reshape/deferring.h"
#include "transform/reshape/duplication/duplication.h"
#include "transform/reshape/forwarding.h"
#include "transform/reshape/merging.h"
#include "transform/reshape/normal/rewrites.h"
#include "transform/reshape/peeling.h"
#include "transform/reshape/rerolling/rerolling.h"
#include "transform/reshape/snapshot.h"
#include "transform/reshape/support/edit.h"
#include "transform/reshape/transposition.h"
#include "transform/reshape/unrolling.h"

namespace looptile {
namespace {

using Rewrite = bool (*)(Nest &);

constexpr uint64_t work_allowed = 3000000;
constexpr int most_rounds = 8;
// Unrolled copies that do not merge only give the planner more to do.
constexpr size_t most_added_statements = 16;

// Applies the rewrites in turn until none changes anything. Each is optional, so running out of
// budget leaves the Nest as the last whole one made it.
void settle(Nest &nest, const std::vector<Rewrite> &rewrites) {
  WorkBudget budget("reshaping", work_allowed);
  try {
    size_t unchanged = 0;
    for (size_t turn = 0; turn < most_rounds * rewrites.size() && unchanged < rewrites.size();
         turn++) {
      Nest changed = nest;
      unchanged = rewrites[turn % rewrites.size()](changed) ? 0 : unchanged + 1;
      if (unchanged == 0) nest = std::move(changed);
    }
  } catch (const Refusal &) {
    return;
  }
}

// Last, since both hide what the other rewrites look for.
void simplify_arithmetic(Nest &nest) {
  factor_sums(nest);
  narrow_integers(nest);
}

void join_copies(Nest &nest) {
  settle(nest, {fold_tables, merge_updates, prune, substitute_forward});
  drop_decided_choices(nest);
  unmask_reads(nest, true);
  compute_flags(nest);
  simplify_arithmetic(nest);
}

bool forward(Nest &nest) {
  if (nest.early_exit || !forward_copies(nest)) return false;
  join_copies(nest);
  return true;
}

bool peel(Nest &nest) {
  const size_t before = nest.statements.size(), regions = nest.early_exit ? 0 : peel_edges(nest);
  if (regions == 0) return false;
  join_copies(nest);
  return nest.statements.size() <= std::max(before - 1, regions);
}

bool border(Nest &nest) {
  if (!join_border_rows(nest)) return false;
  if (cut_row_ends(nest)) join_copies(nest);
  return true;
}

bool unroll(Nest &nest) {
  const Nest rolled = nest;
  auto merges = [&] {
    join_copies(nest);
    return nest.statements.size() <= rolled.statements.size() + most_added_statements;
  };
  if (has_chosen_rows(nest) && unroll_cases(nest) && merges()) return true;
  nest = rolled;
  return unroll_small_loops(nest) && merges();
}

bool reroll_blocks(Nest &nest) {
  bool is_unblocked = unblock_mixed_bodies(nest);
  return join_remainders(nest) || is_unblocked;
}

struct NamedRewrite {
  std::string name;
  Rewrite rewrite;
  bool is_always_applied = false;
};

const std::vector<NamedRewrite> &named_rewrites() {
  static const std::vector<NamedRewrite> rewrites{{"forwarding", forward, true},
                                                  {"merging", merge_loops, true},
                                                  {"rerolling", reroll_blocks, true},
                                                  {"peeling", peel, true},
                                                  {"bordering", border},
                                                  {"flattening", flatten_loops},
                                                  {"deferring", defer_updates},
                                                  {"unrolling", unroll},
                                                  {"transposition", transpose_arrays},
                                                  {"duplication", duplicate_odd_even},
                                                  {"snapshot", take_snapshot}};
  return rewrites;
}

} // namespace

Nest normalise(Nest nest) {
  const Phase phase(Phase::Reshaping);
  settle(nest, {move_exit_test, simplify_maxval});
  settle(nest, {prune, fold_tables, merge_updates, delay_overwrites, substitute_forward,
                map_accumulators, privatise, unblock, reroll});
  unmask_reads(nest, false);
  simplify_arithmetic(nest);
  drop_unused(nest);
  return nest;
}

Nest narrowed(Nest nest) {
  narrow_integers(nest);
  return nest;
}

const std::vector<std::string> &reshape_names() {
  static const std::vector<std::string> names = [] {
    std::vector<std::string> found;
    for (const NamedRewrite &known : named_rewrites()) found.push_back(known.name);
    return found;
  }();
  return names;
}

bool is_always_applied(const std::string &name) {
  for (const NamedRewrite &known : named_rewrites())
    if (known.name == name) return known.is_always_applied;
  return false;
}

std::optional<Nest> reshape(const Nest &nest, const std::string &name) {
  const Phase phase(Phase::Reshaping);
  WorkBudget budget(name, work_allowed);
  Nest reshaped = nest;
  try {
    for (const NamedRewrite &known : named_rewrites())
      if (known.name == name && known.rewrite(reshaped)) {
        drop_unused(reshaped);
        return reshaped;
      }
  } catch (const Refusal &) {
    return std::nullopt;
  }
  return std::nullopt;
}

} // namespace looptile

// The plan that a nest gets unless the user names one. Effort follows gain: each of these stages
// runs only if the one before leaves a hope, and as far as the nest's allowance goes.
//
//   a bound on the gain -> narrow searches -> wide ones -> the arms that fit -> their conditions
#pragma once

#include "transform/schedule/ranking.h"

namespace looptile {

struct DefaultPlan {
  Plan plan; // it has no arm where there is a refusal
  std::optional<Refusal> refusal;
  std::optional<Entry> first_arm;
};

// Throws Cause::Budget.
DefaultPlan default_plan(Ranking &ranking);

// The first stage, as far as it needs no model.
bool has_loops_that_share_nothing(const Nest &nest);

Refusal loops_are_apart();
Refusal has_no_plan();

} // namespace looptile

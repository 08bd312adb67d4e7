// The text of `explain`: how the method got from the loops to the new code.
#pragma once

#include "transform/schedule/ranking.h"

namespace looptile {

// The nest, its assumptions and its equations.
std::string explain_nest(const Nest &lifted, const NestVariant &variant);
// How the space shrank, and the first few plans.
std::string explain_ranking(const Ranking &ranking, const std::vector<Entry> &entries,
                            const NestVariant &variant);
// The plan's axes, and its register and cache inequalities with their numbers.
std::string explain_plan(const NestVariant &variant, const Plan &plan);

} // namespace looptile

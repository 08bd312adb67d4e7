// The model's answers to questions, for the corpus that it is held to (docs/model.md).
#pragma once

#include "transform/schedule/ranking.h"

namespace looptile {

Estimate estimate(Ranking &ranking, const Plan &by_default, const Question &question);

} // namespace looptile

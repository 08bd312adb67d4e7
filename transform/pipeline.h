// From a Nest to Code: the one entry point of transform/.
#pragma once

#include "analysis/nest/nest.h"
#include "transform/code/code.h"
#include "transform/schedule/request.h"

namespace looptile {

struct RankedPlan {
  std::string text;
  double cost; // modelled; 1 is the loops as they stand
};

struct Outcome {
  std::optional<Code> code;
  std::optional<Refusal> refusal; // where there is no code
  // The loops inside, or the nests of the run, may fare better one by one.
  bool try_parts = false;
  std::string plan;                  // the text of the plan behind `code`, or "none"
  std::vector<std::string> rewrites; // those it uses, among rewrite_names()
  std::string summary;               // for the remark: "register tile 8x24, packed b, ..."
  // Why Request::plan was set aside for the default plan.
  std::optional<std::string> plan_problem;
  std::vector<RankedPlan> ranking; // best first, all legal
  // What the default plan, or the refusal of one, has cost: bytes of code and units of WorkBudget.
  double code_bytes = 0;
  uint64_t work = 0;
  std::string explanation;
  std::vector<Estimate> estimates; // one for each of Request::questions
};

// The names that `disable=` takes.
const std::vector<std::string> &rewrite_names();

// Never throws a Refusal.
Outcome optimise(const Nest &nest, const Request &request);

} // namespace looptile

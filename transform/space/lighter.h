// Forms of a plan that take less to get going, for sizes too small or too thin for its buffers.
#pragma once

#include "transform/space/subject.h"

namespace looptile {

// Each is legal if the plan is. There are none for a plan that packs nothing, or whose code is too
// long to have twice.
std::vector<Step> lighter_forms(const Subject &subject, const Step &root);

} // namespace looptile

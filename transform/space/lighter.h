// A form of a plan that takes less to get going, for sizes too small or too thin for its buffers.
#pragma once

#include "transform/space/gains.h"

namespace looptile {

// There is none for a plan that packs nothing, or
// whose code is too long to have twice.
std::optional<Step> lighter_form(const Gains &gains, const Subject &subject, const Step &root);

} // namespace looptile

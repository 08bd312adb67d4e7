// How much machine code GCC makes of Code. The time that it takes is about in proportion.
#pragma once

#include "transform/code/code.h"

namespace looptile {

// In bytes, for a target with vectors of this size.
double estimated_size(const Code &code, int vector_bytes);

} // namespace looptile

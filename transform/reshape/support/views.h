// A view is a second Array over the memory of another, with other dimensions. Dependences do not
// relate the two, so a written array must move to its view with all of its references.
#pragma once

#include "analysis/nest/nest.h"

namespace looptile {

// The number of `view`, which is a changed copy of `array`. Equal views of read-only memory are one
// array.
int add_view(Nest &nest, int array, Array view);

// Once no statement uses the array, its view takes its name.
void pass_on_name(Nest &nest, int array, int view);

bool has_own_rows(const Array &array);

} // namespace looptile

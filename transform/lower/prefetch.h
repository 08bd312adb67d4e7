// Prefetching down a narrow strip. Each of its rows lies in a page of its own and ends before the
// processor's prefetchers have noticed it, so every row would wait for the TLB and then for a
// cache.
#pragma once

#include "transform/lower/bounds.h"
#include "transform/lower/context.h"

namespace looptile {

// `scope` is that of one iteration of `step`, whose values are those of `rows`. Does nothing unless
// they are many, and the step holds only a short vector loop.
void prefetch_rows_ahead(Lowering &lowering, const Step &step, const Range &rows,
                         const Scope &scope);

} // namespace looptile

// Whether any of a run-time number of spans overlap, by sorting them.
#pragma once

#include "transform/lower/guard/span.h"

namespace looptile {

// Writes code that takes one span.
using SpanSink = std::function<void(const Span &, bool is_written)>;

// Requires that no written span meets any other. `list` writes code that hands `count` spans, at
// least one, to its argument. The merge sort takes runs as it finds them, so the rows of a few
// arrays that were allocated in order cost linear time.
void require_disjoint(const Nest &nest, const Expr &count,
                      const std::function<void(const SpanSink &)> &list, const std::string &reason,
                      CodeBuilder &code);

} // namespace looptile

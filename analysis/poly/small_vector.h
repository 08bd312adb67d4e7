// A vector that keeps its first few elements in place. Planning makes millions of short ones.
#pragma once

// GCC cannot see that Boost copies no more than the place holds.
#pragma GCC diagnostic push
#if !defined(__clang__) && __GNUC__ >= 11
#pragma GCC diagnostic ignored "-Wstringop-overread"
#endif
#include <boost/container/small_vector.hpp>
#pragma GCC diagnostic pop

namespace looptile {

template <typename T, size_t InPlace>
using SmallVector = boost::container::small_vector<T, InPlace>;

} // namespace looptile

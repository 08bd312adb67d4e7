// Which loops GCC's own vectoriser takes under the user's flags.
#pragma once

namespace looptile {

enum class Vectoriser {
  ConstantLoops, // at -O2, those that need neither a remainder nor a test for overlap; or none
  ApartArrays,   // at -O2 since GCC 15, those with a remainder too
  Full,          // at -O3
  Simd,          // under `omp simd`, whose sums it may also take in any order
};

} // namespace looptile

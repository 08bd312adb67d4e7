// A product under OpenMP's collapse and simd clauses, on threads whose shares are not whole rows.
// Build with -fopenmp. The data are whole numbers, so that the sums are exact in any order.
#include "harness.h"
#include <vector>

using Cells = std::vector<double>;

KERNEL void product(size_t n, Cells &c, const Cells &a, const Cells &b) {
#ifdef PLAIN
#pragma omp parallel for num_threads(3)
#else
#pragma omp parallel for num_threads(3) collapse(2)
#endif
  for (size_t i = 0; i < n; i++)
    for (size_t j = 0; j < n; j++) {
      double sum = 0;
#ifndef PLAIN
#pragma omp simd reduction(+ : sum)
#endif
      for (size_t k = 0; k < n; k++) sum += a[i * n + k] * b[k * n + j];
      c[i * n + j] = sum;
    }
}

int main(int argc, char **argv) {
  size_t n = size_arg(argc, argv, 1, 1000);
  const int *digits = ints(2 * n * n, 10);
  Cells a(digits, digits + n * n), b(digits + n * n, digits + 2 * n * n), c(n * n);
  start_clock();
  product(n, c, a, b);
  stop_clock();
  digest(c.data(), n * n * sizeof(double));
}

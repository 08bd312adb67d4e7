/* Each thread's share of a parallel loop is a nest. */
/* { dg-options "-fopenmp" } */
/* { dg-stress 1 } */
/* { dg-remark "optimized: .*register-tiling" 2 } */
#include "support.h"

KERNEL void in_equal_shares(int n, double *c, const double *a, const double *b) {
#pragma omp parallel for num_threads(3)
  for (int i = 0; i < n; i++)
    for (int j = 0; j < n; j++) {
      double sum = 0;
      for (int k = 0; k < n; k++) sum += a[i * n + k] * b[k * n + j];
      c[i * n + j] = sum;
    }
}

KERNEL void in_chunks(size_t n, double c[n][n], double a[n][n], double b[n][n]) {
#pragma omp parallel for schedule(dynamic, 32) num_threads(2)
  for (size_t i = 0; i < n; i++)
    for (size_t k = 0; k < n; k++)
#pragma omp simd
      for (size_t j = 0; j < n; j++) c[i][j] += a[i][k] * b[k][j];
}

int main(void) {
  for (int n = 0; n < 120; n += 1 + 2 * n) {
    void *a = doubles(n * n), *b = doubles(n * n), *c = doubles(n * n);
    in_equal_shares(n, c, a, b);
    in_chunks(n, c, b, a);
    digest(c, n * n * sizeof(double));
  }
}

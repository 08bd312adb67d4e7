/* Collapsed loops are a nest again. At most of these sizes a thread's share has partial rows. */
/* { dg-options "-fopenmp" } */
/* { dg-stress 2 } */
/* { dg-remark {optimized: .*(?:^|[^w]) \[rewrites: [^]]*register-tiling} 3 } */
/* { dg-remark "optimized: .*for part of a row" 3 } */
#include "support.h"

KERNEL void two(int n, int m, float *c, const float *a, const float *b) {
#pragma omp parallel for collapse(2) num_threads(3)
  for (int i = 0; i < n; i++)
    for (int j = 0; j < m; j++) {
      float sum = 0;
      for (int k = 0; k < n; k++) sum += a[i * n + k] * b[k * m + j];
      c[i * m + j] = sum;
    }
}

KERNEL void three(long n, long m, float *c, const float *a, const float *b) {
#pragma omp parallel for collapse(3) num_threads(3)
  for (long batch = 0; batch < 3; batch++)
    for (long i = 0; i < n; i++)
      for (long j = 1; j < m; j++)
        for (long k = 0; k < n; k++) c[(batch * n + i) * m + j] += a[i * n + k] * b[k * m + j];
}

KERNEL void in_chunks(int n, int m, float *c, const float *a, const float *b) {
#pragma omp parallel for collapse(2) schedule(static, 640) num_threads(2)
  for (int i = 0; i < n; i++)
    for (int j = 0; j < m; j++)
      for (int k = 0; k < n; k++) c[i * m + j] += a[i * n + k] * b[k * m + j];
}

int main(void) {
  for (int n = 0; n < 100; n += n < 4 ? 1 : 22)
    for (int m = 0; m < 100; m += m < 2 ? 1 : 31) {
      float *a = floats(n * n), *b = floats(n * m), *c = floats(3 * n * m);
      two(n, m, c, a, b);
      three(n, m, c, a, b);
      in_chunks(n, m, c, a, b);
      digest(c, 3 * n * m * sizeof *c);
    }
}

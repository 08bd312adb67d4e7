/* B = L B in place, for a lower triangle L with ones on its diagonal. */
#include "harness.h"

KERNEL void multiply(int n, int m, const double *l, double *b) {
#ifdef BLAS
  cblas_dtrmm(CblasRowMajor, CblasLeft, CblasLower, CblasNoTrans, CblasUnit, n, m, 1, l, n, b, m);
#else
  for (int i = n - 1; i >= 0; i--)
    for (int j = 0; j < m; j++)
      for (int k = 0; k < i; k++) b[i * m + j] += l[i * n + k] * b[k * m + j];
#endif
}

int main(int argc, char **argv) {
  int n = size_arg(argc, argv, 1, 900), m = n + 21;
  double *l = doubles((size_t)n * n), *b = doubles((size_t)n * m);
  while (timing()) multiply(n, m, l, b);
  digest(b, (size_t)n * m * sizeof *b);
}

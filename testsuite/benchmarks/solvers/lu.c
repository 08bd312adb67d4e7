/* LU elimination in place, without pivoting. */
#include "harness.h"

KERNEL void lu(int n, double a[n][n]) {
  for (int k = 0; k < n; k++)
    for (int i = k + 1; i < n; i++) {
      a[i][k] /= a[k][k];
      for (int j = k + 1; j < n; j++) a[i][j] -= a[i][k] * a[k][j];
    }
}

int main(int argc, char **argv) {
  int n = size_arg(argc, argv, 1, 1900);
  double *a = doubles((size_t)n * n);
  for (int i = 0; i < n; i++) a[i * n + i] += n;
  while (timing()) lu(n, (void *)a);
  digest(a, (size_t)n * n * sizeof *a);
}

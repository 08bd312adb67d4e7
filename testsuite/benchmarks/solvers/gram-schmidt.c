/* QR factorisation by modified Gram-Schmidt, on the columns of a. */
#include "harness.h"
#include <math.h>

KERNEL void orthogonalise(int m, int n, double a[m][n], double r[n][n]) {
  for (int k = 0; k < n; k++) {
    double norm = 0;
    for (int i = 0; i < m; i++) norm += a[i][k] * a[i][k];
    r[k][k] = sqrt(norm);
    for (int i = 0; i < m; i++) a[i][k] /= r[k][k];
    for (int j = k + 1; j < n; j++) {
      double dot = 0;
      for (int i = 0; i < m; i++) dot += a[i][k] * a[i][j];
      r[k][j] = dot;
      for (int i = 0; i < m; i++) a[i][j] -= dot * a[i][k];
    }
  }
}

int main(int argc, char **argv) {
  int n = size_arg(argc, argv, 1, 650), m = n + n / 8;
  double *a = doubles((size_t)m * n), *r = doubles((size_t)n * n);
  while (timing()) orthogonalise(m, n, (void *)a, (void *)r);
  digest(a, (size_t)m * n * sizeof *a);
  digest(r, (size_t)n * n * sizeof *r);
}

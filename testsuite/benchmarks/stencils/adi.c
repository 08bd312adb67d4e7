/* Diffusion by alternating directions: a tridiagonal solve along every row, then every column.
   The factors of the constant matrix are in `pivot`. */
#include "harness.h"

KERNEL void adi(int steps, int n, double r, double u[n][n], double v[n][n], const double *pivot) {
  for (int t = 0; t < steps; t++) {
    for (int i = 1; i < n - 1; i++) {
      for (int j = 1; j < n - 1; j++) {
        double right = u[i][j] + r * (u[i - 1][j] - 2 * u[i][j] + u[i + 1][j]);
        v[i][j] = (right + r * v[i][j - 1]) * pivot[j];
      }
      for (int j = n - 2; j >= 1; j--) v[i][j] += r * pivot[j] * v[i][j + 1];
    }
    for (int j = 1; j < n - 1; j++) {
      for (int i = 1; i < n - 1; i++) {
        double right = v[i][j] + r * (v[i][j - 1] - 2 * v[i][j] + v[i][j + 1]);
        u[i][j] = (right + r * u[i - 1][j]) * pivot[i];
      }
      for (int i = n - 2; i >= 1; i--) u[i][j] += r * pivot[i] * u[i + 1][j];
    }
  }
}

int main(int argc, char **argv) {
  int n = size_arg(argc, argv, 1, 1500), steps = size_arg(argc, argv, 2, 20);
  size_t cells = (size_t)n * n;
  double r = 0.4, *u = doubles(cells), *v = doubles(cells), *pivot = doubles(n);
  for (int i = 1; i < n; i++) pivot[i] = 1 / (1 + 2 * r - r * r * pivot[i - 1]);
  while (timing()) adi(steps, n, r, (void *)u, (void *)v, pivot);
  digest(u, cells * sizeof *u);
  digest(v, cells * sizeof *v);
}

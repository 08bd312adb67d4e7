/* Maxwell's equations in two dimensions: three fields, and a source that varies by step. */
#include "harness.h"

KERNEL void fdtd(int steps, int n, double ex[n][n], double ey[n][n], double hz[n][n],
                 const double *source) {
  for (int t = 0; t < steps; t++) {
    for (int j = 0; j < n; j++) ey[0][j] = source[t];
    for (int i = 1; i < n; i++)
      for (int j = 0; j < n; j++) ey[i][j] -= 0.5 * (hz[i][j] - hz[i - 1][j]);
    for (int i = 0; i < n; i++)
      for (int j = 1; j < n; j++) ex[i][j] -= 0.5 * (hz[i][j] - hz[i][j - 1]);
    for (int i = 0; i < n - 1; i++)
      for (int j = 0; j < n - 1; j++)
        hz[i][j] -= 0.6 * (ex[i][j + 1] - ex[i][j] + ey[i + 1][j] - ey[i][j]);
  }
}

int main(int argc, char **argv) {
  int n = size_arg(argc, argv, 1, 2400), steps = size_arg(argc, argv, 2, 36);
  size_t cells = (size_t)n * n;
  double *ex = doubles(cells), *ey = doubles(cells), *hz = doubles(cells), *source = doubles(steps);
  while (timing()) fdtd(steps, n, (void *)ex, (void *)ey, (void *)hz, source);
  digest(ex, cells * sizeof *ex);
  digest(ey, cells * sizeof *ey);
  digest(hz, cells * sizeof *hz);
}

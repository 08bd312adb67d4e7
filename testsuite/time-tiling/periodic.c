/* Circular skewing, however the ends are joined. */
/* { dg-sets avx2 } */
/* { dg-stress 0 } */
#include "support.h"

KERNEL void ghost_cells(int steps, int n, double *u, double *v) {
  for (int t = 0; t < steps; t++) { /* { dg-transformed "splitting, time-tiling" } */
    u[0] = u[n];
    for (int i = 1; i <= n; i++) v[i] -= 0.2 * (u[i] - u[i - 1]);
    v[n + 1] = v[1];
    for (int i = 1; i <= n; i++) u[i] -= 0.2 * (v[i + 1] - v[i]);
  }
}

KERNEL void remainders(int steps, int n, double *u, double *v) {
  for (int t = 0; t < steps; t++) { /* { dg-transformed "splitting, time-tiling" } */
    for (int i = 0; i < n; i++) v[i] -= 0.2 * (u[i] - u[(i + n - 1) % n]);
    for (int i = 0; i < n; i++) u[i] -= 0.2 * (v[(i + 1) % n] - v[i]);
  }
}

KERNEL void conditionals(int steps, int n, double *u, double *v) {
  for (int t = 0; t < steps; t++) { /* { dg-transformed "splitting, time-tiling" } */
    for (int i = 0; i < n; i++) {
      int left = i == 0 ? n - 1 : i - 1, right = i + 1 < n ? i + 1 : 0;
      v[i] = (u[left] + u[right]) * 0.5;
    }
    double *spare = u;
    u = v, v = spare;
  }
}

KERNEL void torus(int steps, int n, double u[n][n], double v[n][n]) {
  for (int t = 0; t < steps; t++) { /* { dg-transformed "splitting, time-tiling" } */
    for (int i = 0; i < n; i++)
      for (int j = 0; j < n; j++)
        v[i][j] = 0.25 * (u[(i + n - 1) % n][j] + u[(i + 1) % n][j] + u[i][(j + n - 1) % n] +
                          u[i][(j + 1) % n]);
    for (int i = 0; i < n; i++)
      for (int j = 0; j < n; j++) u[i][j] += 0.1 * v[i][j];
  }
}

int main(void) {
  for (int steps = 0; steps < 60; steps += 1 + steps * steps)
    for (int n = 1; n < 400; n += 1 + n) {
      int cells = n * n + 2;
      double *u = doubles(cells), *v = doubles(cells);
      ghost_cells(steps, n * n, u, v);
      remainders(steps, n * n, u, v);
      conditionals(steps, n * n, u, v);
      torus(steps, n, (void *)u, (void *)v);
      digest(u, cells * sizeof *u);
      digest(v, cells * sizeof *v);
    }
}

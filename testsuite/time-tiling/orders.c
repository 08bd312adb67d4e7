/* Sweeps whose loops must be permuted, or whose arrays transposed. */
/* { dg-sets avx2 } */
/* { dg-stress 1 } */
#include "support.h"

KERNEL void crossed(int steps, int n, double a[n][n], double b[n][n]) {
  for (int t = 0; t < steps; t++) { /* { dg-transformed "time-tiling" } */
    for (int i = 1; i < n - 1; i++)
      for (int j = 1; j < n - 1; j++) b[i][j] = (a[i][j - 1] + a[i][j + 1]) * 0.5;
    for (int j = 1; j < n - 1; j++)
      for (int i = 1; i < n - 1; i++) a[i][j] = (b[i - 1][j] + b[i + 1][j]) * 0.5;
  }
}

KERNEL void along_rows(int steps, int n, double a[n][n], double d[n][n]) {
  for (int t = 0; t < steps; t++) { /* { dg-transformed "transposition" } */
    for (int i = 0; i < n; i++)
      for (int j = 1; j < n; j++) a[i][j] -= d[i][j] * a[i][j - 1];
    for (int i = 0; i < n; i++)
      for (int j = n - 2; j >= 0; j--) a[i][j] = (a[i][j] - a[i][j + 1]) * d[i][j];
  }
}

int main(void) {
  for (int steps = 0; steps < 60; steps += 1 + steps * steps)
    for (int n = 1; n < 400; n += 2 + n) {
      double *a = doubles(n * n), *b = doubles(n * n);
      along_rows(steps, n, (void *)a, (void *)b);
      digest(a, n * n * sizeof *a);
      crossed(steps, n, (void *)a, (void *)b);
      digest(a, n * n * sizeof *a);
      digest(b, n * n * sizeof *b);
    }
}

/* Alignment, embedding and splitting, with the figures of Ding and Kennedy (JPDC 64, 2004). */
/* { dg-sets avx2 } */
/* { dg-stress 1 } */
#include "support.h"

KERNEL void aligned(int n, double *a, double *b, double *c) {
  for (int i = 0; i < n; i++) b[i] = 2 * a[i]; /* { dg-transformed "fusion.*vectorisation" } */
  for (int i = 0; i < n - 2; i++) c[i] = b[i + 2] + a[i];
  for (int i = 3; i < n; i++) a[i] = c[i - 3] - b[i - 1];
}

KERNEL void figure_2a(int n, double d[n][n], double c[n][n], double a[n][n], double b[n][n]) {
  for (int i = 0; i < n; i++) /* { dg-remark {:1[35]:\d+: optimized.*register-tiling} } */
    for (int j = 0; j < n; j++) d[i][j] = a[i][j] + b[i][j];
  for (int i = 0; i < n; i++)
    for (int j = 0; j < n; j++)
      for (int k = 0; k < n; k++) c[i][j] += a[i][k] + b[k][j];
}

/* Any two of the three pieces fuse, but not all. */
KERNEL void figure_2b(int n, double *a) {
  for (int i = 2; i <= n; i++) a[i] -= a[i - 1]; /* { dg-no-remark {:22:.*fusion} } */
  a[1] = a[n];
  for (int i = 2; i <= n; i++) a[i] -= a[i - 1];
}

KERNEL void figure_3(int n, double *a, double *b) {
  for (int i = 2; i <= n; i++) a[i] = 0.5 * a[i - 1] + 1; /* { dg-stress-transformed "fusion.*splitting" } */
  a[1] = a[n];
  a[2] = 0;
  for (int i = 3; i <= n; i++) b[i] = 3 * a[i - 2];
}

/* The second loop starts with what the first wrote last. */
KERNEL void opposed(int n, double *a, double *b) {
  for (int i = 0; i < n; i++) a[i] += b[i]; /* { dg-no-remark {:36:.*fusion} } */
  for (int i = 0; i < n; i++) b[i] += a[n - 1 - i] + a[i];
}

int main(void) {
  for (int n = 1; n < 200000; n += 1 + n) {
    double *a = doubles(n + 2), *b = doubles(n + 2), *c = doubles(n + 2), *d = doubles(n + 2);
    aligned(n, a, b, c);
    figure_2a(__builtin_sqrt(n) / 4, (void *)d, (void *)c, (void *)a, (void *)b);
    figure_2b(n, c);
    opposed(n, a, d);
    figure_3(n, a, b);
    for (int k = 0; k < 4; k++) digest((double *[]){a, b, c, d}[k], (n + 2) * sizeof *a);
  }
}

/* Subscripts and bounds with abs, min, max, division and remainder. */
/* { dg-sets avx2 } */
/* { dg-stress 1 } */
#include "support.h"
#include <stdlib.h>

#define MIN(a, b) ((a) < (b) ? (a) : (b))
#define MAX(a, b) ((a) > (b) ? (a) : (b))

KERNEL void toeplitz(int n, float *y, const float *row, const float *x) {
  for (int i = 0; i < n; i++) /* { dg-transformed "vectorisation" } */
    for (int j = 0; j < n; j++) y[i] += row[abs(i - j)] * x[j];
}

KERNEL void clamped(int n, int m, float *y, const float *x, const float *w) {
  for (int i = 0; i < n; i++) /* { dg-transformed "vectorisation" } */
    for (int j = 0; j < m; j++) y[i] += x[MIN(i + j, n - 1)] * w[j];
}

KERNEL void banded(int n, int m, float *y, const float *x, const float *w) {
  for (int i = 0; i < n; i++) /* { dg-transformed "vectorisation" } */
    for (int j = MAX(0, i - m + 1); j < MIN(n, i + 1); j++) y[i] += x[j] * w[i - j];
}

KERNEL void halved(int n, int m, float *y, const float *x, const float *w) {
  for (int i = 0; i < n / 3; i++) /* { dg-transformed "vectorisation" } */
    for (int j = 0; j < m; j++) y[i] += x[i + j / 2] * w[j % 4];
}

int main(void) {
  for (int n = 0; n < 400; n += 1 + n / 2)
    for (int m = 1; m < 100; m += 3 + m) {
      float *y = floats(n), *x = floats(n + m), *w = floats(m + 4);
      toeplitz(n, y, floats(n), x);
      clamped(n, m, y, x, w);
      banded(n, m, y, x, w);
      halved(n, m, y, x, w);
      digest(y, n * sizeof *y);
    }
}

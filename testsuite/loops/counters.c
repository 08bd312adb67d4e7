/* Counters, bounds and conditions on them. */
/* { dg-stress 2 } */
#include "support.h"
#include <stdio.h>
#include <stdlib.h>

KERNEL int with_remainder(int n, int m, float *y, const float *a) {
  int i, j = -1;
  for (i = 0; i < n; i++) { /* { dg-stress-transformed } */
    for (j = 0; j + 3 < m; j += 4) y[i] += a[i * m + j] + a[i * m + j + 3];
    for (; j < m; j++) y[i] -= a[i * m + j];
  }
  return i * 1000 + j;
}

KERNEL void wrapping_down(unsigned n, float *y, const float *a) {
  for (unsigned i = n - 1; i < n; i--) /* { dg-stress-transformed } */
    for (size_t j = n; j-- > i;) y[i] += a[i * n + j];
}

KERNEL void mirrored(int n, float *a) {
  for (int i = 0; i < n; i++) /* { dg-stress-transformed } */
    for (int j = 0; j < n / 2; j++) {
      float left = a[i * n + j];
      a[i * n + j] = a[i * n + n - 1 - j];
      a[i * n + n - 1 - j] = left;
    }
}

KERNEL void banded(int n, int width, float *y, const float *a) {
  for (int i = 0; i < n; i++) /* { dg-stress-transformed } */
    for (int j = i > width ? i - width : 0; j < n && j <= i + width; j++) y[i] += a[i * n + j];
}

KERNEL void padded(int n, float *y, const float *a) {
  for (int i = 0; i < n; i++) /* { dg-stress-transformed } */
    for (int k = -2; k <= 2; k++)
      if ((unsigned)(i + k) < (unsigned)n) y[i] += a[i + k];
}

KERNEL void clamped(int n, float *y, const float *a) {
  for (int i = 0; i < n; i++) /* { dg-stress-transformed } */
    for (int j = 0; j < n; j++) y[i * n + j] = a[(i ? i - 1 : 0) * n + (j + 1 < n ? j + 1 : n - 1)];
}

KERNEL void periodic(int n, float *y, const float *a) {
  for (int i = 0; i < n; i++) { /* { dg-stress-transformed } */
    int up = (i + n - 1) % n;
    for (int j = 0; j < n; j++) y[i * n + j] = a[up * n + j] - a[i * n + (j + 1) % n];
  }
}

KERNEL void red_black(int n, float *a) {
  for (int i = 1; i < n - 1; i++) /* { dg-stress-transformed } */
    for (int j = 1 + i % 2; j < n - 1; j += 2) a[i * n + j] += a[i * n + j - 1] * a[(i + 1) * n + j];
}

KERNEL void enlarged(int n, float *y, const float *a) {
  for (int i = 0; i < n; i++) /* { dg-stress-transformed } */
    for (int j = 0; j < n; j++) y[i * n + j] += a[(i >> 1) * n + j / 2];
}

KERNEL void optional_terms(int n, int is_transposed, const float *bias, float *y, const float *a) {
  for (int i = 0; i < n; i++) /* { dg-stress-transformed } */
    for (int j = 0; j < n; j++) {
      y[i] += is_transposed ? a[j * n + i] : a[i * n + j];
      if (bias) y[i] += *bias;
    }
}

KERNEL void wrapped_around(int n, float *y, const float *a) {
  for (int i = 0, above = n - 1; i < n; above = i++) /* { dg-stress-transformed } */
    for (int j = 0; j < n; j++) y[i * n + j] += a[above * n + j];
}

KERNEL int two_limits(int first, int size, int n, float *y, const float *a) {
  int i;
  for (i = first; i < first + size && i < n; i++) /* { dg-stress-transformed } */
    for (int j = 0; j < n; j++) y[i] += a[i * n + j];
  return i;
}

int row, column;

KERNEL void global_counters(int m, int n, float *y, const float *a) {
  for (row = 0; row < m; row++) /* { dg-stress-transformed } */
    for (column = 0; column < n; column++) y[row] += a[row * n + column];
}

KERNEL void sampled(int n, int stride, float *y, const float *a) {
  for (int i = 0; i < n; i++) /* { dg-stress-transformed } */
    for (int k = -1; k <= 1; k++)
      if (i * stride + k >= 0 && i * stride + k < n) y[i] += a[i * stride + k];
}

int main(void) {
  for (int n = 0; n < 20; n += 1 + n / 4) {
    float *a = before_fence(n * n * sizeof *a + !n), *y = floats(n * n + 1);
    fill_floats(a, n * n);
#define THEN_DIGEST(call) call, digest(y, n * n * sizeof *y)
    THEN_DIGEST(printf("%d\n", with_remainder(n, n, y, a)));
    THEN_DIGEST(wrapping_down(n, y, a));
    THEN_DIGEST(mirrored(n, y));
    for (int width = -1; width < 25; width += 4) THEN_DIGEST(banded(n, width, y, a));
    THEN_DIGEST(padded(n, y, a + n * n - n));
    THEN_DIGEST(clamped(n, y, a));
    THEN_DIGEST(periodic(n, y, a));
    THEN_DIGEST(red_black(n, y));
    THEN_DIGEST(wrapped_around(n, y, a));
    THEN_DIGEST(printf("%d\n", two_limits(2, 7, n, y, a)));
    THEN_DIGEST(sampled(n, 1 + n % 2, y, a));
    for (int m = 0; m <= n; m += n + !n) {
      column = 99;
      THEN_DIGEST(global_counters(m, n, y, a));
      printf("%d %d\n", row, column);
    }
    THEN_DIGEST(enlarged(n, y, a));
    THEN_DIGEST(optional_terms(n, 0, NULL, y, a));
    THEN_DIGEST(optional_terms(n, -3, a, y, a));
  }
}

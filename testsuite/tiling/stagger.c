/* Sliding sums, with fewer and with more terms than the lag between two copies of the tile. */
/* { dg-sets "avx512 avx2 o2" } */
#include "support.h"

KERNEL void forwards(int n, int taps, float *y, const float *x, const float *w) {
  for (int i = 0; i < n; i++) /* { dg-transformed "register-tiling" } */
    for (int j = 0; j < taps; j++) y[i] += x[i + j] * w[j];
}

KERNEL void backwards(int n, int taps, float *y, const float *x, const float *w) {
  for (int i = 0; i < n; i++) { /* { dg-transformed "register-tiling" } */
    float sum = 0;
    for (int j = 0; j < taps; j++) sum += x[2 * i + taps - j] * w[j];
    y[i] = sum;
  }
}

int main(void) {
  enum { N = 1003 };
  for (int taps = 1; taps < 80; taps++) {
    float *x = before_fence((2 * N + taps - 1) * sizeof *x), *y = floats(N), *w = floats(taps);
    fill_floats(x, 2 * N + taps - 1);
    forwards(N, taps, y, x + N, w);
    digest_floats(y, N);
    backwards(N, taps, y, x, w);
    digest_floats(y, N);
  }
}

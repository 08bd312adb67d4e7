/* What GCC knows of the original nest (ranges, trip counts, restrict) must not mislead it about the
   new one, and debug information must not change the code. */
/* { dg-options "-g -fcompare-debug" } */
#include "support.h"

static inline void product(int n, float *restrict c, const float *restrict a,
                           const float *restrict b) {
  for (int i = 0; i < n; i++) /* { dg-transformed } */
    for (int j = 0; j < n; j++) {
      int only_for_the_debugger = i * j;
      float sum = 0;
      for (int k = 0; k < n; k++) sum += a[i * n + k] * b[k * n + j];
      c[i * n + j] = sum / n;
    }
}

/* Each inlined copy makes its own promises: what one writes, the next reads. */
KERNEL float ping_pong(int n, float *x, float *y, const float *a) {
  x[0] = 2;
  product(n, y, x, a);
  float between = x[1] + y[0];
  product(n, x, y, a);
  return between + x[1];
}

static float fixed[19][19];

KERNEL int bounded(unsigned char n, const float *x) {
  int i, j = 0;
  for (i = 0; i < n % 20; i++)
    for (j = 0; j <= i; j++)
      for (int k = 0; k < 19; k++) fixed[i][j] += x[i + k] * x[j + k];
  return i + 100 * j;
}

int main(void) {
  float *x = floats(2500), *y = floats(2500), *a = floats(2500);
  for (int n = 2; n <= 50; n += 8) {
    float results[] = {ping_pong(n, x, y, a), bounded(n + 1, a)};
    digest_floats(results, 2);
    digest_floats(x, 2500);
    digest_floats(*fixed, 19 * 19);
  }
}

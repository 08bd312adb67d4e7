/* A quotient is stored inside a loop that runs only if a test of that quotient passes. */
#include "support.h"

KERNEL void spread(int n, int m, float a[64][64], const float *x) {
  for (int j = 1; j < n; j++)
    for (int k = 0; k < n; k++) {
      float v = x[j] / (a[k][j + 3] + a[n - k][n]);
      if (v <= 0.3f)
        for (int l = 0; l < m; l++) {
          a[k + 1][0] = v;
          a[j + k + 1][k + 3] = v + a[n - j][k];
        }
    }
}

int main(void) {
  for (int n = 0; n < 20; n++) {
    float *a = floats(64 * 64);
    spread(n, n % 4, (void *)a, floats(64));
    digest_floats(a, 64 * 64);
  }
}

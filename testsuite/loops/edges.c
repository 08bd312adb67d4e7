/* Neighbours that come from a table of offsets, or wrap by a mask. */
/* { dg-sets "avx2 o2" } */
/* { dg-stress 3 } */
#include "support.h"

static const int down[] = {-1, 0, 0, 1}, across[] = {0, -1, 1, 0};

KERNEL void by_table(int n, int m, float *out, const float *in) {
  for (int i = 0; i < n; i++) /* { dg-transformed "vectorisation" } */
    for (int j = 0; j < m; j++) {
      float sum = 0;
      for (int k = 0; k < 4; k++) {
        int row = i + down[k], column = j + across[k];
        if (row >= 0 && row < n && column >= 0 && column < m) sum += in[row * m + column];
      }
      out[i * m + j] = sum;
    }
}

/* A mask wraps only where the size is a power of two. */
KERNEL void by_mask(int n, float *out, const float *in) {
  for (int i = 0; i < n; i++) /* { dg-transformed "vectorisation" } */
    for (int j = 0; j < n; j++)
      out[i * n + j] = in[((i - 1) & (n - 1)) * n + j] + in[((i + 1) & (n - 1)) * n + j] +
                       in[i * n + ((j - 1) & (n - 1))] + in[i * n + ((j + 1) & (n - 1))];
}

int main(void) {
  enum { MOST = 260 * 260 };
  float *out = floats(MOST), *in = floats(MOST);
  for (int power = 1; power <= 256; power *= 2)
    for (int n = power; n < power + 2; n++) {
      by_table(n, power + 3, out, in);
      digest(out, MOST * sizeof *out);
      by_mask(n, out, in);
      digest(out, MOST * sizeof *out);
    }
}

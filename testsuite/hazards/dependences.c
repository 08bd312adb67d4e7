/* Dependences that an analysis may miss. Two of GCC's own passes miss the first, so they are off. */
/* { dg-options "-fno-loop-unroll-and-jam -fno-loop-interchange" } */
/* { dg-sets "o2 avx2" } */
/* { dg-stress 6 } */
#include "support.h"

struct item {
  unsigned w, other;
};

/* The outer loop is in no subscript, and the distance is known only at run time. */
KERNEL void absent_loop(int rounds, int n, int d, struct item *x) {
  for (int r = 0; r < rounds; r++) /* { dg-stress-transformed } */
    for (int t = 0; t < n; t++) x[t + d].w = 5 * x[t + d].w + x[t].w + r;
}

KERNEL void members(int n, struct item x[n][n]) {
  for (int j = 1; j < n - 1; j++) /* { dg-stress-transformed } */
    for (int i = 1; i < n - 1; i++) {
      x[i][j].w = 3 * x[i + 1][j - 1].other + 1;
      x[i][j].other = x[i - 1][j + 1].w ^ x[i][j].w;
    }
}

union word {
  unsigned whole;
  unsigned char bytes[4];
};

KERNEL void two_widths(int n, union word x[n][n]) {
  for (int j = 0; j < n - 1; j++)
    for (int i = 1; i < n; i++) x[i][j].whole += x[i - 1][j + 1].bytes[2];
}

KERNEL void transposed(int n, unsigned a[n][n]) {
  for (int j = 0; j < n; j++)
    for (int i = 0; i < n; i++) a[i][j] = 3 * a[j][i] + a[n - 1 - i][j];
}

/* No analysis can tell where these land. */
KERNEL void unknown_places(int n, unsigned *a, const int *place) {
  for (int j = 0; j < n; j++)
    for (int i = 0; i < n; i++) {
      a[place[i]] = 3 * a[place[j]] + i;
      a[i * j] += a[i + j];
    }
}

KERNEL unsigned carried_scalar(int n, unsigned a[n][n]) {
  unsigned last = 1;
  for (int j = 0; j < n; j++)
    for (int i = 0; i < n; i++) {
      unsigned old = a[i][j];
      a[i][j] += last;
      if (old % 3) last = old;
    }
  return last;
}

enum { N = 43 };

int main(void) {
  void *data = ints(2 * N * N, 1 << 30);
  for (int d = -9; d <= 9; d++) absent_loop(7, 100, d, (struct item *)data + 10);
  members(N, data);
  digest(data, 2 * N * N * sizeof(int));
  two_widths(N, data);
  transposed(N, data);
  unknown_places(N, data, ints(N, 9));
  *(unsigned *)data = carried_scalar(N, data);
  digest(data, 2 * N * N * sizeof(int));
}

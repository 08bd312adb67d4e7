/* Only the number of steps is unknown. */
#include "support.h"

enum { N = 1500 };
static double a[N][N], b[N][N];

KERNEL void smooth(int steps) {
  for (int t = 0; t < steps; t++) { /* { dg-transformed "time-tiling" } */
    for (int i = 1; i < N - 1; i++)
      for (int j = 1; j < N - 1; j++) b[i][j] = (a[i - 1][j] + a[i + 1][j] + a[i][j - 1]) / 3;
    for (int i = 1; i < N - 1; i++)
      for (int j = 1; j < N - 1; j++) a[i][j] = (b[i - 1][j] + b[i + 1][j] + b[i][j + 1]) / 3;
  }
}

int main(void) {
  fill_doubles(*a, N * N);
  smooth(5);
  digest(a[N / 2], sizeof *a);
}

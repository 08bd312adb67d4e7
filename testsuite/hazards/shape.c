/* Flat arrays that are not the matrices that they look like. */
#include "support.h"

KERNEL void pitched(int n, double *c, int ldc, const double *a, int lda, const double *b, int ldb) {
  for (int i = 0; i < n; i++) /* { dg-transformed } */
    for (int j = 0; j < n; j++)
      for (int k = 0; k < n; k++) c[i * ldc + j] += a[i * lda + k] * b[k * ldb + j];
}

/* Where `shift` is not 0, the subscript runs into the next or the last row. */
KERNEL void spill(int n, int shift, double *a) {
  for (int j = 0; j < n; j++) /* { dg-stress-transformed } */
    for (int i = 1; i < n; i++) a[i * n + j] = 0.5 * a[(i - 1) * n + j + shift] + j;
}

KERNEL void wider_than_row(int n, int width, double *a) {
  for (int j = 0; j < width; j++)
    for (int i = 0; i < n; i++) a[i * n + j] = 0.5 * a[i * n + j] + i;
}

enum { N = 37, CELLS = 4 * N * N };

int main(void) {
  int pitches[] = {N + 3, N, N - 1, N / 2, 1, 0, -1, -N};
  double *a = doubles(CELLS) + CELLS / 2, *b = doubles(CELLS) + CELLS / 2, *c = doubles(CELLS);
  for (int p = 0; p < 8; p++) {
    pitched(N, c + CELLS / 2, pitches[p], a, N, b, N);
    pitched(N, c + CELLS / 2, N, a, pitches[p], b, N);
    pitched(N, c + CELLS / 2, N, a, N, b, pitches[p]);
    digest_doubles(c, CELLS);
    spill(N, pitches[p], c + CELLS / 2);
    wider_than_row(N, pitches[p], c);
    digest_doubles(c, CELLS);
  }
}

/* Clamped and wrapped grids keep one interior and the two ends of a row, however many cases. */
/* { dg-sets "avx512 avx2 o2" } */
/* { dg-stress 3 } */
#include "support.h"

static inline int inside(int x, int n) { return x < 0 ? 0 : x >= n ? n - 1 : x; }

KERNEL void clamped(int n, int m, int l, const float *a, float *b) {
  for (int i = 0; i < n; i++) /* { dg-transformed "bordering.*vectorisation" } */
    for (int j = 0; j < m; j++)
      for (int k = 0; k < l; k++) {
        float s = 0;
        for (int p = -1; p < 2; p++)
          for (int q = -1; q < 2; q++)
            for (int r = -1; r < 2; r++)
              s += a[(inside(i + p, n) * m + inside(j + q, m)) * l + inside(k + r, l)];
        b[(i * m + j) * l + k] = s / 27;
      }
}

KERNEL void torus(int n, int m, int l, const int *a, int *b) {
  for (int i = 0; i < n; i++) /* { dg-transformed "bordering.*vectorisation" } */
    for (int j = 0; j < m; j++)
      for (int k = 0; k < l; k++)
        b[(i * m + j) * l + k] = a[((i + 1) % n * m + j) * l + k] - a[((i + n - 1) % n * m + j) * l + k] +
                                 3 * a[(i * m + (j + 1) % m) * l + k] + a[(i * m + (j + m - 1) % m) * l + k] +
                                 a[(i * m + j) * l + (k + 1) % l] * a[(i * m + j) * l + (k + l - 1) % l];
}

/* Each cell needs the new values of the row before, which a chosen row must not hide. */
KERNEL void in_place(int n, int m, double *a) {
  for (int i = 0; i < n; i++)
    for (int j = 0; j < m; j++)
      a[i * m + j] = 0.3 * (a[(i + n - 1) % n * m + (j + 1) % m] + a[(i + 1) % n * m + j]);
}

int main(void) {
  for (int n = 1; n < 12; n += n < 4 ? 1 : 6)
    for (int m = 1; m < 12; m += m < 4 ? 1 : 5)
      for (int l = 1; l < 120; l += l < 4 ? 1 : 37) {
        int cells = n * m * l, *counts = ints(cells, 9);
        float *b = floats(cells);
        double *c = doubles(m * l);
        clamped(n, m, l, floats(cells), b);
        torus(n, m, l, ints(cells, 1000), counts);
        in_place(m, l, c);
        digest(b, cells * sizeof *b);
        digest(counts, cells * sizeof *counts);
        digest(c, m * l * sizeof *c);
      }
}

/* Equal nests share one function, whatever their names and the order of their arguments. */
/* { dg-stress 2 } */
#include "support.h"

KERNEL void first(int n, int m, double *c, const double *a, const double *b) {
  for (int i = 0; i < n; i++) /* { dg-transformed "register-tiling" } */
    for (int j = 0; j < m; j++)
      for (int k = 0; k < n; k++) c[i * m + j] += a[i * n + k] * b[k * m + j];
}

KERNEL void renamed(const double *right, const double *left, double *out, int width, int size) {
  for (int r = 0; r < size; r++) /* { dg-transformed "register-tiling" } */
    for (int s = 0; s < width; s++)
      for (int t = 0; t < size; t++) out[r * width + s] += left[r * size + t] * right[t * width + s];
}

static inline __attribute__((always_inline)) void product(int n, int m, double *c, const double *a,
                                                          const double *b) {
  for (int i = 0; i < n; i++)
    for (int j = 0; j < m; j++)
      for (int k = 0; k < n; k++) c[i * m + j] += a[i * n + k] * b[k * m + j];
}

KERNEL void inlined_twice(int n, int m, double *x, double *y, double *w) {
  product(n, m, y, w, x);
  digest(y, n * m * sizeof *y);
  product(n, m, x, w, y);
}

/* These differ from the first in one subscript, and in their section. */
KERNEL void turned(int n, int m, double *c, const double *a, const double *b) {
  for (int i = 0; i < n; i++)
    for (int j = 0; j < m; j++)
      for (int k = 0; k < n; k++) c[i * m + j] += a[k * n + i] * b[k * m + j];
}

__attribute__((section(".text.apart"))) KERNEL void apart(int n, int m, double *c, const double *a,
                                                          const double *b) {
  product(n, m, c, a, b);
}

KERNEL double sum(int n, const int *a, int start) {
  int total = start;
  for (int i = 0; i < n; i++)
    for (int j = 0; j < n; j++) total += a[j * n + i];
  return total;
}

KERNEL double other_sum(int from, const int *cells, int side) {
  int all = from;
  for (int x = 0; x < side; x++)
    for (int y = 0; y < side; y++) all += cells[y * side + x];
  return all;
}

int main(void) {
  for (int n = 1; n < 80; n += 13) {
    int m = 2 * n + 3;
    double *a = doubles(n * n), *b = doubles(n * m), *c = doubles(n * m);
    first(n, m, c, a, b);
    renamed(c, a, b, m, n);
    inlined_twice(n, m, b, c, a);
    turned(n, m, c, a, b);
    apart(n, m, b, a, c);
    digest(b, n * m * sizeof *b);
    double sums[] = {sum(n, ints(n * n, 100), 5), other_sum(7, ints(n * n, 100), n)};
    digest(sums, sizeof sums);
  }
}

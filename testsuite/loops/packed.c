/* Triangles without gaps, indexed by a formula or by a counter that runs along. */
/* { dg-sets "avx2 o2" } */
/* { dg-stress 3 } */
#include "support.h"

#define LOWER(i, j) ((i) * ((i) + 1) / 2 + (j))

KERNEL void covariance(int n, int samples, double *c, const double *x) {
  for (int s = 0; s < samples; s++) /* { dg-transformed "register-tiling" } */
    for (int i = 0; i < n; i++)
      for (int j = 0; j <= i; j++) c[LOWER(i, j)] += x[s * n + i] * x[s * n + j];
}

KERNEL int distances(int n, int width, double *d, const double *x) {
  int at = 0;
  for (int i = 0; i < n; i++) /* { dg-transformed "register-tiling" } */
    for (int j = i + 1; j < n; j++) {
      double sum = 0;
      for (int k = 0; k < width; k++)
        sum += (x[i * width + k] - x[j * width + k]) * (x[i * width + k] - x[j * width + k]);
      d[at++] = sum;
    }
  return at;
}

KERNEL void gram(size_t n, size_t width, double *g, const double *x) {
  for (size_t j = 0; j < n; j++) /* { dg-transformed "register-tiling" } */
    for (size_t i = j; i < n; i++)
      for (size_t k = 0; k < width; k++)
        g[j * (2 * n - j + 1) / 2 + i - j] += x[k * n + i] * x[k * n + j];
}

KERNEL void factorise(int n, double *a) {
  for (int i = 0; i < n; i++) { /* { dg-transformed "register-tiling" } */
    for (int j = 0; j < i; j++) {
      for (int k = 0; k < j; k++) a[LOWER(i, j)] -= a[LOWER(i, k)] * a[LOWER(j, k)];
      a[LOWER(i, j)] /= a[LOWER(j, j)];
    }
    for (int k = 0; k < i; k++) a[LOWER(i, i)] -= a[LOWER(i, k)] * a[LOWER(i, k)];
    a[LOWER(i, i)] = __builtin_sqrt(__builtin_fabs(a[LOWER(i, i)]) + 1);
  }
}

KERNEL void multiply(int n, int m, double *y, const double *row, const double *x) {
  for (int i = 0; i < n; row += ++i) /* { dg-transformed "register-tiling" } */
    for (int c = 0; c < m; c++)
      for (int k = 0; k <= i; k++) y[i * m + c] += row[k] * x[k * m + c];
}

/* Its rows overlap, which only the guard can see. */
KERNEL void too_wide(int n, int width, double *c, const double *x) {
  for (int i = 0; i < n; i++)
    for (int j = 0; j < width; j++)
      for (int s = 0; s < n; s++) c[LOWER(i, j)] += x[s * n + i] * x[s * n + j];
}

int main(void) {
  enum { MOST = 1 << 16 };
  double *out = doubles(MOST), *x = doubles(MOST), *a = doubles(MOST);
  for (int n = 0; n < 150; n += 1 + n / 2) {
    const size_t bytes = (n * n + 64) * sizeof *out;
    covariance(n, n + 3, out, x);
    covariance(n, 5, a, a + n);
    digest(out, bytes);
    digest(out + distances(n, n + 30, out, x), 64);
    digest(out, bytes);
    gram(n, n + 1, out, x);
    multiply(n, n + 2, out, a, x);
    digest(out, bytes);
    too_wide(n, n / 2 + 1, out, x);
    digest(out, bytes);
    for (int i = 0; i < n; i++) out[LOWER(i, i)] = 1e12;
    factorise(n, out);
    digest(out, bytes);
    for (int i = 0; i < MOST; i++) out[i] = x[i], a[i] = x[MOST - 1 - i];
  }
}

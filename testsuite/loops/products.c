/* One matrix product, as C programmers spell it. */
/* { dg-stress 1 } */
#include "support.h"
#include <string.h>

KERNEL void flat(int n, double *c, const double *a, const double *b) {
  for (int i = 0; i < n; i++) /* { dg-transformed "register-tiling" } */
    for (int j = 0; j < n; j++)
      for (int k = 0; k < n; k++) c[i * n + j] += a[i * n + k] * b[k * n + j];
}

KERNEL void bumped(size_t n, double *c, const double *a, const double *b) {
  for (const double *row = a; row != a + n * n; row += n) { /* { dg-transformed "register-tiling" } */
    for (size_t j = 0; j != n; j++) {
      const double *left = row, *right = b + j;
      double sum = 0;
      for (size_t k = n; k--; right += n) sum += *left++ * *right;
      *c++ = sum;
    }
  }
}

KERNEL void tested_last(unsigned n, double *c, const double *a, const double *b) {
  unsigned i = 0, place = 0;
  if (n == 0) return;
  do {
    unsigned j = 0;
    while (j < n) {
      unsigned k = 0;
      do c[place] += a[i * n + k] * b[k * n + j];
      while (++k < n);
      j++, place++;
    }
  } while (++i < n); /* { dg-remark {products.c:(2[5-9]|3[0-4]):\d+: optimized: .*register-tiling} } */
}

struct matrix {
  int rows, columns, pitch;
  double *cells;
};

KERNEL void in_structures(struct matrix *c, const struct matrix *a, const struct matrix *b) {
  for (int i = 0; i < c->rows; i++) /* { dg-transformed "register-tiling" } */
    for (int k = 0; k < a->columns; k++) {
      double scale = a->cells[i * a->pitch + k];
      for (int j = 0; j < c->columns; j++)
        c->cells[i * c->pitch + j] += scale * b->cells[k * b->pitch + j];
    }
}

KERNEL void row_tables(int n, double **c, double **a, double **b) {
  for (int i = 0; i < n; i++) /* { dg-transformed "register-tiling" } */
    for (int j = 0; j < n; j++) {
      c[i][j] = 0;
      for (int k = 0; k < n; k++) c[i][j] += a[i][k] * b[k][j];
    }
}

KERNEL void downward(long n, double *c, const double *a, const double *b) {
  for (long i = n - 1; i >= 0; i--) { /* { dg-transformed "register-tiling" } */
    memset(c + i * n, 0, n * sizeof *c);
    for (long k = n; k > 0; k--)
      for (long j = 0; j <= n - 1; j++) c[i * n + j] += a[i * n + k - 1] * b[(k - 1) * n + j];
  }
}

#define MIN(a, b) ((a) < (b) ? (a) : (b))

KERNEL void blocked(int n, double *c, const double *a, const double *b) {
  for (int ii = 0; ii < n; ii += 32) /* { dg-remark {products.c:(69|7[0-2]):\d+: optimized: .*register-tiling} } */
    for (int kk = 0; kk < n; kk += 32)
      for (int i = ii; i < MIN(ii + 32, n); i++)
        for (int k = kk; k < kk + 32 && k < n; k++)
          for (int j = 0; j < n; j++) c[i * n + j] += a[i * n + k] * b[k * n + j];
}

int order;
double x[100][100], y[100][100], z[100][100];

KERNEL void globals(void) {
  for (int i = 0; i < order; i++) /* { dg-transformed "register-tiling" } */
    for (int j = 0; j < order; j++)
      for (int k = 0; k < order; k++) z[i][j] += x[i][k] * y[k][j];
}

KERNEL void strided(int n, int row, int step, double *c, const double *a, const double *b) {
  for (int i = 0; i < n; i++) /* { dg-transformed "register-tiling" } */
    for (int j = 0; j < n; j++)
      for (int k = 0; k < n; k++)
        c[i * row + j * step] += a[i * row + k * step] * b[k * row + j * step];
}

static double **rows_of(double *cells, int n) {
  double **rows = before_fence((n + 1) * sizeof *rows);
  for (int i = 0; i < n; i++) rows[i] = cells + (n - 1 - i) * n;
  return rows;
}

int main(void) {
  static const int sizes[] = {0, 1, 2, 7, 33, 70};
  fill_doubles(&x[0][0], 100 * 100);
  fill_doubles(&y[0][0], 100 * 100);
  for (int size = 0; size < 6; size++) {
    int n = order = sizes[size];
    double *a = doubles(2 * n * n), *b = doubles(2 * n * n), *c = doubles(2 * n * n);
    struct matrix matrices[] = {{n, n, n + n / 2, c}, {n, n, n, a}, {n, n, 2 * n, b}};
#define THEN_DIGEST(call) call, digest(c, 2 * n * n * sizeof *c)
    THEN_DIGEST(flat(n, c, a, b));
    THEN_DIGEST(bumped(n, c, a, b));
    THEN_DIGEST(tested_last(n, c, a, b));
    THEN_DIGEST(in_structures(matrices, matrices + 1, matrices + 2));
    THEN_DIGEST(row_tables(n, rows_of(c, n), rows_of(a, n), rows_of(b, n)));
    THEN_DIGEST(downward(n, c, a, b));
    THEN_DIGEST(blocked(n, c, a, b));
    THEN_DIGEST(strided(n, n, 1, c, a, b));
    THEN_DIGEST(strided(n, 2 * n, 2, c, a, b));
    globals();
    digest(z, sizeof z);
  }
}

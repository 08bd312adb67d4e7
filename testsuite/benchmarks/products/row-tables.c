/* A product on matrices whose rows are reached through pointers. */
#include "harness.h"
#include <stdlib.h>

KERNEL void multiply(int n, double **c, double **a, double **b) {
#ifdef BLAS
  cblas_dgemm(CblasRowMajor, CblasNoTrans, CblasNoTrans, n, n, n, 1, *a, n, *b, n, 0, *c, n);
#else
  for (int i = 0; i < n; i++)
    for (int j = 0; j < n; j++) {
      c[i][j] = 0;
      for (int k = 0; k < n; k++) c[i][j] += a[i][k] * b[k][j];
    }
#endif
}

static double **matrix(int n) {
  double **rows = malloc(n * sizeof *rows);
#ifdef BLAS
  *rows = doubles((size_t)n * n);
#else
  for (int i = 0; i < n; i++) rows[i] = doubles(n);
#endif
  return rows;
}

int main(int argc, char **argv) {
  int n = size_arg(argc, argv, 1, 750);
  double **a = matrix(n), **b = matrix(n), **c = matrix(n);
  while (timing()) multiply(n, c, a, b);
#ifndef BLAS
  for (int i = 0; i < n; i++) digest(c[i], n * sizeof **c);
#endif
}

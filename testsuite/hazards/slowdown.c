/* Tiny and thin sizes must not pay for buffers, and small fixed nests must not get any. */
/* { dg-options "-Wl,--wrap=malloc" } */
/* { dg-stress 0 } */
#include "support.h"
#include <stdio.h>

KERNEL void product(int m, int n, int p, double *c, const double *a, const double *b) {
  for (int i = 0; i < m; i++) /* { dg-transformed "packing" } */
    for (int j = 0; j < n; j++)
      for (int k = 0; k < p; k++) c[i * n + j] += a[i * p + k] * b[k * n + j];
}

KERNEL void transform(double c[4][4], double a[4][4], double b[4][4]) {
  for (int i = 0; i < 4; i++)
    for (int j = 0; j < 4; j++)
      for (int k = 0; k < 4; k++) c[i][j] += a[i][k] * b[k][j];
}

KERNEL void add(int n, double *c, const double *a, const double *b) {
  for (int i = 0; i < n; i++) c[i] = a[i] + b[i]; /* { dg-unchanged } */
}

static volatile int allocations;
void *__real_malloc(size_t);
void *__wrap_malloc(size_t size) { return allocations++, __real_malloc(size); }

int main(void) {
  double *a = doubles(1000), *b = doubles(1000), *c = doubles(1000);
  allocations = 0;
  for (int n = 0; n <= 8; n++) product(n, n, n, c, a, b);
  product(1, 1, 1000, c, a, b);
  product(1, 1000, 1, c, a, b);
  product(1000, 1, 1, c, a, b);
  transform((void *)c, (void *)a, (void *)b);
  add(1000, c, a, b);
  printf("%d allocations\n", allocations);
  digest_doubles(c, 1000);
}

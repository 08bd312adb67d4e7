/* One product, which tiling.exp also plans for other machines and under other arguments. */
/* { dg-sets "o2 avx512" } */
/* { dg-stress 0 } */
#include "support.h"

KERNEL void product(int n, double *c, const double *a, const double *b) {
  for (int i = 0; i < n; i++) /* { dg-transformed "cache-tiling.*packing.*vectorisation" } */
    for (int j = 0; j < n; j++)
      for (int k = 0; k < n; k++) c[i * n + j] += a[i * n + k] * b[k * n + j];
}

int main(void) {
  for (int n = 0; n < 300; n += 1 + n / 2) {
    double *c = doubles(n * n);
    product(n, c, doubles(n * n), doubles(n * n));
    digest(c, n * n * sizeof *c);
  }
}

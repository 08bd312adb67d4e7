/* Under -flto, the loops of a helper in another file join the nest that calls it. */
/* { dg-options "-flto -fno-inline-functions -fno-inline-small-functions -fno-inline-functions-called-once" } */
/* { dg-sources "parts/steps.c" } */
/* { dg-sets "avx2" } */
#include "support.h"

void add_scaled(int n, double factor, const double *x, double *y);
void relax(int n, double *to, const double *from);

KERNEL void multiply(int n, double *c, const double *a, const double *b) {
  for (int i = 0; i < n; i++) /* { dg-transformed "register-tiling" } */
    for (int k = 0; k < n; k++) add_scaled(n, a[i * n + k], b + k * n, c + i * n);
}

KERNEL void diffuse(int n, int steps, double *u, double *v) {
  for (int t = 0; t < steps; t++) { /* { dg-transformed "time-tiling" } */
    relax(n, v, u);
    relax(n, u, v);
  }
}

int main(void) {
  int n = opaque(101), side = opaque(1203);
  double *c = doubles(n * n), *u = doubles(side * side);
  multiply(n, c, doubles(n * n), doubles(n * n));
  digest(c, n * n * sizeof *c);
  diffuse(side, opaque(9), u, doubles(side * side));
  digest(u, side * side * sizeof *u);
}

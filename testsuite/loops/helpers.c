/* The loops of a function that GCC has not inlined join those around the call. */
/* { dg-options "-fno-inline-functions -fno-inline-small-functions -fno-inline-functions-called-once" } */
/* { dg-sets "avx2 o2" } */
/* { dg-stress 3 } */
#include "support.h"

void add_scaled(int n, double factor, const double *x, double *y) {
  if (n <= 0) return;
  int lead = n % 4;
  for (int j = 0; j < lead; j++) y[j] += factor * x[j];
  for (int j = lead; j < n; j += 4) {
    y[j] += factor * x[j];
    y[j + 1] += factor * x[j + 1];
    y[j + 2] += factor * x[j + 2];
    y[j + 3] += factor * x[j + 3];
  }
}

KERNEL void one_level(int n, double *c, const double *a, const double *b) {
  for (int i = 0; i < n; i++) /* { dg-transformed "register-tiling" } */
    for (int k = 0; k < n; k++) add_scaled(n, a[i * n + k], b + k * n, c + i * n);
}

static double dot(int n, const double *x, const double *y, int step) {
  double sum = 0;
  for (int k = 0; k < n; k++) sum += x[k] * y[k * step];
  return sum;
}

void row(int n, double *c, const double *a, const double *b) {
  for (int j = 0; j < n; j++) c[j] = dot(n, a, b + j, n);
}

KERNEL void two_levels(int n, double *c, const double *a, const double *b) {
  for (int i = 0; i < n; i++) /* { dg-transformed "register-tiling" } */
    row(n, c + i * n, a + i * n, b);
}

/* Each call reads what the one before has written. */
KERNEL void chained(int n, double *c) {
  for (int i = 1; i < n; i++)
    for (int k = 0; k < i; k++) add_scaled(n - 1, 0.01, c + k * n + 1, c + i * n);
}

#define AXPY(name)                                                                                 \
  void name(int n, double factor, const double *x, double *y) {                                    \
    for (int j = 0; j < n; j++) y[j] += factor * x[j];                                             \
  }
__attribute__((noinline)) AXPY(never_inlined)
__attribute__((noipa)) AXPY(never_analysed)
__attribute__((weak)) AXPY(replaceable)
__attribute__((optimize("no-signed-zeros"))) AXPY(other_options)

KERNEL void barriers(int n, double *c, const double *a, const double *b) {
  for (int i = 0; i < n; i++) /* { dg-unchanged } */
    for (int k = 0; k < n; k++) never_inlined(n, a[i * n + k], b + k * n, c + i * n);
  for (int i = 0; i < n; i++) /* { dg-unchanged } */
    for (int k = 0; k < n; k++) never_analysed(n, a[i * n + k], b + k * n, c + i * n);
  for (int i = 0; i < n; i++) /* { dg-unchanged } */
    for (int k = 0; k < n; k++) replaceable(n, a[i * n + k], b + k * n, c + i * n);
  for (int i = 0; i < n; i++) /* { dg-unchanged } */
    for (int k = 0; k < n; k++) other_options(n, a[i * n + k], b + k * n, c + i * n);
}

int main(void) {
  for (int n = 0; n < 130; n += 1 + n / 2) {
    double *a = doubles(n * n), *b = doubles(n * n), *c = doubles(n * n), *d = doubles(n * n);
    one_level(n, c, a, b);
    two_levels(n, d, c, b);
    barriers(n, c, a, b);
    chained(n, b);
    digest(b, n * n * sizeof *b);
    digest(c, n * n * sizeof *c);
    digest(d, n * n * sizeof *d);
    if (n < 8) continue;
    for (int i = 0; i < n * n; i++) b[i] /= 1024;
    one_level(n, a, a, b);
    digest(a, n * n * sizeof *a);
  }
}

/* Primes and sizes past two blocks, on arrays that touch an unmapped page at either end. */
/* { dg-sets "o2 avx2 avx512" } */
#include "support.h"

KERNEL void product(int m, int n, int p, float *c, const float *a, const float *b) {
  for (int i = 0; i < m; i++) /* { dg-transformed } */
    for (int j = 0; j < n; j++)
      for (int k = 0; k < p; k++) c[i * n + j] += a[i * p + k] * b[k * n + j];
}

KERNEL void matrix_vector(int m, int p, float *y, const float *a, const float *x) {
  for (int i = 0; i < m; i++) /* { dg-transformed } */
    for (int k = 0; k < p; k++) y[i] += a[i * p + k] * x[k];
}

/* The last sample that it reads is the last in memory, though a vector of pairs goes one further. */
KERNEL void decimate(int n, int taps, float *y, const float *x, const float *w) {
  for (int i = 0; i < n; i++) /* { dg-transformed } */
    for (int k = 0; k < taps; k++) y[i] += x[2 * i + k] * w[k];
}

/* Its condition never holds, so it may be given memory that cannot be written. */
KERNEL void raise_to(int m, int p, float *a, const float *least) {
  for (int k = 0; k < p; k++) /* { dg-stress-transformed } */
    for (int i = 0; i < m; i++)
      if (a[i * p + k] < least[k] - 1) a[i * p + k] = least[k];
}

static float *fenced(int at_end, size_t n, int is_written) {
  float *p = (at_end ? before_fence : after_fence)(n * sizeof *p);
  fill_floats(p, n);
  if (!is_written) make_read_only(p, n * sizeof *p);
  return p;
}

int main(void) {
  int shapes[][3] = {{1, 1, 1},     {7, 13, 5},     {47, 49, 31},   {64, 96, 32},  {2053, 37, 29},
                     {29, 9001, 19}, {19, 53, 2311}, {211, 223, 541}};
  for (int choice = 0; choice < 16; choice++) {
    int at_end = choice % 2, *shape = shapes[choice / 2], m = shape[0], n = shape[1], p = shape[2];
    float *a = fenced(at_end, m * p, 0), *c = fenced(at_end, m * n, 1), *x = fenced(at_end, p, 0);
    float *y = fenced(at_end, m, 1);
    product(m, n, p, c, a, fenced(at_end, p * n, 0));
    matrix_vector(m, p, y, a, x);
    decimate(m, p, y, fenced(at_end, 2 * m + p - 2, 0), x);
    raise_to(m, p, a, x);
    digest_floats(c, m * n);
    digest_floats(y, m);
  }
}

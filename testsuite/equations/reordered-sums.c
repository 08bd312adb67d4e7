/* With -fassociative-math a sum may be split across lanes. Small whole numbers keep it exact. */
/* { dg-options "-fassociative-math -fno-signed-zeros -fno-trapping-math" } */
/* { dg-sets avx2 } */
/* { dg-stress 1 } */
#include "support.h"

KERNEL void matrix_vector(int n, double *y, const double *a, const double *x) {
  for (int i = 0; i < n; i++) /* { dg-stress-transformed "vectorisation" } */
    for (int j = 0; j < n; j++) y[i] += a[i * n + j] * x[j];
}

static double *whole_numbers(int count) {
  double *numbers = doubles(count);
  for (int i = 0; i < count; i++) numbers[i] = (int)(100 * numbers[i]);
  return numbers;
}

int main(void) {
  for (int n = 0; n < 300; n += 1 + n / 4) {
    double *y = whole_numbers(n);
    matrix_vector(n, y, whole_numbers(n * n), whole_numbers(n));
    digest(y, n * sizeof *y);
  }
}

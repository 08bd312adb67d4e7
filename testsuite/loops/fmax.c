/* fmin and fmax pass over a NaN, and raise no flag for it. */
#include "support.h"
#include <math.h>

KERNEL void clamp(int n, float *y, const float *x, const float *low, float high) {
  for (int i = 0; i < n; i++) y[i] = fminf(fmaxf(x[i], low[i]), high); /* { dg-stress-transformed } */
}

KERNEL double farthest(int n, double far, const double *x, const double *y) {
  for (int i = 0; i < n; i++) far = fmax(far, fabs(x[i] - y[i])); /* { dg-transformed } */
  return far;
}

KERNEL double least_of_some(int n, double least, const double *x, const int *counts) {
  for (int i = 0; i < n; i++)
    if (counts[i]) least = fmin(fabs(x[i]), least);
  return least;
}

int main(void) {
  for (int n = 0; n < 200; n += 1 + n / 8)
    for (int gap = 1; gap <= 4; gap += 3) {
      float *x = floats(n), *low = floats(n), *y = floats(n);
      double *a = doubles(n), *b = doubles(n);
      int *counts = ints(n, gap == 1 ? 1 : 2);
      for (int i = 0; i < n; i += gap) x[i] = low[i / 2] = a[i] = NAN;
      clear_status();
      clamp(n, y, x, low, 0.75f);
      double results[] = {farthest(n, 0, a, b), farthest(n, NAN, a, b), least_of_some(n, NAN, b, counts)};
      print_status();
      digest_floats(y, n);
      digest_doubles(results, 3);
    }
}

/* Each form of exit, taken at every step from the first on, and not at all. */
/* { dg-stress 2 } */
#include "support.h"
#include <math.h>
#include <stdio.h>

double last_change;

KERNEL int largest_change(int most, int n, double tolerance, double *a, double *next) {
  int t;
  double change = -1;
  for (t = 0; t < most; t++) { /* { dg-stress-transformed "speculation" } */
    change = 0;
    for (int i = 1; i < n - 1; i++) next[i] = (a[i - 1] + a[i] + a[i + 1]) / 4;
    for (int i = 1; i < n - 1; i++) {
      double d = fabs(next[i] - a[i]);
      if (d > change) change = d;
      a[i] = next[i];
    }
    if (change < tolerance) break;
  }
  last_change = change;
  return t;
}

KERNEL int sum_of_squares(int most, int n, double tolerance, double *a, double *next) {
  int t = 0;
  double error = 1e9;
  while (error > tolerance && t < most) { /* { dg-stress-transformed "speculation" } */
    double sum = 0;
    for (int i = 1; i < n - 1; i++) next[i] = (a[i - 1] + a[i] + a[i + 1]) / 4;
    for (int i = 1; i < n - 1; i++) {
      sum += (next[i] - a[i]) * (next[i] - a[i]);
      a[i] = next[i];
    }
    error = sqrt(sum / n);
    t++;
  }
  return t;
}

KERNEL int swapped(int most, int n, double tolerance, double *a, double *next) {
  int t;
  for (t = 0; t < most; t++) { /* { dg-stress-transformed "speculation" } */
    double change = 0;
    for (int i = 1; i < n - 1; i++) {
      next[i] = (a[i - 1] + a[i] + a[i + 1]) / 4;
      if (fabs(next[i] - a[i]) > change) change = fabs(next[i] - a[i]);
    }
    if (change < tolerance) break;
    double *other = a;
    a = next;
    next = other;
  }
  return t;
}

int main(void) {
  int (*const kernels[])(int, int, double, double *, double *) = {largest_change, sum_of_squares, swapped};
  for (int k = 0; k < 3; k++)
    for (int n = 0; n < 300; n = 3 * n + 1)
      for (int most = 0; most < 60; most = 2 * most + most % 3 + 1)
        for (double tolerance = 2; tolerance > 1e-8; tolerance *= 0.76) {
          double *a = doubles(n), *next = doubles(n);
          printf("%d ", kernels[k](most, n, tolerance, a, next));
          digest(&last_change, sizeof last_change);
          digest(a, n * sizeof *a);
          digest(next, n * sizeof *next);
        }
}

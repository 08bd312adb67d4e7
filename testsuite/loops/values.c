/* Scalars, conditions on data, calls and copies. */
/* { dg-stress 2 } */
/* GCC 12 fuses the complex products that it vectorises, even under -ffp-contract=off. */
/* { dg-options "-fcx-fortran-rules -fno-tree-vectorize" } */
#include "support.h"
#include <complex.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

KERNEL double recurrences(int n, double *y, const double *a) {
  double total = 0, last = -1;
  for (int i = 0; i < n; i++) { /* { dg-stress-transformed } */
    double older = 0, newer = 1;
    for (int j = 0; j < n; j++) {
      double next = a[i * n + j] * newer - older;
      older = newer, newer = next;
      total += next;
      y[i * n + j] = total;
    }
    last = older;
  }
  return total + last;
}

KERNEL void eliminate(int n, double *a) {
  for (int k = 0; k < n; k++) /* { dg-stress-transformed } */
    for (int i = k + 1; i < n; i++) {
      double factor = a[i * n + k] / (a[k * n + k] + 9);
      for (int j = k; j < n; j++) a[i * n + j] -= factor * a[k * n + j];
    }
}

KERNEL int largest(int n, double *y, const double *a) {
  int place = -1;
  for (int i = 0; i < n; i++) { /* { dg-stress-transformed } */
    double best = 0;
    for (int j = 0; j < n; j++)
      if (a[i * n + j] > best) best = a[i * n + j], place = j;
    y[i] = best;
  }
  return place;
}

KERNEL void guarded(int n, double *y, const double *a, const int *divisors) {
  for (int i = 0; i < n; i++) /* { dg-stress-transformed } */
    if (divisors[i] != 0)
      for (int j = 0; j < n; j++) {
        double x = a[i * n + j] - 0.5;
        y[i * n + j] = (x > 0 ? sqrt(x) : 0) + 1.0 / divisors[i] + 100 / divisors[i];
      }
}

KERNEL void only_for_errno(int n, int m, double *y, const double *a) {
  for (int i = 0; i < n; i++) { /* { dg-stress-transformed } */
    double root = sqrt(a[i] - 0.5);
    for (int j = 0; j < m; j++) y[i * m + j] = root;
  }
}

KERNEL void complex_product(int n, double complex *y, const double complex *a, double complex scale) {
  for (int i = 0; i < n; i++) { /* { dg-stress-transformed } */
    double complex sum = 0;
    for (int j = 0; j < n; j++) sum += a[i + j] * conj(a[j]);
    y[i] = sum * scale;
  }
}

struct point {
  double x;
  float y, z;
};

KERNEL void structures(int n, struct point *to, const struct point *from) {
  for (int i = 0; i < n; i++) { /* { dg-stress-transformed } */
    to[i] = from[n - 1 - i];
    for (int j = 0; j < n; j++) to[i].x += from[j].y;
  }
}

KERNEL void looked_up(int n, double *y, const double *table, const unsigned char *index) {
  for (int i = 0; i < n; i++) /* { dg-stress-transformed } */
    for (int j = 0; j < n; j++) y[i] += table[index[i * n + j]];
}

int main(void) {
  for (int n = 0; n < 20; n += 1 + n / 2) {
    double *a = doubles(2 * n * n + 256), *y = doubles(2 * n * n + 1);
    clear_status();
#define THEN_DIGEST(call) call, digest_doubles(y, 2 * n * n), print_status(), clear_status()
    THEN_DIGEST(printf("%a\n", recurrences(n, y, a)));
    THEN_DIGEST(eliminate(n, y));
    THEN_DIGEST(printf("%d\n", largest(n, y, a)));
    THEN_DIGEST(guarded(n, y, a, ints(n, 3)));
    THEN_DIGEST(only_for_errno(n, 0, y, a));
    THEN_DIGEST(only_for_errno(n, n, y, a));
    THEN_DIGEST(complex_product(n, (void *)y, (void *)a, CMPLX(2, -1)));
    THEN_DIGEST(looked_up(n, y, a, bytes(n * n)));
    struct point from[20], to[20] = {{0}};
    for (int i = 0; i < n; i++) from[i] = (struct point){a[i], a[i + 1], a[i + 2]};
    structures(n, to, from);
    digest(to, sizeof to);
  }
}

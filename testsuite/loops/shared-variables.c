/* A helper reads and writes the counters, bounds and scalars of the nest that calls it. */
/* { dg-options "-fno-inline-functions -fno-inline-small-functions" } */
/* { dg-plugin "room=256" } */
/* { dg-stress 2 } */
#include "support.h"

int row, step, limit;

void at_counters(int n, double *c, const double *a, const double *b) {
  for (int j = 0; j < n; j++) c[row * n + j] += a[row * n + step] * b[step * n + j];
}

KERNEL void global_counters(int n, double *c, const double *a, const double *b) {
  for (row = 0; row < n; row++)
    for (step = 0; step < n; step++) at_counters(n, c, a, b);
}

void add_dot(int n, double *sum, const double *x, const double *y) {
  for (int j = 0; j < n; j++) *sum += x[j] * y[j];
}

KERNEL void local_sum(int n, double *c, const double *a, const double *b) {
  for (int i = 0; i < n; i++) /* { dg-transformed "register-tiling" } */
    for (int k = 0; k < n; k++) {
      double sum = 0;
      add_dot(n, &sum, a + i * n, b + k * n);
      c[i * n + k] += sum;
    }
}

void add_and_skip(int n, double factor, double *y, const double *x) {
  for (int j = 0; j < n; j++) y[j] += factor * x[j];
  step++;
}

KERNEL void moved_counter(int n, double *c, const double *a, const double *b) {
  for (row = 0; row < n; row++)
    for (step = 0; step < n; step++) add_and_skip(n, a[row * n + step], c + row * n, b + step * n);
}

void add_and_halve(int n, double factor, double *y, const double *x) {
  for (int j = 0; j < n; j++) y[j] += factor * x[j];
  limit = n / 2;
}

KERNEL void moved_bound(int n, double *c, const double *a, const double *b) {
  limit = n;
  for (int i = 0; i < n; i++)
    for (int k = 0; k < limit; k++) add_and_halve(n, a[i * n + k], c + i * n, b + k * n);
}

int main(void) {
  for (int n = 0; n < 140; n += 1 + 2 * n) {
    double *a = doubles(n * n), *b = doubles(n * n), *c = doubles(n * n);
    global_counters(n, c, a, b);
    local_sum(n, c, a, b);
    moved_counter(n, c, a, b);
    moved_bound(n, c, a, b);
    digest(c, n * n * sizeof *c);
    digest((int[]){row, step, limit}, 3 * sizeof(int));
  }
}

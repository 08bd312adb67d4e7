/* Sums and extrema whose order, padding or partial values can be observed. */
/* { dg-sets "o2 avx2 avx512" } */
#include "support.h"
#include <limits.h>
#include <math.h>

KERNEL void stored_partial_sums(int n, double prefix[n][n], double a[n][n]) {
  for (int j = 0; j < n; j++) { /* { dg-stress-transformed } */
    double sum = 0;
    for (int i = 0; i < n; i++) prefix[i][j] = sum += a[i][j];
  }
}

KERNEL void carried_on(int n, double *y, double a[n][n]) {
  double sum = 0;
  for (int j = 0; j < n; j++) {
    for (int i = 0; i < n; i++) sum += a[i][j];
    y[j] = sum;
  }
}

/* Its data overflow in any order but the source's. */
KERNEL int alternating(int n, int a[n][n]) {
  int sum = 0;
  for (int j = 0; j < n; j++)
    for (int i = 0; i < n; i++) sum += a[i][j];
  return sum;
}

KERNEL void product(int n, double c[n][n], double a[n][n], double b[n][n]) {
  for (int i = 0; i < n; i++) /* { dg-transformed } */
    for (int j = 0; j < n; j++)
      for (int k = 0; k < n; k++) c[i][j] += a[i][k] * b[k][j];
}

KERNEL void quotients(int n, double *y, double a[n][n], const double *x) {
  for (int i = 0; i < n; i++) /* { dg-stress-transformed } */
    for (int j = 0; j < n; j++) y[i] += x[j] / a[i][j];
}

KERNEL void extrema(int n, double *least, double *most, double a[n][n]) {
  for (int i = 0; i < n; i++) /* { dg-stress-transformed } */
    for (int j = 0; j < n; j++) {
      least[i] = a[i][j] < least[i] ? a[i][j] : least[i];
      most[i] = most[i] > a[i][j] ? most[i] : a[i][j];
    }
}

enum { N = 53, CELLS = N * N };

/* `usual` everywhere, but for `rare` in a few places. */
static void *sprinkled(double usual, double rare) {
  double *p = doubles(CELLS);
  for (int k = 0; k < CELLS; k++) p[k] = p[k] < 0.01 ? rare : usual;
  return p;
}

int main(void) {
  void *c = doubles(CELLS);
  stored_partial_sums(N, c, (void *)doubles(CELLS));
  digest_doubles(c, CELLS);
  carried_on(N, c, (void *)doubles(CELLS));
  digest_doubles(c, N);

  static int large[N - 1][N - 1];
  for (int i = 0; i < N - 1; i++)
    for (int j = 0; j < N - 1; j++) large[i][j] = i % 2 ? j % 2 - INT_MAX / 4 * 3 : INT_MAX / 4 * 3;
  int sum = alternating(N - 1, large);
  digest(&sum, sizeof sum);

  double values[] = {1, 0.0, -0.0, INFINITY, NAN};
  for (int choice = 0; choice < 25; choice++) {
    double usual = values[choice % 5], rare = values[choice / 5];
    void *a = sprinkled(usual, rare), *ones = sprinkled(1, 1), *least = sprinkled(rare, usual);
    c = sprinkled(-0.0, -0.0);
    clear_status();
    product(N, c, a, ones);
    product(N, c, ones, a);
    print_status();
    digest_doubles(c, CELLS);
    clear_status();
    quotients(N, c, a, ones);
    print_status();
    digest_doubles(c, N);
    extrema(N, least, (double *)least + N, a);
    digest_doubles(least, 2 * N);
  }
}

/* Type2 and type3 equations, whose solutions become loops. */
/* { dg-sets avx2 } */
/* { dg-stress 1 } */
#include "support.h"

KERNEL void polynomial(int n, int m, double *c, const double *a, const double *b) {
  for (int i = 0; i < n; i++) /* { dg-transformed "diophantine.*vectorisation" } */
    for (int j = 0; j < m; j++) c[i + j] += a[i] * b[j];
}

KERNEL void upsample(int n, int m, double *c, const double *a, const double *b) {
  for (int i = 0; i < n; i++) /* { dg-transformed "diophantine" } */
    for (int j = 0; j < m; j++) c[2 * i + j] += a[i] * b[j];
}

KERNEL void three_counters(int n, int m, double *c, const double *a, const double *b) {
  for (int i = 0; i < n; i++) /* { dg-stress-transformed } */
    for (int j = 0; j < m; j++)
      for (int k = 0; k < m; k++) c[3 * i - 2 * j + k] += a[i] * b[k];
}

/* Neither coefficient is 1, so the solution needs the extended gcd. */
KERNEL void coprime(int n, int m, unsigned *c, const unsigned *a, const unsigned *b) {
  for (int i = 0; i < n; i++) /* { dg-stress-transformed } */
    for (int j = 0; j < m; j++) c[5 * i + 3 * j] += a[i] * b[j];
}

KERNEL void meeting(int n, int m, double *c, const double *a) {
  for (int i = 0; i < n; i++) /* { dg-transformed } */
    for (int j = 0; j < m; j++)
      for (int k = 0; k < m; k++) c[i] += a[i + j] * a[k];
}

KERNEL void meeting_in_place(int n, int m, double *a, const double *b) {
  for (int i = 0; i < n; i++) /* { dg-stress-transformed } */
    for (int j = 1; j < m; j++) a[i + j] += a[i] * b[j] / 64;
}

int main(void) {
  for (int n = 0; n < 400; n += 1 + n)
    for (int m = 0; m < 100; m += 1 + 2 * m) {
      int size = 5 * n + 3 * m;
      double *c = doubles(size), *a = doubles(n + m), *b = doubles(m);
      unsigned *counts = (unsigned *)ints(size, 99);
      polynomial(n, m, c, a, b);
      upsample(n, m, c, a, b);
      three_counters(n, m, c + 2 * m, a, b);
      meeting(n, m, c, a);
      meeting_in_place(n, m, a, b);
      coprime(n, m, counts, (unsigned *)ints(n, 99), (unsigned *)ints(m, 99));
      digest(c, size * sizeof *c);
      digest(a, (n + m) * sizeof *a);
      digest(counts, size * sizeof *counts);
    }
}

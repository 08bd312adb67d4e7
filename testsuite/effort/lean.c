/* With little room, register tiles leave their remainders to the code for edges. */
/* { dg-plugin "room=14" } */
/* { dg-sets "avx512 avx2 o2" } */
/* { dg-scan-sets "avx512 avx2" } */
/* { dg-stress 4 } */
#include "support.h"

KERNEL void dots(int n, int m, int p, double *c, const double *a, const double *b, double beta) {
  for (int j = 0; j < n; j++) /* { dg-transformed {plan v1:.*\*[0-9v]+e} } */
    for (int i = 0; i < m; i++) {
      double sum = 0;
      for (int k = 0; k < p; k++) sum += a[i * p + k] * b[j * p + k];
      c[j * m + i] = sum + beta * c[j * m + i];
    }
}

KERNEL void triangle(int n, int m, double *c, const double *a, const double *b) {
  for (int i = 0; i < n; i++) /* { dg-transformed {plan v1:.*\*[0-9v]+e} } */
    for (int j = 0; j < m; j++)
      for (int k = 0; k <= i; k++) c[i * m + j] += a[i * n + k] * b[k * m + j];
}

int main(void) {
  for (int n = 1; n < 200; n += n < 30 ? 3 : 41)
    for (int m = 1; m < 200; m += m < 50 ? 7 : 59) {
      double *c = doubles(n * m);
      dots(n, m, n + 5, c, doubles(m * (n + 5)), doubles(n * (n + 5)), 0.75);
      triangle(n, m, c, doubles(n * n), doubles(n * m));
      digest(c, n * m * sizeof *c);
    }
}

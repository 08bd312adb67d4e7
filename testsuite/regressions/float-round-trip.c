/* A double that is rounded to float and widened again stays rounded, in vectors and in scalar edges. */
/* { dg-stress 6 } */
#include "support.h"

KERNEL void round_to_float(int n, double a[n][n]) {
  for (int j = 0; j < n; j++) /* { dg-stress-transformed "vectorisation" } */
    for (int i = 0; i < n; i++) a[i][j] = (float)a[i][j];
}

int main(void) {
  double *a = doubles(47 * 47);
  round_to_float(47, (void *)a);
  digest_doubles(a, 47 * 47);
}

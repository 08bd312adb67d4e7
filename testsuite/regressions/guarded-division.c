/* A division that its test keeps from zero raises no flag, even where both arms are computed. */
/* { dg-stress 8 } */
#include "support.h"

KERNEL void reciprocals(int n, float *y, const float *x) {
  for (int i = 1; i < n; i++) /* { dg-stress-transformed } */
    y[i] = y[i - 1] * 0.5f + (x[i] != 0 ? 3 / x[i] : 0);
}

int main(void) {
  float *x = floats(99), *y = floats(99);
  for (int i = 0; i < 99; i += 3) x[i] = 0;
  clear_status();
  reciprocals(99, y, x);
  print_status();
  digest_floats(y, 99);
}

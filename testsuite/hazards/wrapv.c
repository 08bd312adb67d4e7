/* With -fwrapv a signed counter, subscript or sum may wrap. */
/* { dg-options "-fwrapv" } */
#include "support.h"
#include <limits.h>

KERNEL void window(int low, int high, int *y, const int *x) {
  for (int i = low; i != high; i++)
    for (int j = low; j != high; j++) y[i - low] += x[(i - low) + (j - low)] * j;
}

KERNEL void product(int n, int pitch, int *c, const int *a) {
  for (int i = 0; i < n; i++) /* { dg-transformed } */
    for (int j = 0; j < n; j++)
      for (int k = 0; k < n; k++) c[i * n + j] += a[2 * i * pitch + k] * a[k * n + j];
}

int main(void) {
  int *x = ints(5000, INT_MAX), *y = ints(2500, INT_MAX);
  window(-9, 50, y, x);
  window(INT_MAX - 20, INT_MIN + 30, y, x);
  product(50, 25, y, x);
  product(50, INT_MIN + 25, y, x);
  digest(y, 2500 * sizeof *y);
}

/* The steps after the exit would overflow, set errno, trap, and write to read-only memory. */
/* { dg-stress 2 } */
#define _GNU_SOURCE
#include "support.h"
#include <fenv.h>
#include <math.h>
#include <stdio.h>

#ifdef __powerpc__ /* qemu lacks an instruction that the C library uses in these */
#define feenableexcept(traps) 0
#define fedisableexcept(traps) 0
#endif

KERNEL int grow(int most, int n, double limit, double *a, double *next) {
  int t;
  for (t = 0; t < most; t++) { /* { dg-stress-transformed "speculation" } */
    double largest = 0;
    for (int i = 1; i < n - 1; i++) {
      next[i] = (a[i - 1] + a[i + 1]) * 1e60;
      if (fabs(next[i]) > largest) largest = fabs(next[i]);
    }
    if (sqrt(limit * 1e70 - largest) < sqrt(limit * 1e70) * (1 - 1e-15)) break;
    for (int i = 1; i < n - 1; i++) a[i] = next[i];
  }
  return t;
}

int main(void) {
  int n = opaque(512);
  for (double limit = 1; limit < 1e200; limit *= 1e60)
    for (int traps = 0; traps < 2; traps++) {
      double *a = before_fence(n * sizeof *a), *next = doubles(n);
      for (int i = 0; i < n; i++) a[i] = 1;
      if (limit == 1) make_read_only(a, n * sizeof *a);
      clear_status();
      if (traps) feenableexcept(FE_OVERFLOW | FE_INVALID);
      int steps = grow(40, n, limit, a, next);
      fedisableexcept(FE_ALL_EXCEPT);
      print_status();
      printf("%d steps\n", steps);
      digest(a, n * sizeof *a);
      digest(next, n * sizeof *next);
    }
}

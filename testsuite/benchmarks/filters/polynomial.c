/* The product of two polynomials: c[i + j] is a type2 reference that is written. */
#include "harness.h"

KERNEL void polynomial(int n, float *c, const float *a, const float *b) {
  for (int i = 0; i < n; i++)
    for (int j = 0; j < n; j++) c[i + j] += a[i] * b[j];
}

int main(int argc, char **argv) {
  int n = size_arg(argc, argv, 1, 50000);
  float *a = floats(n), *b = floats(n), *c = floats(2 * n);
  while (timing()) polynomial(n, c, a, b);
  digest(c, 2 * n * sizeof *c);
}

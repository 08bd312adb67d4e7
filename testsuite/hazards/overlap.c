/* Operands that share memory, at every shift that tends to be missed. */
#include "support.h"

KERNEL void product(int n, double *c, const double *a, const double *b) {
  for (int i = 0; i < n; i++) /* { dg-transformed } */
    for (int j = 0; j < n; j++)
      for (int k = 0; k < n; k++) c[i * n + j] += 0.01 * a[i * n + k] * b[k * n + j];
}

int main(void) {
  for (int n = 3; n < 60; n += 25) {
    int cells = n * n, shifts[] = {0, 1, n, cells - 1, cells};
    for (int s = 0; s < 5; s++)
      for (int sign = -1; sign <= 1; sign += 2) {
        double *pool = doubles(3 * cells), *c = pool + cells, *apart = doubles(cells);
        product(n, c, c + sign * shifts[s], apart);
        product(n, c, apart, c + sign * shifts[s]);
        digest_doubles(pool, 3 * cells);
      }
  }
}

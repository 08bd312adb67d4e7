/* Its loops call the library, so that the product is the only nest to tune. */
#include <stdio.h>
#include <stdlib.h>

enum { size = 67, cells = size * size };

void product(int n, double *c, const double *a, const double *b);

int main(void) {
  static double a[cells], b[cells], c[cells];
  for (int i = 0; i < cells; i++) {
    a[i] = rand() / 7.0;
    b[i] = rand() / 9.0;
  }
  product(size, c, a, b);
  for (int i = 0; i < cells; i++) printf("%a\n", c[i]);
}

#include "support.h"

void product(int n, double *c, const double *a, const double *b);

int main(void) {
  static const int sizes[] = {0, 1, 7, 33, 150};
  for (int s = 0; s < 5; s++) {
    int n = opaque(sizes[s]);
    double *c = doubles(n * n + 1), *a = doubles(n * n + 1), *b = doubles(n * n + 1);
    product(n, c, a, b);
    product(n, a, a, b);
    digest(c, n * n * sizeof *c);
    digest(a, n * n * sizeof *a);
  }
  return 0;
}

/* The (min, +) product: the cheapest way from i to j with one stop. */
#include "harness.h"
#include <limits.h>

KERNEL void min_plus(int n, int *c, const int *a, const int *b) {
  for (int i = 0; i < n; i++)
    for (int j = 0; j < n; j++) {
      int best = INT_MAX;
      for (int k = 0; k < n; k++) {
        int cost = a[i * n + k] + b[k * n + j];
        if (cost < best) best = cost;
      }
      c[i * n + j] = best;
    }
}

int main(int argc, char **argv) {
  int n = size_arg(argc, argv, 1, 900);
  size_t cells = (size_t)n * n;
  int *a = ints(cells, 1000000), *b = ints(cells, 1000000), *c = ints(cells, 1);
  while (timing()) min_plus(n, c, a, b);
  digest(c, cells * sizeof *c);
}

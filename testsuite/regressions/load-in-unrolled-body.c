/* A pointer that is loaded under a test of parity is needed by the odd rows even where no even row
   passes the test. */
#include "support.h"

struct grid {
  double *cells;
};

KERNEL void black_cells(int n, int m, struct grid *g) {
  for (int i = 0; i < n; i++) /* { dg-stress-transformed } */
    for (int j = 0; j < m; j++)
      if ((i + j) % 2 == 1) g->cells[i * m + j] *= 3;
}

int main(void) {
  struct grid g = {doubles(100)};
  for (int m = 0; m < 5; m++) black_cells(20, m, &g);
  digest_doubles(g.cells, 100);
}

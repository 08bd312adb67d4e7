/* Gives every column of a table mean 0 and variance 1, one column at a time. */
#include "harness.h"
#include <math.h>

struct table {
  int rows, columns;
  float *cells;
};

KERNEL void standardise(struct table *t) {
  for (int j = 0; j < t->columns; j++) {
    float mean = 0, variance = 0;
    for (int i = 0; i < t->rows; i++) mean += t->cells[i * t->columns + j];
    mean /= t->rows;
    for (int i = 0; i < t->rows; i++) {
      float d = t->cells[i * t->columns + j] - mean;
      variance += d * d;
    }
    float deviation = sqrtf(variance / t->rows + 1e-6f);
    for (int i = 0; i < t->rows; i++)
      t->cells[i * t->columns + j] = (t->cells[i * t->columns + j] - mean) / deviation;
  }
}

int main(int argc, char **argv) {
  int n = size_arg(argc, argv, 1, 3500);
  size_t cells = (size_t)2 * n * n;
  struct table t = {2 * n, n, floats(cells)};
  while (timing()) standardise(&t);
  digest(t.cells, cells * sizeof *t.cells);
}

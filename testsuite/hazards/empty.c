/* Sizes of -1, 0 and 1 at every level, with null operands; and what is read after the nest. */
#include "support.h"
#include <stdio.h>

KERNEL void product(int m, int n, int p, double *c, const double *a, const double *b) {
  int i = -5, j = -6, k = -7;
  double sum = -8;
  for (i = 0; i < m; i++) /* { dg-transformed } */
    for (j = 0; j < n; j++) {
      sum = 0;
      for (k = 0; k < p; k++) sum += a[i * p + k] * b[k * n + j];
      c[i * n + j] = sum;
    }
  printf("%d %d %d %a\n", i, j, k, sum);
}

struct matrix {
  int columns;
  double *cells;
};

/* `b` may be null unless the innermost loop runs. */
KERNEL void through_structures(int m, int n, int p, struct matrix *c, const struct matrix *b) {
  for (int i = 0; i < m; i++) /* { dg-transformed } */
    for (int j = 0; j < n; j++)
      for (int k = 0; k < p; k++) c->cells[i * c->columns + j] += b->cells[k * b->columns + j];
}

/* The quotient is invariant, but must not be worked out for a loop that does not run. */
KERNEL void divides(int m, int n, int total, double *c) {
  for (int j = 0; j < n; j++)
    for (int i = 0; i < m; i++) c[i * n + j] += total / m + 1.0 / n;
}

static double *operand(int is_used, int cells) { return is_used ? doubles(cells) : NULL; }

int main(void) {
  int sizes[] = {-1, 0, 1, 45};
  for (int choice = 0; choice < 64; choice++) {
    int m = sizes[choice % 4], n = sizes[choice / 4 % 4], p = sizes[choice / 16];
    int writes = m > 0 && n > 0, reads = writes && p > 0;
    struct matrix c = {n, operand(writes, m * n)}, b = {n, operand(reads, p * n)};
    product(m, n, p, c.cells, operand(reads, m * p), b.cells);
    through_structures(m, n, p, reads ? &c : NULL, reads ? &b : NULL);
    clear_status();
    divides(m, n, 100, c.cells);
    print_status();
    if (writes) digest_doubles(c.cells, m * n);
  }
}

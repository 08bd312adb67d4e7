/* A nest that overwrites its own bound, base pointer or row table, or reaches a row twice. */
/* { dg-options "-fno-strict-aliasing" } */
#include "support.h"

KERNEL void bound_in_memory(const int *n, int *c, const int *a) {
  for (int i = 0; i < *n; i++) /* { dg-stress-transformed } */
    for (int j = 0; j < *n; j++)
      for (int k = 0; k < *n; k++) c[i * 40 + j] -= a[i * 40 + k] & a[k * 40 + j];
}

KERNEL void base_in_memory(int n, size_t *c, size_t *const *base, size_t step) {
  for (int i = 0; i < n; i++)
    for (int j = 0; j < n; j++) c[j * n + i] += step * ((*base)[i * n + j] % 3 + 1);
}

KERNEL void rows(int n, double **c, double **a, double **b) {
  for (int i = 0; i < n; i++) /* { dg-transformed } */
    for (int j = 0; j < n; j++)
      for (int k = 0; k < n; k++) c[i][j] += 0.01 * a[i][k] * b[k][j];
}

enum { N = 40 };

int main(void) {
  int *a = ints(N * N, 2), *c = ints(N * N, 5), n = N;
  bound_in_memory(&n, c, a);
  c[3 * N + 7] = N;
  bound_in_memory(&c[3 * N + 7], c, a);
  digest(c, N * N * sizeof *c);

  static size_t cells[N * N], source[N * N + 3];
  for (int i = 0; i < N * N + 3; i++) source[i] = i * 7 / 5;
  cells[5 * N + 5] = (size_t)source;
  base_in_memory(N, cells, (size_t **)&cells[5 * N + 5], sizeof(size_t));
  cells[5 * N + 5] -= (size_t)source;
  digest(cells, sizeof cells);

  for (int twist = 0; twist < 5; twist++) {
    double *pool = doubles(3 * N * N), *table[3 * N];
    for (int i = 0; i < 3 * N; i++) table[i] = pool + i * N;
    if (twist == 1) table[N - 1] = table[2];
    if (twist == 2) table[N + 9] = table[30];
    if (twist == 3) table[3 * N - 1] = table[0] + 1;
    if (twist == 4) table[17] = table[16] + N - 1;
    rows(N, table, table + N, table + 2 * N);
    digest_doubles(pool, 3 * N * N);
  }
}

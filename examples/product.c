/* A plain matrix product. The three folders beside this file each build it with the plugin. */
#include <stdio.h>
#include <stdlib.h>

void product(int n, double *c, const double *a, const double *b) {
  for (int i = 0; i < n; i++)
    for (int j = 0; j < n; j++)
      for (int k = 0; k < n; k++) c[i * n + j] += a[i * n + k] * b[k * n + j];
}

int main(int argc, char **argv) {
  int n = argc > 1 ? atoi(argv[1]) : 300;
  size_t cells = (size_t)n * n;
  double *a = n > 0 ? calloc(3 * cells, sizeof *a) : NULL;
  if (!a) return 1;
  double *b = a + cells, *c = b + cells;
  for (size_t i = 0; i < cells; i++) a[i] = 2, b[i] = 3;
  product(n, c, a, b);
  printf("%g\n", c[cells - 1]);
  free(a);
}

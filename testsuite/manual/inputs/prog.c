/* The program that the manual's commands build. */
#include <stdio.h>
#include <stdlib.h>

__attribute__((noipa)) void multiply(int n, float *y, const float *a, const float *x) {
  for (int i = 0; i < n; i++)
    for (int j = 0; j < n; j++) y[i] += a[i * n + j] * x[j];
}

int main(int argc, char **argv) {
  int n = argc > 1 && atoi(argv[1]) ? atoi(argv[1]) / 4 : 500;
  float *a = calloc(n * n, sizeof *a), *x = calloc(n, sizeof *x), *y = calloc(n, sizeof *y);
  for (int i = 0; i < n; i++) a[i * n + i] = x[i] = 2;
  for (int pass = 0; pass < 20; pass++) multiply(n, y, a, x);
  printf("%g\n", y[n - 1]);
}

/* The cheapest way to bracket a chain of matrix products. */
#include "harness.h"
#include <limits.h>

KERNEL void bracket(int n, int cost[n][n], const int *size) {
  for (int i = 0; i < n; i++) cost[i][i] = 0;
  for (int length = 1; length < n; length++)
    for (int i = 0; i + length < n; i++) {
      int j = i + length;
      cost[i][j] = INT_MAX;
      for (int k = i; k < j; k++) {
        int offer = cost[i][k] + cost[k + 1][j] + size[i] * size[k + 1] * size[j + 1];
        if (offer < cost[i][j]) cost[i][j] = offer;
      }
    }
}

int main(int argc, char **argv) {
  int n = size_arg(argc, argv, 1, 1400);
  int *cost = ints((size_t)n * n, 1), *size = ints(n + 1, 50);
  for (int i = 0; i <= n; i++) size[i] += 2;
  while (timing()) bracket(n, (void *)cost, size);
  digest(cost, (size_t)n * n * sizeof *cost);
}

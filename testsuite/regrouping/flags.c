/* A sum and a difference that become neighbours must not both be computed for each. */
/* { dg-plugin "regrouping=force" } */
/* { dg-sets "avx512 avx2 o3" } */
#include "support.h"
#include <math.h>

enum { N = 300000 };
static double gain[N], loss[N]; /* { dg-transformed "regrouping" } */
static double income[N], cost[N];

KERNEL void fill(double start) {
  for (int i = 0; i < N; i++) gain[i] = income[i] = loss[i] = start, cost[i] = -start;
}

KERNEL void book(int n, const int *at) {
  for (int k = 0; k < n; k++) {
    gain[at[k]] += income[at[k]];
    loss[at[k]] -= cost[at[k]];
  }
}

KERNEL double total(int i) { return gain[i] + loss[i]; }

int main(void) {
  int *at = ints(1000, N);
  for (int is_infinite = 0; is_infinite < 2; is_infinite++) {
    fill(is_infinite ? INFINITY : 1);
    clear_status();
    book(1000, at);
    print_status();
    double sum = total(at[0]);
    digest_doubles(&sum, 1);
  }
}

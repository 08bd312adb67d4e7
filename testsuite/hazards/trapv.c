/* With -ftrapv an overflow still traps, and no other sum does. */
/* { dg-options "-ftrapv" } */
#include "support.h"
#include <limits.h>
#include <signal.h>
#include <stdio.h>
#include <unistd.h>

KERNEL void column_sums(int n, int *sum, const int *a) {
  for (int j = 0; j < n; j++)
    for (int i = 0; i < n; i++) sum[j] += a[i * n + j];
}

static void trapped(int signal) { _exit(0); }

int main(void) {
  enum { N = 40 };
  static int a[N * N], sum[N];
  for (int k = 0; k < N * N; k++) a[k] = k / N % 2 ? -INT_MAX : INT_MAX;
  column_sums(N, sum, a);
  digest(sum, sizeof sum);
  fflush(stdout);
  signal(SIGABRT, trapped);
  a[N + 3] = 1;
  column_sums(N, sum, a);
  return 1;
}

/* A unit-stride loop that computes on the arrays keeps them apart, whatever else would gain. */
#include "support.h"

enum { N = 300000 };
static float x[N], v[N]; /* { dg-refused "slow the unit-stride loop in drift" } */
/* { dg-no-remark "rewrites: regrouping" } */

KERNEL void drift(void) {
  for (int i = 0; i < N; i++) x[i] += v[i] + 1;
}
KERNEL void kick(int n, const int *at, float *out) {
  for (int k = 0; k < n; k++) out[k] = v[at[k]] += x[at[k]];
}

int main(void) {
  int n = opaque(10000);
  float *out = floats(n);
  drift();
  kick(n, ints(n, N), out);
  digest(out, n * sizeof *out);
}

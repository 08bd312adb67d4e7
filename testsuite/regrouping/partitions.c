/* A link in several partitions hides some users of the arrays; the remark says what to do. */
/* { dg-options "-flto=2 -flto-partition=max" } */
/* { dg-sources "parts/visitor.c" } */
/* { dg-remark "cannot regroup `first`.*-flto-partition=one" } */
/* { dg-stress-no-remark "rewrites: regrouping" } */
/* { dg-stress 1 } */
#include "support.h"

enum { N = 300000 };
float first[N], second[N];
void visit(int n, const int *at, float *out);

KERNEL void fill(void) {
  for (int i = 0; i < N; i++) first[i] = second[i] = i;
}

int main(void) {
  int n = opaque(20000);
  float *out = floats(n);
  fill();
  visit(n, ints(n, N), out);
  digest(out, n * sizeof *out);
}

/* Under -flto, global arrays that only the program's own files use. */
/* { dg-options "-flto -g" } */
/* { dg-sources "parts/visitor.c" } */
#include "support.h"

enum { N = 300000 };
float first[N] = {1, 2, 3}, second[N]; /* { dg-remark "first.*rewrites: regrouping" } */
void visit(int n, const int *at, float *out);

int main(void) {
  int n = opaque(20000), *at = ints(n, N);
  float *out = floats(n);
  at[0] = 1;
  for (int i = 0; i < N; i++) second[i] = i;
  visit(n, at, out);
  digest(out, n * sizeof *out);
}

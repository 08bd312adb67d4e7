/* Arrays of mixed types, used together at scattered places, are interleaved by default. */
/* { dg-sets "avx512 o2" } */
/* { dg-options "-g -fcompare-debug" } */
#include "support.h"

enum { N = 300000 };
static double weight[N]; /* { dg-transformed {weight, height, age, tag.* in 16 bytes.*rewrites: regrouping} } */
static float height[N];
static short age[N];
static signed char tag[N + 1];

KERNEL void fill(void) {
  for (int i = 0; i < N; i++) weight[i] = i * 0.5, height[i] = i % 97, age[i] = i, tag[i] = i;
}

KERNEL void visit(int n, const int *at, double *out) {
  for (int k = 0; k < n; k++) {
    int i = at[k];
    weight[i] += height[i];
    age[i] += tag[i]++;
    out[k] = weight[i] + age[i] + tag[i + 1];
  }
}

int main(void) {
  fill();
  /* The indices end at an unmapped page, so reading too far ahead is a fault. */
  for (int n = 0; n < 5000; n += n < 70 ? 1 : 1111) {
    int *at = before_fence(n * sizeof *at);
    double *out = doubles(n);
    fill_ints(at, n, 0, N - 1);
    visit(n, at, out);
    digest(out, n * sizeof *out);
  }
}

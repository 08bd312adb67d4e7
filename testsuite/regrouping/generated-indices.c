/* Indices from a random generator or a hash are foreseen; a chain of links is left dense. */
/* { dg-options "-ftrapv -g -fcompare-debug" } */
#include "support.h"
#include <stdio.h>

enum { N = 1 << 19 };
static unsigned hits[N], sums[N]; /* { dg-transformed "prefetched" } */
static int next[N];
static float value[N], weight[N]; /* { dg-transformed {\{value, weight\}} } */
static unsigned state = 1;

KERNEL unsigned at_random(int n) {
  unsigned total = 0;
  for (int k = 0; k < n; k++) {
    state ^= state << 13, state ^= state >> 17, state ^= state << 5;
    total += sums[state % N] += ++hits[state % N];
  }
  return total;
}
/* The counter would overflow if the loop went on a little longer. */
KERNEL unsigned hashed(int from) {
  unsigned total = 0;
  for (int k = from; k < 2147483647; k++)
    total += sums[k * 40503u % N] += ++hits[k * 40503u % N];
  return total;
}
KERNEL float chase(int n) {
  float total = 0;
  for (int i = 0; n--; i = next[i]) total += value[i] * weight[i];
  return total;
}

int main(void) {
  for (int i = 0; i < N; i++) next[i] = (i * 5u + 1) % N, value[i] = i, weight[i] = i % 3;
  for (int n = 0; n < 3000; n += 1 + n)
    printf("%u %u %a\n", at_random(n), hashed(2147483647 - n), chase(n));
}

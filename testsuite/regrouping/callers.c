/* What GCC has learnt about a callee's loads and stores must still hold for the new layout. */
#include "support.h"
#include <stdio.h>

enum { N = 64 };
static struct pair { int hot; double cold; } pairs[N]; /* { dg-stress-transformed "pairs.hot, left, right" } */
static int left[N], right[N];

static int bounce(int i, int depth);

/* Mutual recursion makes one of these be compiled while the other has only its early summary. */
__attribute__((noinline)) static int bump(int i, int depth) {
  pairs[i].hot++, left[i]++, right[i]--;
  int before = pairs[i].hot + left[i];
  int inner = depth ? bounce(i, depth - 1) : 0;
  return inner + 3 * (pairs[i].hot + left[i]) - before;
}
__attribute__((noinline)) static int bounce(int i, int depth) {
  pairs[i].hot += 2, left[i] += 5, right[i]++;
  int before = pairs[i].hot + right[i];
  int inner = bump(i, depth);
  return inner + 7 * (pairs[i].hot + right[i]) - before;
}
KERNEL double cool(int i) { return pairs[i].cold += i; }

int main(void) {
  for (int i = 0; i < N; i++)
    printf("%d %a\n", bounce(opaque(i), opaque(3)) + bump(opaque(i), opaque(1)), cool(i));
}

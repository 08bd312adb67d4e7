/* A prefetch reads no index that the loop would not. Every list ends at an unmapped page. */
/* { dg-sets "avx512 o2" } */
#include "support.h"
#include <setjmp.h>
#include <stdio.h>

enum { N = 400000 };
static int count[N], total[N]; /* { dg-transformed "prefetched" } */
static jmp_buf stop;

#define TOUCH(i) (total[i] += ++count[i])

KERNEL void backwards(int n, const int *at, int *out) {
  for (int k = n - 1; k >= 0; k--) *out += TOUCH(at[k]);
}
KERNEL void until_mark(int n, const int *at, int *out) {
  for (int k = 0; k < n && at[k] >= 0; k++) *out += TOUCH(at[k]);
}
KERNEL void only_the_first(int n, int first, const int *at, int *out) {
  for (int k = 0; k < n; k++)
    if (k < first) *out += TOUCH(at[k]);
}
KERNEL void leave_at(int k, int last) {
  if (k == last) longjmp(stop, 1);
}
KERNEL void until_jump(int n, int last, const int *at, int *out) {
  for (int k = 0; k < n; k++) *out += TOUCH(at[k]), leave_at(k, last);
}
KERNEL void mending_ahead(int n, int *at, int *out) {
  for (int k = 0; k + 1 < n; k++) at[k + 1] = (unsigned)at[k + 1] % 1000, *out += TOUCH(3 * at[k]);
}
KERNEL void jump_from(int n, const int *at, int *out) {
  if (!setjmp(stop)) until_jump(1000, n - 1, at, out);
}

int main(void) {
  for (int n = 1; n < 80; n++) {
    int *ending = before_fence(n * sizeof(int)), *starting = after_fence(n * sizeof(int));
    int sum = 0;
    fill_ints(ending, n, 0, N - 1);
    fill_ints(starting, n, 0, N - 1);
    backwards(n, starting, &sum);
    only_the_first(1000, n, ending, &sum);
    jump_from(n, ending, &sum);
    ending[n - 1] = -1;
    until_mark(1000, ending, &sum);
    fill_ints(ending, n, 0, 2000000000);
    ending[0] = 7;
    mending_ahead(n, ending, &sum);
    printf("%d\n", sum);
  }
}

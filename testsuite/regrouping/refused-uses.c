/* Each array has one use that hides accesses from the pass. The remark stands at that use. */
/* { dg-stress-no-remark "rewrites: regrouping" } */
/* { dg-stress 1 } */
#include "support.h"
#include <stdio.h>
#include <string.h>

enum { N = 64 };
static int partner[N], passed[N], stored[N], returned[N], as_bytes[N], punned[N], copied[N];
static int numbered[N], either[N], other[N], in_asm[N], in_table[N], half_cleared[N], touchy[N];
static struct { int a, b; } walked[N];
int *kept;
int *table[] = {in_table}; /* { dg-stress-refused "in_table.*initial value of `table`" } */

KERNEL int together(int i) {
  return partner[i]++ + passed[i]++ + stored[i]++ + returned[i]++ + as_bytes[i]++ + punned[i]++ +
         copied[i]++ + numbered[i]++ + either[i]++ + other[i]++ + in_asm[i]++ + in_table[i]++ +
         half_cleared[i]++ + touchy[i]++ + walked[i].a++;
}

KERNEL int *give(void) {
  return returned; /* { dg-stress-refused "returned.*address is returned" } */
}
KERNEL void choose(int i, int j) {
  (i & 1 ? either : other)[j] += 9; /* { dg-stress-refused "either.*to it or elsewhere" } */
}
KERNEL int hide(int i, void *out) {
  fill_ints(passed, N, 0, 9); /* { dg-stress-refused "passed to `fill_ints`" } */
  kept = stored; /* { dg-stress-refused "stored in memory" } */
  ((unsigned char *)as_bytes)[i] = 3; /* { dg-stress-refused "as_bytes.*whole elements" } */
  memcpy(out, copied, i); /* { dg-stress-refused "copied.*passed to `.*memcpy`" } */
  memset(half_cleared, 0, i); /* { dg-stress-refused "half_cleared.*memset" } */
  *(int *)opaque((long)&numbered[i]) += 2; /* { dg-stress-refused "converted to an integer" } */
  __asm__("" : "+m"(in_asm[i])); /* { dg-stress-refused "an asm statement" } */
  *(volatile int *)&touchy[i] = 1; /* { dg-stress-refused "volatile" } */
  (&walked[0].a)[i] += 4; /* { dg-stress-refused "walked.*whole elements" } */
  return ((char *)&punned[i])[1]; /* { dg-stress-refused "punned.*viewed as bytes" } */
}

int main(void) {
  char out[N];
  for (int i = 0; i < N; i++) {
    printf("%d\n", hide(i, out));
    choose(i, i);
    kept[i]++, give()[i]++, table[0][i]++;
    printf("%d\n", together(i));
  }
}

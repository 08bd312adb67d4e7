/* Pointers into an array become numbers of cells. */
/* { dg-options "-g -fcompare-debug" } */
/* { dg-stress-no-remark "missed.*regroup" } */
#include "support.h"
#include <stdio.h>
#include <string.h>

enum { N = 500 };
static int a[N]; /* { dg-stress-transformed "regrouping" } */
static long b[N];
static struct point { short x, y, z; } points[N]; /* { dg-stress-transformed "points.x" } */

KERNEL void fill(void) {
  long *q = b;
  for (int *p = a, *end = a + N; p < end;) *p = end - p, *q++ = 3L * *p++;
  short *flat = &points[0].x;
  for (int i = 0; i < N; i++) flat[3 * i] = i, flat[3 * i + 2] = -i;
}
KERNEL long before(unsigned long i, int back) {
  const int *p = a + i;
  const long *q = &b[i];
  return p[-1] + *(q - back) + (p + back)[-2] + (a + 1)[i - 2];
}
KERNEL long chosen(int which, int i) {
  int *p = which ? &a[3] : a + i;
  return ++*p + b[i] + a[i];
}
KERNEL long downwards(int n) {
  long sum = 0;
  for (const struct point *p = points + n; p-- > points;) sum = sum % 1000 * 3 + p->x;
  return sum + ((char *)&points[n].z - (char *)&points[2].y) + (&points[n].x < &points[7].z);
}
KERNEL void clear(void) {
  memset(a, 0, sizeof a);
  memset(points + 9, 0, 100 * sizeof *points);
  memset(&points[opaque(200)], 0, sizeof *points);
}

int main(void) {
  for (int round = 0; round < 2; round++) {
    round ? clear() : fill();
    for (int i = 5; i < N - 5; i += 7)
      printf("%ld %ld %ld\n", before(i, i % 4), chosen(i & 1, i), downwards(i));
  }
}

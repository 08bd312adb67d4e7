/* A run that ends in its first steps, or soon after, takes no checkpoint; a longer one goes on from
   where they left its counters, its pointers and its data. */
/* { dg-options "-Wl,--wrap=malloc" } */
/* { dg-sets "avx512 avx2 o2" } */
/* { dg-stress 0 } */
/* { dg-plugin "objective=memory" } */
#include "support.h"
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

KERNEL int relax(int first, int most, int n, double tolerance, double *a, double *next, double *time) {
  int t;
  double now = 0;
  for (t = first; t < most; t += 2) { /* { dg-transformed "speculation" } */
    double change = 0;
    for (int i = 1; i < n - 1; i++) {
      next[i] = (a[i - 1] + a[i] + a[i + 1]) / 4;
      change = fmax(change, fabs(next[i] - a[i]));
    }
    if (change < tolerance) break;
    double *other = a;
    a = next;
    next = other;
    now += 0.1;
  }
  *time = now;
  return t;
}

static volatile size_t largest_request;
void *__real_malloc(size_t);
void *__wrap_malloc(size_t size) {
  if (size > largest_request) largest_request = size;
  return __real_malloc(size);
}

int main(void) {
  enum { N = 400003 };
  double *a = doubles(N), *next = doubles(N), time;
  for (int k = 0; k < 32; k++) {
    fill_doubles(a, N);
    fill_doubles(next, N);
    a[0] = a[N - 1] = next[0] = next[N - 1] = 0;
    largest_request = 0;
    int steps = (relax(3, k == 31 ? 50 : 99, N, pow(0.75, k), a, next, &time) - 3) / 2 + 1;
    int has_checkpoint = largest_request > N * sizeof *a / 2;
#if defined __OPTIMIZE__ && (defined __x86_64__ || defined __aarch64__)
    if (has_checkpoint != (steps > 16 && k != 31)) return 1;
#endif
    printf("%d steps, to time %a\n", steps, time);
    digest_doubles(a + k, 1000);
    digest_doubles(next + N - 1000, 1000);
  }
}

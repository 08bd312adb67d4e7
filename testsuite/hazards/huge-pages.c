/* A large buffer asks for huge pages, inside itself only; a small one does not. */
/* { dg-options "-Wl,--wrap=malloc,--wrap=posix_madvise" } */
/* { dg-sets "avx512 avx2 o2" } */
/* { dg-stress 0 } */
/* { dg-plugin "objective=memory" } */
#include "support.h"
#include <assert.h>
#include <errno.h>
#include <math.h>
#include <stdio.h>

KERNEL int relax(int most, int n, double tolerance, double a[n][n], double next[n][n]) {
  int t;
  for (t = 0; t < most; t++) { /* { dg-transformed "speculation" } */
    double change = 0;
    for (int i = 1; i < n - 1; i++)
      for (int j = 1; j < n - 1; j++)
        next[i][j] = (a[i - 1][j] + a[i + 1][j] + a[i][j - 1] + a[i][j + 1]) / 4;
    for (int i = 1; i < n - 1; i++)
      for (int j = 1; j < n - 1; j++) {
        double d = fabs(next[i][j] - a[i][j]);
        if (d > change) change = d;
        a[i][j] = next[i][j];
      }
    if (change < tolerance) break;
  }
  return t;
}

enum { LARGE = 8 << 20 };
static char *volatile block;
static volatile size_t block_size;
static volatile int blocks, large_blocks, requests;
void *__real_malloc(size_t);

void *__wrap_malloc(size_t size) {
  large_blocks += size >= LARGE;
  blocks++;
  block_size = size;
  return block = __real_malloc(size);
}

/* As a kernel without huge pages answers. */
int __wrap_posix_madvise(char *start, size_t length, int advice) {
  assert(advice == 14 && (size_t)start % 4096 == 0 && length > block_size / 2);
  assert(start >= block && start + length <= block + block_size);
  requests++;
  return EINVAL;
}

int main(void) {
  for (int n = 900; n <= 1100; n += 200) {
    double *a = doubles(n * n), *next = doubles(n * n);
    blocks = large_blocks = requests = errno = 0;
    int steps = relax(34, n, 1e-9, (void *)a, (void *)next);
#if defined __OPTIMIZE__ && defined __x86_64__
    assert(blocks == 1 && requests == (n > 1000));
#endif
    printf("%d steps, errno %d, %d unadvised\n", steps, errno, large_blocks - requests);
    digest_doubles(a, n * n);
  }
}

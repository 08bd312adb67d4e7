/* No memory to be had, a small stack, and several threads in one function. */
/* { dg-options "-pthread -Wl,--wrap=malloc,--wrap=aligned_alloc,--wrap=free" } */
#include "support.h"
#include <errno.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>

KERNEL void product(int n, double *c, const double *a, const double *b) {
  for (int i = 0; i < n; i++) /* { dg-transformed "packing" } */
    for (int j = 0; j < n; j++)
      for (int k = 0; k < n; k++) c[i * n + j] += a[i * n + k] * b[k * n + j];
}

KERNEL void jacobi(int steps, int n, double a[n][n], double next[n][n]) {
  for (int t = 0; t < steps; t++) { /* { dg-transformed } */
    for (int i = 1; i < n - 1; i++)
      for (int j = 1; j < n - 1; j++)
        next[i][j] = (a[i - 1][j] + a[i + 1][j] + a[i][j - 1] + a[i][j + 1]) / 4;
    for (int i = 1; i < n - 1; i++)
      for (int j = 1; j < n - 1; j++) a[i][j] = next[i][j];
  }
}

static _Thread_local int grants_left = 1 << 30, held;
void *__real_malloc(size_t), *__real_aligned_alloc(size_t, size_t), __real_free(void *);

static int is_granted(void) {
  if (grants_left-- > 0) return ++held;
  errno = ENOMEM;
  return 0;
}

void *__wrap_malloc(size_t size) { return is_granted() ? __real_malloc(size) : NULL; }

void *__wrap_aligned_alloc(size_t alignment, size_t size) {
  return is_granted() ? __real_aligned_alloc(alignment, size) : NULL;
}

void __wrap_free(void *p) {
  held -= p != NULL;
  __real_free(p);
}

enum { N = 211, THREADS = 4 };

struct job {
  double *c, *a, *b;
  int grants, error, leaks;
};

static void *work(void *argument) {
  struct job *job = argument;
  errno = 0;
  grants_left = job->grants;
  product(N, job->c, job->a, job->b);
  grants_left = job->grants;
  jacobi(7, N, (void *)job->c, (void *)job->a);
  job->error = errno;
  job->leaks = held;
  return NULL;
}

int main(void) {
  pthread_attr_t small_stack;
  pthread_attr_init(&small_stack);
  pthread_attr_setstacksize(&small_stack, 64 * 1024);
  pthread_t threads[THREADS];
  struct job jobs[THREADS];
  int grants[THREADS] = {0, 1, 1000, 1000};
  for (int k = 0; k < THREADS; k++)
    jobs[k] = (struct job){doubles(N * N), doubles(N * N), doubles(N * N), grants[k]};
  for (int k = 0; k < THREADS; k++) pthread_create(&threads[k], &small_stack, work, &jobs[k]);
  for (int k = 0; k < THREADS; k++) {
    pthread_join(threads[k], NULL);
    printf("errno %d, leaks %d\n", jobs[k].error, jobs[k].leaks);
    digest_doubles(jobs[k].c, N * N);
  }
}

#include "support.h"
#include <errno.h>
#include <fenv.h>
#include <math.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>

long opaque(long value) { return value; }

static size_t page_size(void) { return (size_t)sysconf(_SC_PAGESIZE); }

static size_t whole_pages(size_t size) {
  return (size + page_size() - 1) / page_size() * page_size();
}

static char *page_of(void *p) { return (char *)p - (uintptr_t)p % page_size(); }

void *after_fence(size_t size) {
  char *fence = mmap(NULL, whole_pages(size) + 2 * page_size(), PROT_NONE,
                     MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (fence == MAP_FAILED ||
      (size && mprotect(fence + page_size(), whole_pages(size), PROT_READ | PROT_WRITE))) {
    perror("mmap");
    exit(2);
  }
  return fence + page_size();
}

void *before_fence(size_t size) { return (char *)after_fence(size) + whole_pages(size) - size; }

void make_read_only(void *fenced, size_t size) {
  mprotect(page_of(fenced), whole_pages(size), PROT_READ);
}

void free_fenced(void *fenced, size_t size) {
  munmap(page_of(fenced) - page_size(), whole_pages(size) + 2 * page_size());
}

void fill_ints(int *p, size_t n, int low, int high) {
  for (size_t i = 0; i < n; i++) {
    double fraction;
    fill_doubles(&fraction, 1);
    p[i] = (int)(low + (int64_t)(fraction * ((double)high - low + 1)));
  }
}

void digest_doubles(const double *p, size_t n) {
  double *copy = malloc(n * sizeof *p + 1);
  for (size_t i = 0; i < n; i++) copy[i] = isnan(p[i]) ? NAN : p[i];
  digest(copy, n * sizeof *p);
  free(copy);
}

void digest_floats(const float *p, size_t n) {
  float *copy = malloc(n * sizeof *p + 1);
  for (size_t i = 0; i < n; i++) copy[i] = isnan(p[i]) ? NAN : p[i];
  digest(copy, n * sizeof *p);
  free(copy);
}

void clear_status(void) {
  errno = 0;
  feclearexcept(FE_ALL_EXCEPT);
}

void print_status(void) {
  int error = errno, raised = fetestexcept(FE_ALL_EXCEPT);
  printf("errno %d\nflags%s%s%s%s%s\n", error, raised & FE_INVALID ? " invalid" : "",
         raised & FE_DIVBYZERO ? " zero-divide" : "", raised & FE_OVERFLOW ? " overflow" : "",
         raised & FE_UNDERFLOW ? " underflow" : "", raised & FE_INEXACT ? " inexact" : "");
}

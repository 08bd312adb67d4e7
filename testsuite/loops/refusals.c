/* Each refusal names its cause, at its place. */
/* { dg-do compile } */
#include <complex.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define SQUARE                                                                                     \
  for (int i = 0; i < n; i++)                                                                      \
    for (int j = 0; j < n; j++)

void prints(int n, double *c, const double *a) {
  for (int t = 0; t < n; t++) {
    printf("%d\n", t);          /* { dg-refused "calls printf" } */
    for (int i = 0; i < n; i++) /* { dg-transformed } */
      for (int j = 0; j < n; j++)
        for (int k = 0; k < n; k++) c[i * n + j] += a[i * n + k] * a[k * n + j];
  }
}

void is_volatile(int n, volatile int *port) {
  SQUARE port[j] = i; /* { dg-refused "port is volatile" } */
}

void is_atomic(int n, _Atomic int *count) {
  SQUARE count[j] += i; /* { dg-refused "atomic" } */
}

void has_asm(int n) {
  SQUARE __asm__ volatile("" ::: "memory"); /* { dg-refused "asm statement" } */
}

struct packed {
  unsigned low : 3, high : 5;
};

void has_bit_field(int n, struct packed *a) {
  SQUARE a[j].low = i; /* { dg-refused "a bit-field" } */
}

struct __attribute__((scalar_storage_order("big-endian"))) big {
  int word;
};

void is_reversed(int n, struct big *a) {
  SQUARE a[j].word += i; /* { dg-refused "storage order" } */
}

void is_wide(int n, long double *a) {
  SQUARE a[i] += a[j]; /* { dg-refused "long double" } */
}

void is_complex(int n, double complex *a) {
  SQUARE a[i] *= a[j]; /* { dg-refused "-fcx-fortran-rules" } */
}

void sets_errno(int n, double *y, const double *a) {
  SQUARE y[i] += log(a[j]); /* { dg-refused "-fno-math-errno" } */
}

void is_quadratic(int n, double *y, const double *a) {
  SQUARE y[i] += a[i * j]; /* { dg-refused "a has a subscript that multiplies counters" } */
}

void is_sparse(int n, double *y, const double *a, const int *start) {
  for (int i = 0; i < n; i++)
    for (int j = start[i]; j < start[i + 1]; j++) y[i] += a[j]; /* { dg-refused "depends on start" } */
}

void doubles_its_step(int n, double *a) {
  for (int step = 1; step < n; step *= 2)
    for (int i = step; i < n; i++) a[i] += a[i - step]; /* { dg-refused "depends on step" } */
}

struct node {
  struct node *next;
  double value;
};

void follows_links(int n, struct node *node) {
  for (int i = 0; i < n; i++, node = node->next) node->value = i; /* { dg-refused "pointer that depends on data" } */
}

void checks_data(int n, double *y, const double *a) {
  SQUARE {
    if (a[j] < 0) abort(); /* { dg-refused "only the data can show" } */
    y[i] += a[j];
  }
}

void shifts_rows(int n, double *a) {
  for (int i = 0; i < n; i++) memmove(a + i * n + 1, a + i * n, sizeof *a * (n - 1)); /* { dg-refused "memmove" } */
}

/* OpenMP's simd clauses. The data are whole numbers, so that their sums are exact in any order. */
/* { dg-options "-fopenmp" } */
/* { dg-sets "avx2 o2" } */
/* { dg-stress 3 } */
/* { dg-remark {optimized: .*register tile \d+x} 3 } */
#include "support.h"

KERNEL void reduced(int n, double *c, const double *a, const double *b) {
#pragma omp parallel for num_threads(3)
  for (int i = 0; i < n; i++)
    for (int j = 0; j < n; j++) {
      double sum = c[i * n + j];
#pragma omp simd reduction(+ : sum)
      for (int k = 0; k < n; k++) sum += a[i * n + k] * b[k * n + j];
      c[i * n + j] = sum;
    }
}

KERNEL void along_rows(int n, double *c, const double *a, const double *b) {
  for (int i = 0; i < n; i++) /* { dg-transformed "register-tiling" } */
    for (int j = 0; j < n; j++) {
      double sum = 0, last = 0;
#pragma omp simd reduction(+ : sum) lastprivate(last)
      for (int k = 0; k < n; k++) sum += last = a[i * n + k] * b[j * n + k];
      c[i * n + j] += sum + last;
    }
}

KERNEL void combined(int n, double *c, const double *a, const double *b) {
#pragma omp parallel for simd num_threads(2)
  for (int i = 0; i < n; i++)
    for (int k = 0; k < n; k++)
      for (int j = 0; j < n; j++) c[i * n + j] += a[i * n + k] * b[k * n + j];
}

/* GCC's vectors are as good as any. */
KERNEL double alone(int n, const double *a, const double *b) {
  double sum = 0;
#pragma omp simd reduction(+ : sum) /* { dg-unchanged } */
  for (int k = 0; k < n; k++) sum += a[k] * b[k];
  return sum;
}

static double *whole_numbers(int count) {
  double *numbers = doubles(count);
  for (int k = 0; k < count; k++) numbers[k] = (int)(numbers[k] * 9);
  return numbers;
}

int main(void) {
  for (int n = 1; n < 130; n += 1 + n / 2) {
    double *a = whole_numbers(n * n), *b = whole_numbers(n * n), *c = whole_numbers(n * n);
    reduced(n, c, a, b);
    along_rows(n, c, a, b);
    combined(n, c, a, b);
    c[0] += alone(n * n, a, b);
    digest(c, n * n * sizeof *c);
  }
}

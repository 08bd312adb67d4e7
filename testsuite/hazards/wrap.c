/* Counters and subscripts that wrap round, and bounds at the ends of their types. */
#include "support.h"
#include <limits.h>

KERNEL void byte_counter(unsigned char first, unsigned char last, float *y, const float *a) {
  for (int r = 0; r < 50; r++)
    for (unsigned char i = first; i != last; i++) y[r] += a[r * 256 + i];
}

KERNEL void byte_subscript(int n, float *y, const float *x, const float *w) {
  for (int i = 0; i < n; i++)
    for (int j = 0; j < n; j++) y[i] += x[(unsigned char)(i + j)] * w[j];
}

KERNEL void short_subscript(int n, int start, float *y, const float *x) {
  for (int i = 0; i < n; i++)
    for (int j = 0; j < n; j++) y[i] += x[(short)(start + i + j)];
}

KERNEL void unsigned_subscript(unsigned n, unsigned from, unsigned back, float *y, const float *x) {
  for (unsigned i = 0; i < n; i++) /* { dg-stress-transformed } */
    for (unsigned j = 0; j < n; j++) y[i] += x[from + i + j + back] * x[j];
}

KERNEL void int_window(int low, int high, float *c, const float *a) {
  for (int i = low; i < high; i++) /* { dg-stress-transformed } */
    for (int j = low; j < high; j++)
      for (int k = low; k < high; k++)
        c[(i - low) * 40 + (j - low)] += a[(i - low) * 40 + (k - low)] * a[(k - low) * 40 + (j - low)];
}

KERNEL void long_window(long low, long high, float *y, const float *x) {
  for (long i = low; i < high; i++)
    for (long j = low; j < high; j++) y[i - low] += x[(i - low) + (j - low)];
}

/* A single row, so any pitch is valid; the guard's own products must not overflow on it. */
KERNEL void huge_pitch(long rows, long n, long pitch, float *y, const float *a) {
  for (long j = 0; j < n; j++)
    for (long i = 0; i < rows; i++) y[i * pitch + j] += a[i * pitch + j];
}

int main(void) {
  float *x = floats(1 << 16), *y = floats(1600);
  byte_counter(3, 200, y, x);
  byte_counter(200, 100, y, x);
  byte_subscript(100, y, x, x);
  byte_subscript(200, y, x, x);
  short_subscript(60, 100, y, x + 32768);
  short_subscript(60, SHRT_MAX - 50, y, x + 32768);
  unsigned_subscript(70, 5, 2, y, x);
  unsigned_subscript(70, 5, -2u, y, x);
  unsigned_subscript(70, UINT_MAX - 30, 31, y, x);
  digest_floats(y, 1600);
  int_window(-3, 36, y, x);
  int_window(INT_MAX - 39, INT_MAX, y, x);
  int_window(INT_MIN, INT_MIN + 39, y, x);
  int_window(INT_MAX, INT_MIN, y, x);
  long_window(LONG_MAX - 70, LONG_MAX, y, x);
  long_window(LONG_MIN, LONG_MIN + 70, y, x);
  long_window(LONG_MAX, LONG_MIN, y, x);
  huge_pitch(1, 500, LONG_MAX, y + 1, y);
  huge_pitch(1, 500, LONG_MIN, y + 1, y);
  digest_floats(y, 1600);
}

/* Sums of narrow products at the ends of their ranges, whose lanes run along the sum. */
/* { dg-sets "avx512 o2" } */
/* { dg-stress 1 } */
/* { dg-options "-fwrapv" } */
#include "support.h"
#include <stdint.h>
#include <string.h>

#define PRODUCT(name, A, B, term)                                                                  \
  KERNEL void name(int m, int n, int32_t *y, const A *a, const B *b) {                             \
    for (long i = 0; i < m; i++)                                                                   \
      for (long j = 0; j < m; j++) {                                                               \
        int32_t sum = 0;                                                                           \
        for (long k = 0; k < n; k++) sum += term;                                                  \
        y[i * m + j] = sum;                                                                        \
      }                                                                                            \
  }
#define X a[i * n + k]
#define Y b[j * n + k]

PRODUCT(words, int16_t, int16_t, X * Y)             /* { dg-transformed "vectorisation" } */
PRODUCT(signed_bytes, int8_t, int8_t, X * Y)        /* { dg-transformed "vectorisation" } */
PRODUCT(unsigned_bytes, uint8_t, uint8_t, X * Y)    /* { dg-transformed "vectorisation" } */
PRODUCT(mixed_bytes, int8_t, uint8_t, X * Y)        /* { dg-transformed "vectorisation" } */
PRODUCT(bytes_by_words, uint8_t, int16_t, X * Y)    /* { dg-transformed "vectorisation" } */
PRODUCT(unsigned_words, uint16_t, int16_t, X * Y)
PRODUCT(wrapped, int16_t, int16_t, (int16_t)(X * Y))
PRODUCT(wrapped_bytes, uint8_t, uint8_t, (int16_t)(X * Y))
PRODUCT(squares, uint8_t, uint8_t, (X - Y) * (X - Y))
PRODUCT(plain_sum, uint8_t, uint8_t, X)

int main(void) {
  enum { M = 19, N = 331 };
  static const int sizes[] = {0, 1, 15, 64, 129, N};
  void *a = bytes(2 * M * N), *b = bytes(2 * M * N);
  int32_t y[M * M];
  for (int fill = 0; fill < 3; fill++) {
    for (int k = 0; fill && k < M * N; k++) ((uint16_t *)a)[k] = fill == 1 ? 0x8000 : 0xffff;
    if (fill) memcpy(b, a, 2 * M * N);
#define TRY(name)                                                                                  \
  for (int s = 0; s < 6; s++) name(M, sizes[s], y, a, b), digest(y, sizeof y);
    TRY(words) TRY(signed_bytes) TRY(unsigned_bytes) TRY(mixed_bytes) TRY(bytes_by_words)
    TRY(unsigned_words) TRY(wrapped) TRY(wrapped_bytes) TRY(squares) TRY(plain_sum)
  }
}

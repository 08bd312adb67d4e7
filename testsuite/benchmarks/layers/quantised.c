/* A dense layer on 8-bit numbers, summed in 32 bits and scaled back. */
#include "harness.h"
#include <stdint.h>

KERNEL void quantised(int n, uint8_t y[n][n], const uint8_t x[n][n], const int8_t weight[n][n]) {
  for (int b = 0; b < n; b++)
    for (int o = 0; o < n; o++) {
      int32_t sum = 0;
      for (int i = 0; i < n; i++) sum += x[b][i] * weight[i][o];
      sum = sum / 4096 + 128;
      y[b][o] = sum < 0 ? 0 : sum > 255 ? 255 : sum;
    }
}

int main(int argc, char **argv) {
  int n = size_arg(argc, argv, 1, 900);
  size_t cells = (size_t)n * n;
  void *x = bytes(cells), *weight = bytes(cells), *y = bytes(cells);
  while (timing()) quantised(n, y, x, weight);
  digest(y, cells);
}

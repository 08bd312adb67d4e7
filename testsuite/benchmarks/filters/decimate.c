/* A filter that keeps every second sample. */
#include "harness.h"

KERNEL void decimate(int n, int taps, float *out, const float *in, const float *weight) {
  for (int i = 0; i < n; i++) {
    float sum = 0;
    for (int j = 0; j < taps; j++) sum += in[2 * i + j] * weight[j];
    out[i] = sum;
  }
}

int main(int argc, char **argv) {
  int n = size_arg(argc, argv, 1, 2000000), taps = size_arg(argc, argv, 2, 301);
  float *in = floats(2 * n + taps), *weight = floats(taps), *out = floats(n);
  while (timing()) decimate(n, taps, out, in, weight);
  digest(out, n * sizeof *out);
}

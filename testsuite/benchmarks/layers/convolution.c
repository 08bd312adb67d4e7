/* A convolution layer, six loops deep, with channels outermost. */
#include "harness.h"

KERNEL void layer(int outputs, int inputs, int size, int k, float *out, const float *in,
                  const float *weight) {
  int padded = size + k - 1;
  for (int o = 0; o < outputs; o++)
    for (int y = 0; y < size; y++)
      for (int x = 0; x < size; x++)
        for (int c = 0; c < inputs; c++)
          for (int ky = 0; ky < k; ky++)
            for (int kx = 0; kx < k; kx++)
              out[(o * size + y) * size + x] += in[(c * padded + y + ky) * padded + x + kx] *
                                                weight[((o * inputs + c) * k + ky) * k + kx];
}

int main(int argc, char **argv) {
  int size = size_arg(argc, argv, 1, 56), channels = size_arg(argc, argv, 2, 128);
  int k = size_arg(argc, argv, 3, 3), padded = size + k - 1;
  size_t cells = (size_t)channels * size * size;
  float *in = floats((size_t)channels * padded * padded), *out = floats(cells);
  float *weight = floats((size_t)channels * channels * k * k);
  while (timing()) layer(channels, channels, size, k, out, in, weight);
  digest(out, cells * sizeof *out);
}

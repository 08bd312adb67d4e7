/* A dense layer whose weights are stored by output, with a bias and a rectifier. */
#include "harness.h"

KERNEL void dense(int batch, int inputs, int outputs, float *y, const float *x, const float *weight,
                  const float *bias) {
  for (int b = 0; b < batch; b++)
    for (int o = 0; o < outputs; o++) {
      const float *row = weight + o * inputs;
      float sum = bias[o];
      for (int i = 0; i < inputs; i++) sum += x[b * inputs + i] * row[i];
      y[b * outputs + o] = sum > 0 ? sum : 0;
    }
}

int main(int argc, char **argv) {
  int inputs = size_arg(argc, argv, 1, 1024), batch = size_arg(argc, argv, 2, 512);
  int outputs = inputs + inputs / 2;
  float *x = floats((size_t)batch * inputs), *weight = floats((size_t)outputs * inputs);
  float *bias = floats(outputs), *y = floats((size_t)batch * outputs);
  for (int o = 0; o < outputs; o++) bias[o] -= inputs / 4.0f;
  while (timing()) dense(batch, inputs, outputs, y, x, weight, bias);
  digest(y, (size_t)batch * outputs * sizeof *y);
}

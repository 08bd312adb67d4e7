// A separable blur: along the rows, then down the columns.
#include "harness.h"
#include <vector>

using Floats = std::vector<float>;

KERNEL void blur(int height, int width, Floats &out, Floats &rows, const Floats &in,
                 const Floats &weight) {
  const int taps = weight.size();
  for (int y = 0; y < height; ++y)
    for (int x = 0; x + taps <= width; ++x) {
      float sum = 0;
      for (int k = 0; k < taps; ++k) sum += weight[k] * in[y * width + x + k];
      rows[y * width + x] = sum;
    }
  for (int y = 0; y + taps <= height; ++y)
    for (int x = 0; x + taps <= width; ++x) {
      float sum = 0;
      for (int k = 0; k < taps; ++k) sum += weight[k] * rows[(y + k) * width + x];
      out[y * width + x] = sum;
    }
}

int main(int argc, char **argv) {
  int n = size_arg(argc, argv, 1, 3500);
  Floats in(size_t(n) * n), rows(in), out(in), weight(size_arg(argc, argv, 2, 25));
  fill_floats(in.data(), in.size());
  fill_floats(weight.data(), weight.size());
  while (timing()) blur(n, n, out, rows, in, weight);
  digest(out.data(), out.size() * sizeof(float));
}

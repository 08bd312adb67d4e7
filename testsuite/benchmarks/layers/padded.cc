// A 3x3 convolution layer with channels innermost, which tests for the image's border.
#include "harness.h"
#include <vector>

struct Tensor {
  int height, width, channels;
  std::vector<float> data;

  Tensor(int h, int w, int c) : height(h), width(w), channels(c), data(size_t(h) * w * c) {
    fill_floats(data.data(), data.size());
  }
  float &at(int y, int x, int c) { return data[(y * width + x) * channels + c]; }
  float at(int y, int x, int c) const { return data[(y * width + x) * channels + c]; }
};

KERNEL void layer(Tensor &out, const Tensor &in, const Tensor &weight) {
  for (int y = 0; y < out.height; y++)
    for (int x = 0; x < out.width; x++)
      for (int o = 0; o < out.channels; o++) {
        float sum = 0;
        for (int ky = 0; ky < 3; ky++)
          for (int kx = 0; kx < 3; kx++) {
            int iy = y + ky - 1, ix = x + kx - 1;
            if (iy < 0 || iy >= in.height || ix < 0 || ix >= in.width) continue;
            for (int c = 0; c < in.channels; c++)
              sum += in.at(iy, ix, c) * weight.at(o, ky * 3 + kx, c);
          }
        out.at(y, x, o) = sum;
      }
}

int main(int argc, char **argv) {
  int size = size_arg(argc, argv, 1, 64), channels = size_arg(argc, argv, 2, 128);
  Tensor in(size, size, channels), out(size, size, channels), weight(channels, 9, channels);
  while (timing()) layer(out, in, weight);
  digest(out.data.data(), out.data.size() * sizeof(float));
}

// A convolution layer as a class, with no padding. PLAIN has the stride as a constant.
#include "harness.h"
#include <vector>

#ifdef PLAIN
#define STRIDE 2
#else
#define STRIDE stride
#endif

struct Layer {
  int in_planes, out_planes, side, window, stride;
  std::vector<float> weights;
  int out_side() const { return (side - window) / stride + 1; }
  void forward(std::vector<float> &out, const std::vector<float> &in) const;
};

KERNEL void Layer::forward(std::vector<float> &out, const std::vector<float> &in) const {
  const int n = out_side();
  for (int o = 0; o < out_planes; o++)
    for (int p = 0; p < in_planes; p++)
      for (int y = 0; y < n; y++)
        for (int x = 0; x < n; x++)
          for (int u = 0; u < window; u++)
            for (int v = 0; v < window; v++)
              out[(o * n + y) * n + x] += in[(p * side + y * STRIDE + u) * side + x * STRIDE + v] *
                                          weights[((o * in_planes + p) * window + u) * window + v];
}

int main(int argc, char **argv) {
  Layer layer{48, 96, size_arg(argc, argv, 1, 131), 5, 2, {}};
  layer.weights.resize(layer.out_planes * layer.in_planes * layer.window * layer.window);
  std::vector<float> in(layer.in_planes * layer.side * layer.side), out(layer.out_planes * layer.out_side() * layer.out_side());
  fill_floats(in.data(), in.size());
  fill_floats(layer.weights.data(), layer.weights.size());
  start_clock();
  layer.forward(out, in);
  stop_clock();
  digest(out.data(), out.size() * sizeof(float));
}

// Grey-scale erosion: each pixel becomes the darkest of a square window.
#include "harness.h"
#include <algorithm>
#include <cstdint>

struct Image {
  uint8_t *pixels;
  int width, height;
  uint8_t &operator()(int x, int y) const { return pixels[y * width + x]; }
};

KERNEL void erode(Image out, Image in, int radius) {
  for (int y = radius; y < in.height - radius; y++)
    for (int x = radius; x < in.width - radius; x++) {
      uint8_t darkest = 255;
      for (int dy = -radius; dy <= radius; dy++)
        for (int dx = -radius; dx <= radius; dx++) darkest = std::min(darkest, in(x + dx, y + dy));
      out(x, y) = darkest;
    }
}

int main(int argc, char **argv) {
  int n = size_arg(argc, argv, 1, 3000), radius = size_arg(argc, argv, 2, 3);
  size_t pixels = size_t(n) * n;
  Image in{bytes(pixels), n, n}, out{bytes(pixels), n, n};
  while (timing()) erode(out, in, radius);
  digest(out.pixels, pixels);
}

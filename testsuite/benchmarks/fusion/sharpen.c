/* An unsharp mask in four stages. The second walks down the columns. */
#include "harness.h"

KERNEL void sharpen(int h, int w, float out[h][w], float in[h][w], float across[h][w],
                    float blurred[h][w]) {
  for (int y = 0; y < h; y++)
    for (int x = 1; x < w - 1; x++) across[y][x] = (in[y][x - 1] + in[y][x] + in[y][x + 1]) / 3;
  for (int x = 1; x < w - 1; x++)
    for (int y = 1; y < h - 1; y++)
      blurred[y][x] = (across[y - 1][x] + across[y][x] + across[y + 1][x]) / 3;
  for (int y = 1; y < h - 1; y++)
    for (int x = 1; x < w - 1; x++) out[y][x] = in[y][x] + 1.5f * (in[y][x] - blurred[y][x]);
  for (int y = 1; y < h - 1; y++)
    for (int x = 1; x < w - 1; x++) out[y][x] = out[y][x] < 0 ? 0 : out[y][x] > 1 ? 1 : out[y][x];
}

int main(int argc, char **argv) {
  int h = size_arg(argc, argv, 1, 3000), w = h * 4 / 3, repeats = size_arg(argc, argv, 2, 4);
  size_t pixels = (size_t)h * w;
  void *in = floats(pixels), *across = floats(pixels), *blurred = floats(pixels);
  void *out = floats(pixels);
  while (timing())
    for (int r = 0; r < repeats; r++) sharpen(h, w, out, in, across, blurred);
  digest(out, pixels * sizeof(float));
  digest(blurred, pixels * sizeof(float));
}

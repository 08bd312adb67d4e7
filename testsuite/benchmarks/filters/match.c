/* Template matching on interleaved RGB, by the sum of absolute differences. */
#include "harness.h"
#include <stdlib.h>

struct pixel {
  unsigned char r, g, b;
};

KERNEL void match(int n, int m, int *score, const struct pixel *image, const struct pixel *patch) {
  for (int y = 0; y <= n - m; y++)
    for (int x = 0; x <= n - m; x++) {
      int sum = 0;
      for (int v = 0; v < m; v++)
        for (int u = 0; u < m; u++) {
          const struct pixel *p = &image[(y + v) * n + x + u], *q = &patch[v * m + u];
          sum += abs(p->r - q->r) + abs(p->g - q->g) + abs(p->b - q->b);
        }
      score[y * n + x] = sum;
    }
}

int main(int argc, char **argv) {
  int n = size_arg(argc, argv, 1, 1400), m = size_arg(argc, argv, 2, 12);
  size_t pixels = (size_t)n * n;
  void *image = bytes(3 * pixels), *patch = bytes(3 * m * m);
  int *score = ints(pixels, 1);
  while (timing()) match(n, m, score, image, patch);
  digest(score, pixels * sizeof *score);
}

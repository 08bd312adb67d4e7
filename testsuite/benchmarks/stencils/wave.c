/* The wave equation on three buffers that rotate. */
#include "harness.h"

KERNEL void wave(int steps, int n, float *before, float *now, float *next, const float *speed) {
  for (int t = 0; t < steps; t++) {
    for (int i = 1; i < n - 1; i++)
      for (int j = 1; j < n - 1; j++) {
        int p = i * n + j;
        float curvature = now[p - n] + now[p + n] + now[p - 1] + now[p + 1] - 4 * now[p];
        next[p] = 2 * now[p] - before[p] + 0.25f * speed[p] * curvature;
      }
    float *oldest = before;
    before = now;
    now = next;
    next = oldest;
  }
}

int main(int argc, char **argv) {
  int n = size_arg(argc, argv, 1, 3500), steps = size_arg(argc, argv, 2, 61);
  size_t cells = (size_t)n * n;
  float *a = floats(cells), *b = floats(cells), *c = floats(cells), *speed = floats(cells);
  while (timing()) wave(steps, n, a, b, c, speed);
  digest(a, cells * sizeof *a);
  digest(b, cells * sizeof *b);
  digest(c, cells * sizeof *c);
}

/* Two products in a row, with an element-wise stage after each. */
#include "harness.h"

static void product(int n, float *c, const float *a, const float *b) {
  for (int i = 0; i < n; i++)
    for (int j = 0; j < n; j++) {
      c[i * n + j] = 0;
      for (int k = 0; k < n; k++) c[i * n + j] += a[i * n + k] * b[k * n + j];
    }
}

KERNEL void chain(int n, float *out, float *hidden, const float *x, const float *first,
                  const float *second) {
  product(n, hidden, x, first);
  for (int i = 0; i < n; i++)
    for (int j = 0; j < n; j++) hidden[i * n + j] = hidden[i * n + j] / n - 0.25f;
  product(n, out, hidden, second);
  for (int i = 0; i < n; i++)
    for (int j = 0; j < n; j++) out[i * n + j] += x[i * n + j];
}

int main(int argc, char **argv) {
  int n = size_arg(argc, argv, 1, 700);
  size_t cells = (size_t)n * n;
  float *x = floats(cells), *first = floats(cells), *second = floats(cells);
  float *hidden = floats(cells), *out = floats(cells);
  while (timing()) chain(n, out, hidden, x, first, second);
  digest(out, cells * sizeof *out);
}

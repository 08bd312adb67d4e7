/* Loops that their author has already blocked, and which count the blocks. */
#include "harness.h"

#define MIN(a, b) ((a) < (b) ? (a) : (b))

KERNEL void product(int n, int block, float *c, const float *a, const float *b) {
#ifdef PLAIN
  for (int i = 0; i < n; i++)
    for (int k = 0; k < n; k++)
      for (int j = 0; j < n; j++) c[i * n + j] += a[i * n + k] * b[k * n + j];
#else
  const int blocks = (n + block - 1) / block;
  for (int ib = 0; ib < blocks; ib++)
    for (int kb = 0; kb < blocks; kb++)
      for (int i = ib * block; i < MIN((ib + 1) * block, n); i++)
        for (int k = kb * block; k < MIN((kb + 1) * block, n); k++)
          for (int j = 0; j < n; j++) c[i * n + j] += a[i * n + k] * b[k * n + j];
#endif
}

int main(int argc, char **argv) {
  int n = size_arg(argc, argv, 1, 1500), block = size_arg(argc, argv, 2, 48);
  size_t cells = (size_t)n * n;
  float *a = floats(cells), *b = floats(cells), *c = floats(cells);
  start_clock();
  product(n, block, c, a, b);
  stop_clock();
  digest(c, cells * sizeof *c);
}

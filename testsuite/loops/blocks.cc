// Loops that their author has blocked, by sizes that are known only at run time.
// { dg-sets "avx2 o2" }
// { dg-stress 3 }
#include "support.h"
#include <algorithm>

KERNEL void product(int n, int rows, int depth, double *c, const double *a, const double *b) {
  for (int i0 = 0; i0 < n; i0 += rows) // { dg-transformed "register-tiling" }
    for (int k0 = 0; k0 < n; k0 += depth)
      for (int j0 = 0; j0 < n; j0 += rows)
        for (int i = i0; i < std::min(i0 + rows, n); i++)
          for (int k = k0; k < std::min(k0 + depth, n); k++)
            for (int j = j0; j < std::min(j0 + rows, n); j++) c[i * n + j] += a[i * n + k] * b[k * n + j];
}

// Without `min`, the last block passes the end unless the size divides it.
KERNEL void whole_blocks(int n, int size, double *c, const double *a, const double *b) {
  for (int j0 = 0; j0 < n; j0 += size) // { dg-transformed "register-tiling" }
    for (int i = 0; i < n; i++)
      for (int k = 0; k < n; k++)
        for (int j = 0; j < size; j++) c[i * 2 * n + j0 + j] += a[i * n + k] * b[k * 2 * n + j0 + j];
}

// Each block has a sum of its own, so the size shows in the last bits.
KERNEL void partial_sums(int n, int size, double *c, const double *a, const double *b) {
  for (int k0 = 0; k0 < n; k0 += size) // { dg-refused "steps by a variable" }
    for (int i = 0; i < n; i++)
      for (int j = 0; j < n; j++) {
        double sum = 0;
        for (int k = k0; k < std::min(k0 + size, n); k++) sum += a[i * n + k] * b[k * n + j];
        c[i * n + j] += sum;
      }
}

// A cell at the end of a block reads its neighbour before the next block has set it.
KERNEL void skewed(int n, int size, double *a) {
  for (int j0 = 0; j0 < n - 1; j0 += size) // { dg-refused "size of its blocks may change the results" }
    for (int i = 1; i < n; i++)
      for (int j = j0; j < std::min(j0 + size, n - 1); j++) a[i * n + j] += 0.5 * a[(i - 1) * n + j + 1];
}

// The bound is in memory for std::min, and in a register for everything else.
KERNEL void bound_in_memory(int wanted, int size, double *b, double *a) {
  int n = opaque(wanted);
  digest(&n, sizeof n);
  if (n > 1000) return;
  for (int i0 = 0; i0 < n; i0 += size) // { dg-transformed "vectorisation" }
    for (int j0 = 0; j0 < n; j0 += size)
      for (int i = i0; i < std::min(n, i0 + size); i++)
        for (int j = j0; j < std::min(n, j0 + size); j++) b[i * n + j] += a[j * n + i]++;
}

int main() {
  for (int n : {0, 1, 7, 48, 101})
    for (int size : {1, 5, 16, 200}) {
      int cells = 2 * n * n + 200;
      double *a = doubles(cells), *b = doubles(cells), *c = doubles(cells);
      product(n, size, size + 3, c, a, b);
      whole_blocks(n, size, c, a, b);
      partial_sums(n, size, c, a, b);
      skewed(n, size, c);
      bound_in_memory(n, size, c, a);
      digest(c, cells * sizeof *c);
    }
}

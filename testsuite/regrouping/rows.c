/* Short rows at scattered places are interleaved by row, whether declared as rows or flat. */
#include "support.h"

enum { N = 100000 };
static float position[N][3], velocity[N][3], mass[N]; /* { dg-transformed {position\[3\], velocity\[3\], mass} } */
static float flat_a[2 * N], flat_b[2 * N], scale[N]; /* { dg-transformed {flat_a\[2\], flat_b\[2\], scale} } */

KERNEL void fill(void) {
  float *cell = &position[0][0];
  for (int i = 0; i < 3 * N; i++) cell[i] = i;
  for (int i = 0; i < N; i++) mass[i] = velocity[i][i % 3] = i % 13;
  for (int i = 0; i < 2 * N; i++) flat_a[i] = i, flat_b[i] = i % 7;
}

KERNEL void move(int n, const int *at, float *out) {
  for (int k = 0; k < n; k++)
    for (int d = 0; d < 3; d++) out[k] += position[at[k]][d] += velocity[at[k]][d] * mass[at[k]];
}

KERNEL void move_flat(int n, const int *at, float *out) {
  for (int k = 0; k < n; k++) {
    int i = at[k];
    flat_a[2 * i] += flat_b[2 * i + 1] * scale[i]++;
    out[k] += flat_a[2 * i + 1] += flat_a[2 * i] * flat_b[2 * i];
  }
}

int main(void) {
  int n = opaque(50000), *at = ints(n, N);
  float *out = floats(n);
  fill();
  move(n, at, out);
  move_flat(n, at, out);
  digest(out, n * sizeof *out);
}

/* Strides that are only known at run time, counters that / and % decode, and a switch. */
/* { dg-sets "avx2 o2" } */
/* { dg-stress 3 } */
#include "support.h"

struct layer {
  int planes, side, window, stride, padding;
};

KERNEL void convolve(const struct layer *l, int out_side, float *out, const float *in,
                     const float *weights) {
  for (int o = 0; o < l->planes; o++) /* { dg-transformed "for a stride of 2" } */
    for (int y = 0; y < out_side; y++)
      for (int x = 0; x < out_side; x++) {
        float sum = 0;
        for (int p = 0; p < l->planes; p++)
          for (int u = 0; u < l->window; u++)
            for (int v = 0; v < l->window; v++) {
              int row = y * l->stride + u - l->padding, column = x * l->stride + v - l->padding;
              if (row >= 0 && row < l->side && column >= 0 && column < l->side)
                sum += in[(p * l->side + row) * l->side + column] *
                       weights[((o * l->planes + p) * l->window + u) * l->window + v];
            }
        out[(o * out_side + y) * out_side + x] = sum;
      }
}

KERNEL void pool(int side, int out_side, int window, int stride, float *out, const float *in) {
  for (int y = 0; y < out_side; y++) /* { dg-stress-transformed "for a stride of 2" } */
    for (int x = 0; x < out_side; x++) {
      float sum = 0;
      for (int u = 0; u < window; u++)
        for (int v = 0; v < window; v++) sum += in[(y * stride + u) * side + x * stride + v];
      out[y * out_side + x] = sum;
    }
}

KERNEL void to_columns(const struct layer *l, int out_side, float *columns, const float *in) {
  for (int c = 0; c < l->planes * l->window * l->window; c++) { /* { dg-transformed "vectorisation" } */
    int v = c % l->window, u = c / l->window % l->window, plane = c / l->window / l->window;
    for (int y = 0; y < out_side; y++)
      for (int x = 0; x < out_side; x++) {
        int row = y * l->stride + u - l->padding, column = x * l->stride + v - l->padding;
        int is_inside = row >= 0 && row < l->side && column >= 0 && column < l->side;
        columns[(c * out_side + y) * out_side + x] =
            is_inside ? in[(plane * l->side + row) * l->side + column] : 0;
      }
  }
}

KERNEL void flat_product(int first, int end, int n, float *c, const float *a, const float *b) {
  for (int at = first; at < end; at++) { /* { dg-transformed "register-tiling" } */
    int i = at / n, j = at % n;
    float sum = 0;
    for (int k = 0; k < n; k++) sum += a[i * n + k] * b[k * n + j];
    c[at] = sum;
  }
}

KERNEL long flat_planes(size_t planes, size_t rows, size_t columns, float *out, const float *in) {
  long taken = 0;
  for (size_t at = 0; at < planes * rows * columns; at++, taken += 3) { /* { dg-stress-transformed } */
    size_t plane = at / (rows * columns), rest = at % (rows * columns);
    out[(rest % columns * rows + rest / columns) * planes + plane] = in[at] + (float)taken;
  }
  return taken;
}

KERNEL void enlarge(int side, int scale, float *out, const float *in) {
  for (int y = 0; y < side * scale; y++) /* { dg-stress-transformed } */
    for (int x = 0; x < side * scale; x++)
      out[y * side * scale + x] += in[y / scale * side + x / scale];
}

KERNEL void by_constants(int n, float *out, const float *weights) {
  for (int at = 0; at < n; at++) /* { dg-stress-transformed } */
    out[at] = weights[at % 7] * weights[at / 7];
}

KERNEL void activated(int n, int kind, float *c, const float *a, const float *b) {
  for (int i = 0; i < n; i++) /* { dg-transformed "register-tiling" } */
    for (int j = 0; j < n; j++) {
      float sum = -0.25f * n;
      for (int k = 0; k < n; k++) sum += a[i * n + k] * b[k * n + j];
      switch (kind) {
      case 0: sum = sum > 0 ? sum : 0; break;
      case 2:
      case 7: sum *= sum; /* falls through */
      case 3 ... 5: sum -= 1; break;
      case 9: __builtin_abort();
      default: break;
      }
      c[i * n + j] = sum;
    }
}

KERNEL void by_data(int n, float *out, const int *kinds) {
  for (int i = 0; i < n; i++) /* { dg-stress-transformed } */
    switch (kinds[i]) {
    case 0: continue;
    case 1: out[i] *= 3; break;
    case 2: out[i] += 2; break;
    case 4: out[i] = -out[i]; break;
    default: out[i] -= i;
    }
}

int main(void) {
  enum { MOST = 1 << 17 };
  float *out = floats(MOST), *in = floats(MOST), *weights = floats(MOST);
  for (int side = 5; side < 45; side += 13)
    for (int stride = 1; stride <= 3; stride++)
      for (int window = 1; window <= 4; window++) {
        struct layer l = {5, side, window, stride, window / 2};
        int out_side = (side + 2 * l.padding - window) / stride + 1;
        convolve(&l, out_side, out, in, weights);
        digest(out, MOST / 8 * sizeof *out);
        l.planes = 3;
        to_columns(&l, out_side, out, in);
        digest(out, MOST * sizeof *out);
        pool(side, (side - window) / stride + 1, window, stride, out, in);
        enlarge(side, window, out + side * side, in);
        digest(out, MOST / 4 * sizeof *out);
      }
  for (int n = 1; n < 70; n += 1 + n / 2) {
    const int ranges[][2] = {{0, n * n}, {n, 3 * n}, {1, n + 1}, {0, n * n - 1}, {2 * n, n}};
    for (int range = 0; range < 5; range++) {
      flat_product(ranges[range][0], ranges[range][1], n, out, in + range, weights);
      digest(out, (n + 3) * n * sizeof *out);
    }
    digest(out + flat_planes(3, n, n + 1, out, in) / 9, 2 * n * n * sizeof *out);
    by_constants(n * 7 + n % 3, out, weights);
    by_data(n * 5, out, ints(n * 5, 6));
    digest(out, n * 8 * sizeof *out);
    for (int kind = -1; kind < 9; kind++) {
      activated(n, kind, out, in, weights);
      digest(out, n * n * sizeof *out);
    }
  }
}

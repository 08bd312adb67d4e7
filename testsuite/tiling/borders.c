/* Windows that the borders cut off, clamp or mirror, on images that may be smaller than the window. */
#include "support.h"

#define MIN(a, b) ((a) < (b) ? (a) : (b))
#define MAX(a, b) ((a) > (b) ? (a) : (b))

KERNEL void padded(int h, int w, float out[h][w], float in[h][w], float mask[3][3]) {
  for (int y = 0; y < h; y++) /* { dg-transformed "peeling.*vectorisation" } */
    for (int x = 0; x < w; x++) {
      float sum = 0;
      for (int dy = -1; dy <= 1; dy++)
        for (int dx = -1; dx <= 1; dx++)
          if (y + dy >= 0 && y + dy < h && x + dx >= 0 && x + dx < w)
            sum += in[y + dy][x + dx] * mask[dy + 1][dx + 1];
      out[y][x] = sum;
    }
}

KERNEL void clamped(int h, int w, int r, float *out, const float *in) {
  for (int y = 0; y < h; y++) /* { dg-transformed "splitting.*vectorisation" } */
    for (int x = 0; x < w; x++) {
      float sum = 0;
      for (int dy = -r; dy <= r; dy++)
        for (int dx = -r; dx <= r; dx++)
          sum += in[MIN(MAX(y + dy, 0), h - 1) * w + MIN(MAX(x + dx, 0), w - 1)];
      out[y * w + x] = sum;
    }
}

KERNEL void cut_off(int h, int w, int r, float *out, const float *in) {
  for (int y = 0; y < h; y++) /* { dg-transformed "splitting.*vectorisation" } */
    for (int x = 0; x < w; x++) {
      float sum = 0;
      for (int v = MAX(y - r, 0); v <= MIN(y + r, h - 1); v++)
        for (int u = MAX(x - r, 0); u <= MIN(x + r, w - 1); u++) sum += in[v * w + u];
      out[y * w + x] = sum;
    }
}

int main(void) {
  float *mask = floats(9);
  for (int h = 1; h < 400; h = h * 3 + 1)
    for (int w = 1; w < 400; w = w * 3 + 2) {
      float *in = before_fence(h * w * sizeof *in), *out = floats(h * w);
      fill_floats(in, h * w);
      padded(h, w, (void *)out, (void *)in, (void *)mask);
      digest_floats(out, h * w);
      for (int r = 0; r <= 4; r += 2) {
        clamped(h, w, r, out, in);
        digest_floats(out, h * w);
        cut_off(h, w, r, out, in);
        digest_floats(out, h * w);
      }
    }
}

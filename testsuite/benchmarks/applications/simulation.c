/* A time loop over a structure, with a helper that swaps its buffers and a countdown to each report.
   PLAIN runs the steps between two reports as one call. */
#include "harness.h"
#include <stdio.h>

struct plate {
  int rows, columns;
  float rate, *now, *next;
};

void conduct(struct plate *p) {
  const int w = p->columns;
  const float rate = p->rate;
  for (int i = 1; i < p->rows - 1; i++)
    for (int j = 1; j < w - 1; j++)
      p->next[i * w + j] = p->now[i * w + j] + rate * (p->now[(i - 1) * w + j] + p->now[(i + 1) * w + j] +
                                                       p->now[i * w + j - 1] + p->now[i * w + j + 1] - 4 * p->now[i * w + j]);
}

void exchange(struct plate *p) {
  float *kept = p->now;
  p->now = p->next;
  p->next = kept;
}

KERNEL void report(int step, const struct plate *p) { printf("%d %a\n", step, p->now[p->rows / 2 * p->columns + 7]); }

#ifdef PLAIN
KERNEL void advance(int steps, int n, int w, float rate, float *now, float *next) {
  for (int t = 0; t < steps; t++) {
    for (int i = 1; i < n - 1; i++)
      for (int j = 1; j < w - 1; j++)
        next[i * w + j] = now[i * w + j] + rate * (now[(i - 1) * w + j] + now[(i + 1) * w + j] + now[i * w + j - 1] +
                                                   now[i * w + j + 1] - 4 * now[i * w + j]);
    float *kept = now;
    now = next;
    next = kept;
  }
}
#endif

KERNEL void simulate(struct plate *p, int steps, int interval) {
#ifdef PLAIN
  for (int step = interval; step <= steps; step += interval) {
    advance(interval, p->rows, p->columns, p->rate, p->now, p->next);
    if (interval % 2) exchange(p);
    report(step, p);
  }
#else
  for (int step = 1, left = interval; step <= steps; step++) {
    conduct(p);
    exchange(p);
    if (--left > 0) continue;
    report(step, p);
    left = interval;
  }
#endif
}

int main(int argc, char **argv) {
  int n = size_arg(argc, argv, 1, 3500), steps = size_arg(argc, argv, 2, 150);
  size_t cells = (size_t)n * n;
  struct plate p = {n, n, 0.2f, floats(cells), floats(cells)};
  start_clock();
  simulate(&p, steps, size_arg(argc, argv, 3, 50));
  stop_clock();
  digest(p.now, cells * sizeof *p.now);
}

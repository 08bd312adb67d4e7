/* The steps between two calls are a time tile. Each call sees memory as the original left it, and
   may change anything. */
/* { dg-sets "avx2 o2" } */
/* { dg-stress 3 } */
#include "support.h"

#include <stdio.h>

#define SWEEP(to, from)                                                                            \
  for (int i = 1; i < n - 1; i++)                                                                  \
    for (int j = 1; j < n - 1; j++)                                                                \
  to[i * n + j] = 0.25 * (from[i * n + j - 1] + from[i * n + j + 1] + from[(i - 1) * n + j] +      \
                          from[(i + 1) * n + j])
#define SWAP(a, b)                                                                                 \
  double *kept = a;                                                                                \
  a = b, b = kept

KERNEL void report(int step, int n, double *grid) {
  printf("%d ", step);
  digest(grid, n * n * sizeof *grid);
  grid[n * n / 2] += 1;
}

KERNEL void every_so_often(int n, int steps, int interval, double *a, double *b) {
  for (int t = 1; t <= steps; t++) { /* { dg-transformed "time-tiling" } */
    SWEEP(b, a);
    SWAP(a, b);
    if (t % interval == 0) report(t, n, a);
  }
}

KERNEL void before_the_step(int n, int steps, double *a, double *b) {
  for (int t = 0; t < steps; t++) { /* { dg-transformed "time-tiling" } */
    if (t % 10 == 0 || t == steps - 1) report(t, n, a);
    SWEEP(b, a);
    if (t == 1) report(-1, n, b);
    SWEEP(a, b);
  }
}

KERNEL void countdown(int n, int steps, int interval, double *a, double *b) {
  int left = interval;
  while (steps-- > 0) { /* { dg-transformed "time-tiling" } */
    SWEEP(b, a);
    SWAP(a, b);
    if (--left == 0) {
      report(steps, n, a);
      left = ++interval;
    }
  }
}

KERNEL void by_the_clock(int n, double end, double dt, double *a, double *b) {
  double next_frame = 0;
  for (double time = 0; time < end; time += dt) { /* { dg-transformed "time-tiling" } */
    SWEEP(b, a);
    SWAP(a, b);
    if (time >= next_frame) {
      report(time * 100, n, a);
      next_frame += 1.1;
    }
  }
}

KERNEL void by_parity(int n, int steps, int interval, double *grids[2]) {
  for (int t = 0; t < steps; t++) { /* { dg-transformed "time-tiling" } */
    SWEEP(grids[(t + 1) % 2], grids[t % 2]);
    if (t % interval == 0) report(t, n, grids[0]);
  }
}

KERNEL void by_index(int n, int steps, int interval, double *grids[2]) {
  int now = 0;
  for (int t = 0; t < steps; t++) { /* { dg-transformed "time-tiling" } */
    SWEEP(grids[1 - now], grids[now]);
    now = 1 - now;
    if ((t + 1) % interval == 0) report(t, n, grids[now]);
  }
}

KERNEL void written_in_place(int n, int steps, double *a, double *b) {
  for (int t = 0; t < steps; t++) { /* { dg-transformed "time-tiling" } */
    SWEEP(b, a);
    SWEEP(a, b);
    if ((t & 15) == 15)
      for (int i = 0; i < n; i += 9) printf("%a\n", a[i * n + i]);
  }
}

KERNEL int until_converged(int n, double tolerance, double *a, double *b) {
  int t = 0;
  for (double change = 1e9; change > tolerance && t < 150; t++) { /* { dg-transformed "speculation" only=avx512,avx2 } */
    change = 0;
    SWEEP(b, a);
    for (int i = 1; i < n - 1; i++)
      for (int j = 1; j < n - 1; j++) {
        change = __builtin_fmax(change, __builtin_fabs(b[i * n + j] - a[i * n + j]));
        a[i * n + j] = b[i * n + j];
      }
    if (t % 40 == 0) printf("%d %a\n", t, change);
  }
  return t;
}

KERNEL int tested_now_and_then(int n, double tolerance, double *a, double *b) {
  int t = 0;
  for (; t < 150; t++) { /* { dg-transformed "time-tiling" } */
    SWEEP(b, a);
    SWAP(a, b);
    if (t % 20 == 19) {
      double sum = 0;
      for (int i = 0; i < n * n; i++) sum += (a[i] - b[i]) * (a[i] - b[i]);
      if (sum < tolerance) break;
    }
  }
  return t;
}

/* The call moves the fields, shrinks the grid, and changes its own interval and the last step. */
struct run {
  int n, step, last, interval;
  double *now, *next;
};

KERNEL void meddle(struct run *run) {
  report(run->step, run->n, run->now);
  run->next = doubles(run->n * run->n);
  run->n -= run->n > 3;
  run->interval += 3;
  run->last -= 1;
  run->step += 2;
}

KERNEL void all_in_memory(struct run *run) {
  for (run->step = 0; run->step < run->last; run->step++) { /* { dg-transformed "time-tiling" } */
    int n = run->n;
    SWEEP(run->next, run->now);
    SWAP(run->now, run->next);
    if (run->step % run->interval == 0) meddle(run);
  }
}

KERNEL void with_progress(int n, double *c, const double *a, const double *b) {
  for (int i = 0; i < n; i++) { /* { dg-transformed "register-tiling" } */
    if (i % 50 == 0) report(i, n, c);
    for (int j = 0; j < n; j++)
      for (int k = 0; k < n; k++) c[i * n + j] += a[i * n + k] * b[k * n + j];
  }
}

KERNEL void barriers(int n, int steps, double *a, double *b) {
  for (int t = 0; t < steps; t++) { /* { dg-unchanged } */
    SWEEP(b, a);
    report(t, n, b); /* { dg-refused "calls report" } */
  }
  for (int t = 0; t < steps; t++) { /* { dg-unchanged } */
    SWEEP(a, b);
    if (a[n] > 0.5) report(t, n, a); /* { dg-refused "calls report where a says so" } */
    SWEEP(b, a);
  }
}

int main(void) {
  for (int n = 2; n < 70; n += 1 + n) {
    double *a = doubles(n * n), *b = doubles(n * n), *grids[2] = {a, b};
    for (int interval = 1; interval < 30; interval += 1 + interval / 2) {
      every_so_often(n, 60, interval, a, b);
      countdown(n, 45, interval, a, b);
      by_parity(n, 40, interval, grids);
      by_index(n, 41, interval, grids);
      struct run run = {n, 0, 70, interval, a, b};
      all_in_memory(&run);
      report(run.step, run.n, run.now);
    }
    every_so_often(n, 9000, 5000, a, b);
    every_so_often(n, 30, 10, a, a);
    before_the_step(n, 35, a, b);
    by_the_clock(n, 4, 0.1, a, b);
    written_in_place(n, 40, a, b);
    for (double tolerance = 0.1; tolerance > 1e-5; tolerance /= 7) {
      report(until_converged(n, tolerance, doubles(n * n), b), n, b);
      report(tested_now_and_then(n, tolerance, doubles(n * n), b), n, b);
    }
    with_progress(n, a, b, doubles(n * n));
    barriers(n, 3, a, b);
    report(0, n, a);
  }
}

/* Buffers that change roles, and time loops that data ends. */
/* { dg-stress 2 } */
#include "support.h"
#include <math.h>
#include <stdio.h>
#include <string.h>

KERNEL double *rotated(int steps, int n, double *past, double *now, double *next) {
  for (int t = 0; t < steps; t++) { /* { dg-stress-transformed } */
    for (int i = 1; i < n - 1; i++) next[i] = now[i - 1] + now[i + 1] - past[i];
    double *spare = past;
    past = now, now = next, next = spare;
  }
  return now;
}

KERNEL void by_parity(int steps, int n, double a[2][n]) {
  for (int t = 1; t <= steps; t++) /* { dg-stress-transformed } */
    for (int i = 1; i < n - 1; i++) a[t % 2][i] = (a[(t + 1) & 1][i - 1] + a[1 - t % 2][i + 1]) / 2;
}

KERNEL int toggled(int steps, int n, double *const *buffers) {
  int current = 0;
  for (int t = 0; t < steps; t++) { /* { dg-stress-transformed } */
    for (int i = 1; i < n - 1; i++) buffers[1 - current][i] = buffers[current][i - 1] / 3;
    current = 1 - current;
  }
  return current;
}

struct grids {
  int n;
  double *now, *next;
};

KERNEL void members_swapped(int steps, struct grids *grids) {
  for (int t = 0; t < steps; t++) { /* { dg-stress-transformed } */
    for (int i = 1; i < grids->n - 1; i++) grids->next[i] = grids->now[i - 1] - grids->now[i + 1];
    double *spare = grids->now;
    grids->now = grids->next, grids->next = spare;
  }
}

KERNEL void copied_back(int steps, int n, double *a, double *next) {
  for (int t = 0; t < steps; t++) { /* { dg-stress-transformed } */
    for (int i = 1; i < n - 1; i++)
      for (int j = 1; j < n - 1; j++) next[i * n + j] = (a[(i - 1) * n + j] + a[i * n + j + 1]) / 2;
    memcpy(a, next, sizeof *a * n * n);
  }
}

KERNEL int until_settled(int n, double tolerance, double *u, double *v) {
  int steps = 0;
  double change = 1;
  while (change > tolerance && steps < 50) { /* { dg-stress-transformed "speculation" } */
    change = 0;
    for (int i = 1; i < n - 1; i++) {
      v[i] = (u[i - 1] + u[i + 1]) / 2;
      change += fabs(v[i] - u[i]);
    }
    double *spare = u;
    u = v, v = spare;
    steps++;
  }
  return steps;
}

int main(void) {
  members_swapped(0, NULL);
  printf("%d\n", until_settled(100, 2, NULL, NULL));
  for (int n = 1; n < 30; n += 1 + n)
    for (int steps = 0; steps < 8; steps++) {
      double *a = doubles(3 * n * n), *buffers[] = {a, a + n};
#define THEN_DIGEST(call) call, digest(a, 3 * n * n * sizeof *a)
      THEN_DIGEST(printf("%td\n", rotated(steps, n, a, a + n, a + 2 * n) - a));
      THEN_DIGEST(by_parity(steps, n, (void *)a));
      THEN_DIGEST(printf("%d\n", toggled(steps, n, buffers)));
      struct grids grids = {n, a, a + n};
      THEN_DIGEST(members_swapped(steps, &grids));
      printf("%td\n", grids.now - a);
      THEN_DIGEST(copied_back(steps, n, a, a + n * n));
      THEN_DIGEST(printf("%d\n", until_settled(n, steps / 8.0, a, a + n)));
    }
}

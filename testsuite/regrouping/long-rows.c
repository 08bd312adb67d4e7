/* Matrices that are swept together gain nothing by default; stress tries elements and rows. */
/* { dg-no-remark "rewrites: regrouping" } */
/* { dg-stress-remark {\{u, v\}} } */
/* { dg-stress-remark {\{u\[300\], v\[300\]\}} } */
#include "support.h"
#include <stdio.h>

enum { ROWS = 400, COLUMNS = 300 };
static double u[ROWS][COLUMNS], v[ROWS][COLUMNS];

KERNEL void step(int t) {
  for (int i = 1; i < ROWS; i++)
    for (int j = 0; j < COLUMNS; j++) u[i][j] += v[i - 1][j] + j, v[i][j] += t + i;
}

int main(void) {
  for (int t = 0; t < 3; t++) step(t);
  for (int i = 0; i < ROWS; i += 9) printf("%a %a\n", u[i][i % COLUMNS], v[i][i % COLUMNS]);
}

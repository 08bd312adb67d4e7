/* Domains that are not boxes, and nests that are not perfect. */
/* { dg-sets avx2 } */
/* { dg-stress 1 } */
#include "support.h"

KERNEL void trapezoid(int n, int m, double c[n][n], double a[n][n]) {
  for (int i = 0; i < n - m; i++) /* { dg-transformed "register-tiling, .*vectorisation" } */
    for (int j = 0; j <= i + m; j++)
      for (int k = 0; k < n; k++) c[i][j] += a[i][k] * a[j][k];
}

/* The scratch row and the scalar keep their last values. */
KERNEL double scratch_row(int n, double c[n][n], double a[n][n], double *row) {
  double sum = 0;
  for (int i = 0; i < n; i++) { /* { dg-transformed "register-tiling, .*vectorisation" } */
    for (int j = 0; j < n; j++) {
      sum = 0;
      for (int k = 0; k < n; k++) sum += c[i][k] * a[k][j];
      row[j] = sum;
    }
    for (int j = 0; j < n; j++) c[i][j] = row[j];
  }
  return sum;
}

/* Each row reads rows that are overwritten only later. */
KERNEL void in_place(int n, double b[n][n], double l[n][n]) {
  for (int i = n - 1; i >= 0; i--) /* { dg-transformed "snapshot" } */
    for (int j = 0; j < n; j++)
      for (int k = 0; k < i; k++) b[i][j] += l[i][k] * b[k][j];
}

/* In this order it reads new values. */
KERNEL void forwards(int n, double b[n][n], double l[n][n]) {
  for (int i = 0; i < n; i++) /* { dg-no-remark {:3[4-9]:.*snapshot} } */
    for (int j = 0; j < n; j++)
      for (int k = 0; k < i; k++) b[i][j] += l[i][k] * b[k][j];
}

int main(void) {
  for (int n = 1; n < 200; n += 1 + n / 2) {
    double *a = doubles(n * n), *c = doubles(n * n), *row = doubles(n + 1);
    trapezoid(n, n % 4, (void *)c, (void *)a);
    row[n] = scratch_row(n, (void *)c, (void *)a, row);
    in_place(n, (void *)c, (void *)a);
    forwards(n, (void *)c, (void *)a);
    digest(c, n * n * sizeof *c);
    digest(row, (n + 1) * sizeof *row);
  }
}

/* A sum may not stay in a register while another subscript reads it, even if that happens only in
   tiles where the statement that starts the sum does not run. */
#include "support.h"

KERNEL void every_other(int n, double *out, double *sum, const double *a) {
  for (int j = 0; j < n; j++) sum[j] = 0.5;
  for (int j = 0; j < n; j++)
    for (int k = 0; k < n; k++) sum[j] += a[k * n + j];
  for (int j = 0; j < n; j += 2) out[j] = sum[j];
}

int main(void) {
  for (int n = 1; n < 40; n++) {
    double *out = doubles(n);
    every_other(n, out, doubles(n), doubles(n * n));
    digest_doubles(out, n);
  }
}

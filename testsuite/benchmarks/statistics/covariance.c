/* The covariance matrix of samples in rows: centre, then fill both triangles. */
#include "harness.h"

KERNEL void covariance(int samples, int n, double x[samples][n], double *mean, double c[n][n]) {
  for (int j = 0; j < n; j++) {
    mean[j] = 0;
    for (int s = 0; s < samples; s++) mean[j] += x[s][j];
    mean[j] /= samples;
  }
  for (int s = 0; s < samples; s++)
    for (int j = 0; j < n; j++) x[s][j] -= mean[j];
  for (int i = 0; i < n; i++)
    for (int j = i; j < n; j++) {
      double sum = 0;
      for (int s = 0; s < samples; s++) sum += x[s][i] * x[s][j];
      c[i][j] = c[j][i] = sum / (samples - 1);
    }
}

int main(int argc, char **argv) {
  int n = size_arg(argc, argv, 1, 700), samples = n + n / 3 + 1;
  double *x = doubles((size_t)samples * n), *mean = doubles(n), *c = doubles((size_t)n * n);
  while (timing()) covariance(samples, n, (void *)x, mean, (void *)c);
  digest(c, (size_t)n * n * sizeof *c);
}

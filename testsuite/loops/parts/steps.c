void add_scaled(int n, double factor, const double *x, double *y) {
  for (int j = 0; j < n; j++) y[j] += factor * x[j];
}

void relax(int n, double *to, const double *from) {
  for (int i = 1; i < n - 1; i++)
    for (int j = 1; j < n - 1; j++)
      to[i * n + j] = (from[(i - 1) * n + j] + from[(i + 1) * n + j] + from[i * n + j - 1]) / 4;
}

/* A rollback would write elements that the original may leave alone. */
/* { dg-do compile } */

int obstacles(int most, int n, double *a, const double *open) {
  int t;
  for (t = 0; t < most; t++) { /* { dg-refused "may never use some elements of a" } */
    double total = 0;
    for (int i = 1; i < n - 1; i++) {
      double mean = (a[i - 1] + a[i + 1]) / 2;
      total += mean;
      if (open[i] > 0) a[i] = mean;
    }
    if (total < 1) break;
  }
  return t;
}

__attribute__((const)) double scaled(double value);

int own_function(int most, int n, double *a) {
  int t;
  for (t = 0; t < most; t++) { /* { dg-refused "scaled might trap" } */
    double total = 0;
    for (int i = 1; i < n - 1; i++) total += a[i] = scaled(a[i - 1] + a[i + 1]);
    if (total < 1) break;
  }
  return t;
}

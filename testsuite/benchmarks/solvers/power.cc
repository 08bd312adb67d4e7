// Power iteration for the largest eigenvalue.
#include "harness.h"
#include <cmath>
#include <numeric>
#include <vector>

using Vector = std::vector<double>;

KERNEL double largest_eigenvalue(const Vector &a, Vector &x, int steps) {
  const size_t n = x.size();
  Vector y(n);
  double norm = 0;
  for (int step = 0; step < steps; ++step) {
    for (size_t i = 0; i != n; ++i)
      y[i] = std::inner_product(x.begin(), x.end(), a.begin() + i * n, 0.0);
    norm = 0;
    for (double value : y) norm += value * value;
    norm = std::sqrt(norm);
    for (size_t i = 0; i != n; ++i) x[i] = y[i] / norm;
  }
  return norm;
}

int main(int argc, char **argv) {
  size_t n = size_arg(argc, argv, 1, 700);
  int steps = size_arg(argc, argv, 2, 1000);
  Vector a(n * n), x(n, 1);
  fill_doubles(a.data(), a.size());
  double eigenvalue = 0;
  while (timing()) eigenvalue = largest_eigenvalue(a, x, steps);
  digest(&eigenvalue, sizeof eigenvalue);
  digest(x.data(), n * sizeof(double));
}

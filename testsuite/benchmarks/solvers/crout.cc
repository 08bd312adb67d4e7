// LU factorisation by inner products, on a vector of vectors.
#include "harness.h"
#include <vector>

using Matrix = std::vector<std::vector<double>>;

KERNEL void factorise(Matrix &a) {
  const size_t n = a.size();
  for (size_t i = 0; i < n; ++i) {
    for (size_t j = 0; j < i; ++j) {
      for (size_t k = 0; k < j; ++k) a[i][j] -= a[i][k] * a[k][j];
      a[i][j] /= a[j][j];
    }
    for (size_t j = i; j < n; ++j)
      for (size_t k = 0; k < i; ++k) a[i][j] -= a[i][k] * a[k][j];
  }
}

int main(int argc, char **argv) {
  size_t n = size_arg(argc, argv, 1, 1000);
  Matrix a(n, std::vector<double>(n));
  for (size_t i = 0; i < n; ++i) {
    fill_doubles(a[i].data(), n);
    a[i][i] += n;
  }
  while (timing()) factorise(a);
  for (const auto &row : a) digest(row.data(), n * sizeof(double));
}

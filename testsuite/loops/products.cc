// One matrix product, as C++ programmers spell it.
// { dg-stress 1 }
#include "support.h"

#include <algorithm>
#include <array>
#include <cassert>
#include <numeric>
#include <vector>

template <typename T> class Matrix {
public:
  Matrix(size_t rows, size_t columns) : rows_(rows), columns_(columns), cells_(rows * columns) {}
  size_t rows() const { return rows_; }
  size_t columns() const { return columns_; }
  T &operator()(size_t i, size_t j) { return cells_[i * columns_ + j]; }
  T &checked(size_t i, size_t j) {
    assert(i < rows_ && j < columns_);
    return cells_.at(i * columns_ + j);
  }
  T *row(size_t i) { return cells_.data() + i * columns_; }

private:
  size_t rows_, columns_;
  std::vector<T> cells_;
};

using Dense = Matrix<double>;
using Rows = std::vector<std::vector<double>>;
using Fixed = std::array<std::array<float, 72>, 72>;

KERNEL void members(Dense &c, Dense &a, Dense &b) {
  for (size_t i = 0; i != a.rows(); ++i) // { dg-transformed "register-tiling" }
    for (size_t j = 0; j != b.columns(); ++j) {
      double sum = 0;
      for (size_t k = 0; k != a.columns(); ++k) sum += a(i, k) * b(k, j);
      c(i, j) = sum;
    }
}

KERNEL void checked(Dense &c, Dense &a, Dense &b) {
  for (size_t i = 0; i < a.rows(); ++i) // { dg-transformed "register-tiling" }
    for (size_t j = 0; j < b.columns(); ++j)
      for (size_t k = 0; k < a.columns(); ++k) c.checked(i, j) += a.checked(i, k) * b.checked(k, j);
}

KERNEL void algorithms(Dense &c, Dense &a, Dense &b) {
  for (size_t i = 0; i < a.rows(); ++i) { // { dg-transformed "register-tiling" }
    std::fill(c.row(i), c.row(i + 1), 0.0);
    for (size_t k = 0; k < a.columns(); ++k)
      std::transform(b.row(k), b.row(k + 1), c.row(i), c.row(i),
                     [&](double term, double sum) { return sum + a(i, k) * term; });
  }
}

KERNEL void nested_vectors(Rows &c, const Rows &a, const Rows &b) {
  for (size_t i = 0; i < a.size(); i++) // { dg-transformed "register-tiling" }
    for (size_t j = 0; j < b[0].size(); j++)
      for (size_t k = 0; k < b.size(); k++) c[i][j] += a[i][k] * b[k][j];
}

KERNEL void own_row_sizes(Rows &c, const Rows &a, const Rows &b) {
  for (size_t i = 0; i < a.size(); i++) // { dg-transformed "register-tiling" }
    for (size_t k = 0; k < a[i].size(); k++) {
      auto term = b[k].begin();
      for (double &sum : c[i]) sum += a[i][k] * *term++;
    }
}

KERNEL void ranges(Fixed &c, const Fixed &a, const Fixed &b) {
  auto out = c.begin();
  for (const auto &left : a) { // { dg-transformed "register-tiling" }
    auto right = b.begin();
    for (float scale : left) {
      auto term = right++->begin();
      for (float &sum : *out) sum += scale * *term++;
    }
    ++out;
  }
}

KERNEL void min_plus(int n, std::vector<int> &c, const std::vector<int> &a) {
  for (int i = 0; i < n; i++) // { dg-transformed "register-tiling" }
    for (int j = 0; j < n; j++) {
      int best = 1 << 30;
      for (int k = 0; k < n; k++) best = std::min(best, a[i * n + k] + a[k * n + j]);
      c[i * n + j] = std::min(c[i * n + j], best + 1);
    }
}

int main() {
  for (size_t n : {1, 2, 7, 33, 70}) {
    Dense a(n, n + 1), b(n + 1, n + 2), c(n, n + 2);
    fill_doubles(a.row(0), n * (n + 1));
    fill_doubles(b.row(0), (n + 1) * (n + 2));
    for (auto product : {members, checked, algorithms}) {
      product(c, a, b);
      digest(c.row(0), n * (n + 2) * sizeof(double));
    }

    Rows x(n, std::vector<double>(n)), y = x;
    for (auto &row : x) fill_doubles(row.data(), n);
    nested_vectors(y, x, x);
    own_row_sizes(y, x, x);
    y.back().pop_back();
    own_row_sizes(y, x, x);
    for (auto &row : y) digest(row.data(), row.size() * sizeof(double));

    std::vector<int> lengths(n * n), paths(n * n, 500);
    fill_ints(lengths.data(), n * n, 0, 1000);
    min_plus(n, paths, lengths);
    digest(paths.data(), n * n * sizeof(int));
  }
  static Fixed a, c;
  fill_floats(a[0].data(), 72 * 72);
  ranges(c, a, a);
  digest(&c, sizeof c);
}

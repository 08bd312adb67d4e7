// A product assembled from methods that GCC does not inline at -O2. PLAIN has their loops in place.
#include "harness.h"
#include <vector>

struct Matrix {
  size_t rows, columns;
  std::vector<double> cells;
  Matrix(size_t r, size_t c) : rows(r), columns(c), cells(r * c) { fill_doubles(cells.data(), cells.size()); }
  double &operator()(size_t i, size_t j) { return cells[i * columns + j]; }
  double operator()(size_t i, size_t j) const { return cells[i * columns + j]; }
  double row_times_column(size_t row, const Matrix &other, size_t column) const;
  void set_row(size_t row, const Matrix &a, const Matrix &b);
};

double Matrix::row_times_column(size_t row, const Matrix &other, size_t column) const {
  double sum = 0;
  for (size_t k = 0; k < columns; k++) sum += (*this)(row, k) * other(k, column);
  return sum;
}

void Matrix::set_row(size_t row, const Matrix &a, const Matrix &b) {
  for (size_t j = 0; j < columns; j++) (*this)(row, j) = a.row_times_column(row, b, j);
}

KERNEL void product(Matrix &c, const Matrix &a, const Matrix &b) {
  for (size_t i = 0; i < c.rows; i++)
#ifdef PLAIN
    for (size_t j = 0; j < c.columns; j++) {
      double sum = 0;
      for (size_t k = 0; k < a.columns; k++) sum += a(i, k) * b(k, j);
      c(i, j) = sum;
    }
#else
    c.set_row(i, a, b);
#endif
}

int main(int argc, char **argv) {
  size_t n = size_arg(argc, argv, 1, 1000);
  Matrix a(n, n), b(n, n), c(n, n);
  start_clock();
  product(c, a, b);
  stop_clock();
  digest(c.cells.data(), n * n * sizeof(double));
}

// A product on a matrix class that keeps its sizes in members.
#include "harness.h"
#include <vector>

template <class T> class Matrix {
public:
  Matrix(size_t rows, size_t columns) : rows_(rows), columns_(columns), cells_(rows * columns) {}
  size_t rows() const { return rows_; }
  size_t columns() const { return columns_; }
  T &operator()(size_t i, size_t j) { return cells_[i * columns_ + j]; }
  const T &operator()(size_t i, size_t j) const { return cells_[i * columns_ + j]; }

private:
  size_t rows_, columns_;
  std::vector<T> cells_;
};

KERNEL void multiply(Matrix<double> &c, const Matrix<double> &a, const Matrix<double> &b) {
#ifdef BLAS
  cblas_dgemm(CblasRowMajor, CblasNoTrans, CblasNoTrans, a.rows(), b.columns(), a.columns(), 1,
              &a(0, 0), a.columns(), &b(0, 0), b.columns(), 1, &c(0, 0), c.columns());
#else
  for (size_t i = 0; i < a.rows(); ++i)
    for (size_t j = 0; j < b.columns(); ++j)
      for (size_t k = 0; k < a.columns(); ++k) c(i, j) += a(i, k) * b(k, j);
#endif
}

int main(int argc, char **argv) {
  size_t n = size_arg(argc, argv, 1, 750);
  Matrix<double> a(n, n), b(n, n), c(n, n);
  fill_doubles(&a(0, 0), n * n);
  fill_doubles(&b(0, 0), n * n);
  while (timing()) multiply(c, a, b);
  digest(&c(0, 0), n * n * sizeof(double));
}

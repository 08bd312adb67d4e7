/* C = alpha A B + beta C on parts of larger matrices, with any three sizes. */
#include "harness.h"

KERNEL void gemm(int m, int n, int depth, double alpha, const double *a, int lda, const double *b,
                 int ldb, double beta, double *c, int ldc) {
#ifdef BLAS
  cblas_dgemm(CblasRowMajor, CblasNoTrans, CblasNoTrans, m, n, depth, alpha, a, lda, b, ldb, beta, c, ldc);
#else
  for (int i = 0; i < m; i++)
    for (int j = 0; j < n; j++) {
      double sum = 0;
      for (int k = 0; k < depth; k++) sum += a[i * lda + k] * b[k * ldb + j];
      c[i * ldc + j] = alpha * sum + beta * c[i * ldc + j];
    }
#endif
}

int main(int argc, char **argv) {
  int m = size_arg(argc, argv, 1, 700), n = size_arg(argc, argv, 2, 750);
  int depth = size_arg(argc, argv, 3, 650), lda = depth + 3, ldb = n + 5;
  double *a = doubles((size_t)m * lda), *b = doubles((size_t)depth * ldb);
  double *c = doubles((size_t)m * ldb);
  while (timing()) gemm(m, n, depth, 1.5, a, lda, b, ldb, 0.5, c, ldb);
  digest(c, (size_t)m * ldb * sizeof *c);
}

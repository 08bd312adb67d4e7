namespace algebra {
template <typename T> struct Matrix {
  static void product(int n, T *c, const T *a, const T *b);
};
template <typename T> void Matrix<T>::product(int n, T *c, const T *a, const T *b) {
  for (int i = 0; i < n; i++)
    for (int j = 0; j < n; j++)
      for (int k = 0; k < n; k++) c[i * n + j] += a[i * n + k] * b[k * n + j];
}
template struct Matrix<float>;
template struct Matrix<double>;
} // namespace algebra

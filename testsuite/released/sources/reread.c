/* Loops that now make other nests than they did in the first release. */
#include <stdio.h>

enum { N = 150 };
double u[N][N], v[N][N], triangle[N * (N + 1) / 2];
int column;

__attribute__((noipa)) void reports(int n, int steps) {
  for (int t = 0; t < steps; t++) {
    for (int i = 1; i < n - 1; i++)
      for (int j = 1; j < n - 1; j++) v[i][j] = (u[i - 1][j] + u[i + 1][j] + u[i][j - 1]) / 4;
    for (int i = 1; i < n - 1; i++)
      for (int j = 1; j < n - 1; j++) u[i][j] = (v[i - 1][j] + v[i + 1][j] + v[i][j + 1]) / 4;
    if (t % 20 == 0) printf("%a\n", u[n / 2][n / 2]);
  }
}

__attribute__((noipa)) void converges(int n, double tolerance) {
  for (int t = 0; t < 90; t++) {
    double change = 0;
    for (int i = 1; i < n - 1; i++)
      for (int j = 1; j < n - 1; j++) {
        v[i][j] = (u[i - 1][j] + u[i + 1][j] + u[i][j - 1] + u[i][j + 1]) / 4;
        double moved = __builtin_fabs(v[i][j] - u[i][j]);
        if (moved > change) change = moved;
      }
    for (int i = 1; i < n - 1; i++)
      for (int j = 1; j < n - 1; j++) u[i][j] = v[i][j];
    if (change < tolerance) break;
  }
}

__attribute__((noipa)) void global_counter(int n) {
  for (int i = 0; i < n; i++)
    for (column = 0; column < n; column++)
      for (int k = 0; k < n; k++) v[i][column] += u[i][k] * u[k][column];
}

__attribute__((noipa)) void packs(int n) {
  for (int i = 0; i < n; i++)
    for (int j = 0; j <= i; j++)
      for (int k = 0; k < n; k++) triangle[i * (i + 1) / 2 + j] += u[k][i] * v[k][j];
}

int main(void) {
  for (int i = 0; i < N * N; i++) u[i / N][i % N] = i % 17;
  reports(N, 45);
  converges(N, 1e-9);
  global_counter(N);
  packs(N);
  for (int i = 0; i < N * (N + 1) / 2; i += 97) printf("%a\n", triangle[i]);
}

// Buffers that change places in memory: vectors, whole structures, globals and members.
// { dg-sets "avx2 o2" }
// { dg-stress 3 }
#include "support.h"

#include <cstdio>
#include <memory>
#include <utility>
#include <vector>

using Cells = std::vector<double>;

#define SWEEP(rows, columns, to, from)                                                             \
  for (int i = 1; i < (rows)-1; i++)                                                               \
    for (int j = 1; j < (columns)-1; j++)                                                          \
  to(i, j) = 0.25 * (from(i, j - 1) + from(i, j + 1) + from(i - 1, j) + from(i + 1, j))
#define A(i, j) a[(i)*n + (j)]
#define B(i, j) b[(i)*n + (j)]

KERNEL void vectors(int n, int steps, Cells &a, Cells &b) {
  for (int t = 0; t < steps; t++) { // { dg-transformed "time-tiling" }
    SWEEP(n, n, B, A);
    std::swap(a, b);
  }
}

KERNEL void bounded_by_size(int steps, Cells &a, Cells &b) {
  for (int t = 0; t < steps; t++) { // { dg-transformed "time-tiling" }
    for (size_t i = 1; i + 1 < a.size(); i++) b[i] = 0.3 * (a[i - 1] + a[i] + a[i + 1]);
    a.swap(b);
  }
}

KERNEL void owners(int n, int steps, std::unique_ptr<double[]> &a, std::unique_ptr<double[]> &b) {
  for (int t = 0; t < steps; t++) { // { dg-transformed "time-tiling" }
    SWEEP(n, n, B, A);
    std::swap(a, b);
  }
}

#define ROWS_A(i, j) a[i][j]
#define ROWS_B(i, j) b[i][j]
KERNEL void nested(int n, int steps, std::vector<Cells> &a, std::vector<Cells> &b) {
  for (int t = 0; t < steps; t++) { // { dg-transformed "time-tiling" }
    SWEEP(n, n, ROWS_B, ROWS_A);
    std::swap(a, b);
  }
}

struct Field {
  int rows, columns, label;
  double spacing;
  Cells cells;
  Field(int rows, int columns, int label)
      : rows(rows), columns(columns), label(label), spacing(1 + label), cells(rows * columns) {
    fill_doubles(cells.data(), cells.size());
  }
  double &operator()(int i, int j) { return cells[i * columns + j]; }
};

KERNEL void report(Field &field) {
  printf("%d %d %d %a ", field.rows, field.columns, field.label, field.spacing);
  digest(field.cells.data(), field.cells.size() * sizeof(double));
}

void diffuse(Field &next, Field &now) {
  for (int i = 1; i < now.rows - 1; i++)
    for (int j = 1; j < now.columns - 1; j++)
      next(i, j) =
          now.spacing * 0.125 * (now(i, j - 1) + now(i, j + 1) + now(i - 1, j) + now(i + 1, j));
}

KERNEL void structures(int steps, Field &now, Field &next) {
  for (int t = 0; t < steps; t++) { // { dg-transformed "time-tiling" }
    diffuse(next, now);
    std::swap(now, next);
  }
}

KERNEL void reported_structures(int n, int steps, int interval) {
  Field now(n, n + 1, 0), next(n, n + 1, 1);
  for (int t = 1; t <= steps; t++) { // { dg-transformed "time-tiling" }
    diffuse(next, now);
    std::swap(now, next);
    if (t % interval == 0) report(now);
  }
  report(next);
}

KERNEL void pointers_to_structures(int steps, Field *now, Field *next) {
  for (int t = 0; t < steps; t++) { // { dg-transformed "time-tiling" }
    diffuse(*next, *now);
    std::swap(now, next);
  }
}

class Solver {
public:
  explicit Solver(int n) : n(n), a(n * n, 1), b(n * n, 2) {}
  void step();
  KERNEL void run(int steps) {
    for (int t = 0; t < steps; t++) step(); // { dg-transformed "time-tiling" }
    printf("%ld %a ", taken, time);
    digest(a.data(), a.size() * sizeof(double));
  }

private:
  int n;
  long taken = 0;
  double time = 0;
  Cells a, b;
};

void Solver::step() {
  SWEEP(n, n, B, A);
  a.swap(b);
  time += 0.1;
  taken++;
}

namespace globals {

int n, step;
double *a, *b;

void advance() {
  SWEEP(n, n, B, A);
  std::swap(a, b);
}

void report_if_due() {
  if (step % 12 != 0) return;
  digest(a, n * n * sizeof *a);
}

KERNEL void run(int steps) {
  for (step = 0; step < steps; step++) { // { dg-transformed "time-tiling" }
    advance();
    report_if_due();
  }
}

} // namespace globals

int main() {
  for (int n = 2; n < 70; n += 1 + n)
    for (int steps : {0, 1, 2, 9, 30}) {
      Field now(n, n, 0), next(n, n, 1), larger(n + 2, n + 1, 2);
      vectors(n, steps, now.cells, next.cells);
      vectors(n, steps, now.cells, now.cells);
      bounded_by_size(steps, now.cells, next.cells);
      structures(steps, now, next);
      structures(steps, now, now);
      structures(std::min(steps, 1), now, larger);
      if (steps > 0) std::swap(now, larger);
      pointers_to_structures(steps, &now, &next);
      for (Field *field : {&now, &next, &larger}) report(*field);
      reported_structures(n, steps, 7);

      std::unique_ptr<double[]> first(new double[n * n]()), second(new double[n * n]());
      first[n] = 1;
      owners(n, steps, first, second);
      digest(first.get(), n * n * sizeof(double));

      std::vector<Cells> a(n, Cells(n, 1)), b(n, Cells(n, 3));
      nested(n, steps, a, b);
      for (Cells &row : a) digest(row.data(), n * sizeof(double));

      Solver(n).run(steps);
      globals::n = n;
      globals::a = doubles(n * n);
      globals::b = doubles(n * n);
      globals::run(steps);
      digest(globals::b, n * n * sizeof(double));
    }
}

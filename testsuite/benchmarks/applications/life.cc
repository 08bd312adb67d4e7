// The game of life on a torus of nested vectors. PLAIN treats the edge columns apart.
#include "harness.h"
#include <utility>
#include <vector>

using Grid = std::vector<std::vector<int>>;

static int wrapped(int index, int n) { return index < 0 ? index + n : index >= n ? index - n : index; }

#ifndef PLAIN
static int neighbours(const Grid &grid, int n, int i, int j) {
  int count = 0;
  for (int p : {-1, 0, 1})
    for (int q : {-1, 0, 1}) count += grid[wrapped(i + p, n)][wrapped(j + q, n)];
  return count - grid[i][j];
}
#endif

KERNEL void live(int n, int steps, Grid &now, Grid &next) {
  for (int t = 0; t < steps; t++) {
    for (int i = 0; i < n; i++) {
#ifdef PLAIN
      const int *up = now[wrapped(i - 1, n)].data(), *here = now[i].data(), *down = now[wrapped(i + 1, n)].data();
      int *to = next[i].data();
      auto rule = [&](int w, int j, int e) {
        int around = up[w] + up[j] + up[e] + here[w] + here[e] + down[w] + down[j] + down[e];
        to[j] = (around == 3) | ((around == 2) & (here[j] != 0));
      };
      rule(n - 1, 0, 1);
      for (int j = 1; j < n - 1; j++) rule(j - 1, j, j + 1);
      rule(n - 2, n - 1, 0);
#else
      for (int j = 0; j < n; j++) {
        int around = neighbours(now, n, i, j);
        next[i][j] = now[i][j] ? around == 2 || around == 3 : around == 3;
      }
#endif
    }
    std::swap(now, next);
  }
}

int main(int argc, char **argv) {
  int n = size_arg(argc, argv, 1, 300), steps = size_arg(argc, argv, 2, 600);
  Grid now, next(n, std::vector<int>(n));
  for (int i = 0; i < n; i++) {
    const int *row = ints(n, 2);
    now.emplace_back(row, row + n);
  }
  start_clock();
  live(n, steps, now, next);
  stop_clock();
  for (const auto &row : now) digest(row.data(), n * sizeof(int));
}

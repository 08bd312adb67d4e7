// The transitive closure of a graph, by Warshall's method.
#include "harness.h"
#include <vector>

using Graph = std::vector<std::vector<unsigned char>>;

KERNEL void close_paths(Graph &reaches) {
  const size_t n = reaches.size();
  for (size_t via = 0; via < n; ++via)
    for (size_t i = 0; i < n; ++i)
      for (size_t j = 0; j < n; ++j) reaches[i][j] |= reaches[i][via] & reaches[via][j];
}

int main(int argc, char **argv) {
  int n = size_arg(argc, argv, 1, 900);
  Graph reaches(n, std::vector<unsigned char>(n));
  for (auto &row : reaches) {
    int *targets = ints(2, n);
    row[targets[0]] = row[targets[1]] = 1;
  }
  while (timing()) close_paths(reaches);
  for (const auto &row : reaches) digest(row.data(), n);
}

// The table of edit distances between the prefixes of two strings.
#include "harness.h"
#include <algorithm>
#include <string>
#include <vector>

KERNEL void fill_table(std::vector<int> &d, const std::string &a, const std::string &b) {
  const size_t width = b.size() + 1;
  for (size_t i = 0; i <= a.size(); ++i) d[i * width] = i;
  for (size_t j = 0; j <= b.size(); ++j) d[j] = j;
  for (size_t i = 1; i <= a.size(); ++i)
    for (size_t j = 1; j <= b.size(); ++j) {
      int change = d[(i - 1) * width + j - 1] + (a[i - 1] != b[j - 1]);
      int gap = std::min(d[(i - 1) * width + j], d[i * width + j - 1]) + 1;
      d[i * width + j] = std::min(change, gap);
    }
}

static std::string random_text(size_t n) {
  int *letters = ints(n, 4);
  return std::string(letters, letters + n);
}

int main(int argc, char **argv) {
  size_t n = size_arg(argc, argv, 1, 3000);
  int repeats = size_arg(argc, argv, 2, 25);
  std::string a = random_text(n), b = random_text(n);
  std::vector<int> d((n + 1) * (n + 1));
  while (timing())
    for (int r = 0; r < repeats; r++) fill_table(d, a, b);
  digest(d.data(), d.size() * sizeof(int));
}

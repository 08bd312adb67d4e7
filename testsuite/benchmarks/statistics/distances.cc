// Euclidean distances between all pairs of points from two sets.
#include "harness.h"
#include <cmath>
#include <vector>

struct Points {
  size_t count, dimensions;
  std::vector<float> coordinates;

  Points(size_t n, size_t d) : count(n), dimensions(d), coordinates(n * d) {
    fill_floats(coordinates.data(), n * d);
  }
  const float *operator[](size_t i) const { return &coordinates[i * dimensions]; }
};

static float distance(const float *p, const float *q, size_t dimensions) {
  float sum = 0;
  for (size_t k = 0; k < dimensions; ++k) sum += (p[k] - q[k]) * (p[k] - q[k]);
  return std::sqrt(sum);
}

KERNEL void distances(std::vector<float> &out, const Points &a, const Points &b) {
  for (size_t i = 0; i < a.count; ++i)
    for (size_t j = 0; j < b.count; ++j) out[i * b.count + j] = distance(a[i], b[j], a.dimensions);
}

int main(int argc, char **argv) {
  size_t n = size_arg(argc, argv, 1, 2500), dimensions = size_arg(argc, argv, 2, 128);
  Points a(n, dimensions), b(n, dimensions);
  std::vector<float> out(n * n);
  while (timing()) distances(out, a, b);
  digest(out.data(), out.size() * sizeof(float));
}

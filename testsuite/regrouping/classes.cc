// std::array, references, range loops and member functions.
// { dg-options "-g -fcompare-debug" }
#include "support.h"
#include <array>
#include <complex>
#include <cstdio>

namespace {

constexpr int count = 100000;
std::array<double, count> charge; // { dg-transformed "charge.*field" }
std::array<std::complex<double>, count> field;

struct Named {
  char name[48];
};
struct Body : Named {
  float mass = 2;
  float speed = 0;
  void push(float force) { speed += force / mass; }
};
Body bodies[count]; // { dg-transformed "bodies.speed" }

} // namespace

KERNEL void fill() {
  int i = 0;
  for (double &c : charge) c = i++ % 11;
  for (Body &body : bodies) body.name[i++ % 48] = 'a';
}

KERNEL void gather(int n, const int *at, double *out) {
  for (int k = 0; k < n; k++) {
    field[at[k]] += std::complex<double>(charge[at[k]], 1);
    out[k] = field[at[k]].real() - field[at[k]].imag();
  }
}

KERNEL void push_all(int steps) {
  while (steps--)
    for (auto &body : bodies) body.push(steps);
}

int main() {
  const int n = opaque(30000);
  double *out = doubles(n);
  fill();
  gather(n, ints(n, count), out);
  push_all(opaque(4));
  digest(out, n * sizeof *out);
  std::printf("%a %d\n", bodies[opaque(77)].speed, bodies[opaque(1)].name[opaque(17)]);
}

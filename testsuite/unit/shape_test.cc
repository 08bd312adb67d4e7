#include "analysis/lifting/shape/shape.h"

#include <gtest/gtest.h>
#include <random>

namespace looptile {
namespace {

const Polynomial i = Polynomial::symbol("i"), j = Polynomial::symbol("j"),
                 k = Polynomial::symbol("k"), m = Polynomial::symbol("m"),
                 n = Polynomial::symbol("n"), s = Polynomial::symbol("s");

// Doubles at these indices, with each counter from 0 to `end` - 1.
std::vector<OffsetUse> uses_of(const std::vector<Polynomial> &indices, const Polynomial &end = n) {
  Names counters{"i", "j", "k"};
  Polyhedron domain;
  for (const std::string &counter : counters)
    domain.add_between(0, Affine::symbol(counter), end.affine().value_or(0) - 1);
  std::vector<OffsetUse> uses;
  uses.reserve(indices.size());
  for (const Polynomial &index : indices) uses.push_back({index * 8, domain, counters, 8});
  return uses;
}

std::string text_of(const ArrayShape &shape) {
  std::string text;
  for (const Polynomial &stride : shape.strides) text += stride.str() + " ";
  text += ":";
  for (const ArrayShape::Place &place : shape.places) {
    text += " ";
    if (!place.shift.is_zero()) text += "(" + place.shift.str() + ")";
    for (const Affine &subscript : place.subscripts) text += "[" + subscript.str() + "]";
    if (place.field != 0) text += "." + std::to_string(place.field);
  }
  return text;
}

std::string shape_of(const std::vector<Polynomial> &indices, const Polynomial &end = n) {
  return text_of(recover_shape(uses_of(indices, end)));
}

TEST(Polynomial, Arithmetic) {
  EXPECT_EQ((n + 2) * (n - 2), n * n - 4);
  EXPECT_EQ((i * n + j).factor_of("i"), n);
  EXPECT_EQ((n * n + i).substituted("n", m + 1), m * m + m * 2 + 1 + i);
  EXPECT_EQ((i * n - j * 2 - 1).str(), "i*n-2*j-1");
  EXPECT_FALSE((i * n).affine());
}

TEST(Polynomial, DividesOnlyExactly) {
  EXPECT_EQ(exact_quotient((n + 2) * (m + 2) * 8, n + 2), (m + 2) * 8);
  EXPECT_FALSE(exact_quotient(n * m + 1, n));
  EXPECT_FALSE(exact_quotient(n * 3, n * 2));
  EXPECT_FALSE(exact_quotient(n, 0));
}

TEST(ArrayShape, FindsParametricRows) {
  EXPECT_EQ(shape_of({i * n + j, j * n + i, i * n + i}), "8*n 8 : [i][j] [j][i] [i][i]");
  Polynomial place = (i * n + j) * n + k;
  EXPECT_EQ(shape_of({place - n * n, place + n}), "8*n*n 8*n 8 : [i-1][j][k] [i][j+1][k]");
  EXPECT_EQ(shape_of({i * s + j}), "8*s 8 : [i][j]");
}

TEST(ArrayShape, KeepsSubscriptsInsideTheirRows) {
  EXPECT_EQ(shape_of({i * n + j, i * n + n - 1 - j}), "8*n 8 : [i][j] [i][n-j-1]");
  EXPECT_EQ(shape_of({i * (n + 2) + j, i * (n + 2) + n + 1}), "8*n+16 8 : [i][j] [i][n+1]");
  EXPECT_EQ(shape_of({i * 100 + j, i * 100 + 99 - j}, 100), "800 8 : [i][j] [i][-j+99]");
}

TEST(ArrayShape, LeavesSlidingWindowsFlat) {
  EXPECT_EQ(shape_of({i + j}), "8 : [i+j]");
  EXPECT_EQ(shape_of({i * 2 + j}), "8 : [2*i+j]");
  EXPECT_EQ(shape_of({i * 64 + j}, 100), "8 : [64*i+j]");
}

TEST(ArrayShape, LeavesUnknownDistancesToTheGuard) {
  EXPECT_EQ(shape_of({i, i + m}), "8 : [i] (8*m)[i]");
  EXPECT_EQ(shape_of({i * n + j, n * n + i * n + j}), "8*n 8 : [i][j] (8*n*n)[i][j]");
}

TEST(ArrayShape, MembersAreFields) {
  std::vector<OffsetUse> uses = uses_of({i * 3, i * 3 + 2, i * 3 - 2});
  for (OffsetUse &use : uses) use.is_member = true;
  EXPECT_EQ(text_of(recover_shape(uses)), "24 : [i] [i].16 [i-1].8");
}

TEST(ArrayShape, GuessesUnitStrides) {
  EXPECT_EQ(likely_unit_stride(uses_of({i * s})), "s");
  EXPECT_EQ(likely_unit_stride(uses_of({i * m + j * s}), {{{"m", 1}, {"s", 0}}}), "s");
  EXPECT_FALSE(likely_unit_stride(uses_of({i * s + j})));
  EXPECT_FALSE(likely_unit_stride(uses_of({i * s + m})));
  EXPECT_FALSE(likely_unit_stride(uses_of({i * n})));
}

TEST(ArrayShape, AlwaysGivesTheSameAddresses) {
  std::mt19937 random(1); // NOLINT(cert-msc32-c,cert-msc51-cpp): the same cases on every run
  const std::vector<Polynomial> factors = {0,  1,     -1,    3, 100,   n,
                                           -n, n + 2, n * 2, m, n * m, n * n + 1};
  auto factor = [&] { return factors[random() % factors.size()]; };
  for (int round = 0; round < 300; ++round) {
    std::vector<Polynomial> indices(3);
    for (Polynomial &index : indices)
      for (const Polynomial &term : {i, j, k, Polynomial(1)}) index += term * factor();
    ArrayShape shape = recover_shape(uses_of(indices));
    for (size_t use = 0; use < indices.size(); ++use) {
      const ArrayShape::Place &place = shape.places[use];
      Polynomial bytes = place.shift + place.field;
      for (size_t level = 0; level < shape.strides.size(); ++level)
        bytes += shape.strides[level] * place.subscripts[level];
      ASSERT_EQ(bytes.str(), (indices[use] * 8).str()) << text_of(shape);
    }
  }
}

} // namespace
} // namespace looptile

// The rewrites "duplication" and "transposition".
#include "transform/reshape/reshape.h"

#include "testsuite/unit/support/interpret.h"
#include "testsuite/unit/support/spell.h"

#include <gtest/gtest.h>

#include <algorithm>

namespace looptile {
namespace {

using Lines = std::vector<std::string>;

// Empty where the rewrite refuses. It must compute the same results, for odd and even counts.
Lines reshaped(const std::string &name, const std::string &text,
               const std::vector<int64_t> &sizes = {0, 1, 2, 3, 5, 6}) {
  Nest nest = spell(text);
  std::optional<Nest> result = reshape(normalise(nest), name);
  if (!result) return {};
  EXPECT_EQ(first_difference(nest, *result, sizes), "");
  return outline(*result);
}

Lines duplicated(const std::string &text) { return reshaped("duplication", text); }

Lines in_time_loop(Lines lines) {
  lines.erase(std::remove_if(lines.begin(), lines.end(), [](auto &line) { return line[0] != 't'; }),
              lines.end());
  return lines;
}

const std::string line_step = "for t = 0..m-1 { for i = 1..n-2 b[i] = a[i-1] + a[i+1];";
const std::string line_copy = "for i = 1..n-2 a[i] = b[i];";

TEST(Duplication, AlternatesBetweenTheUsersArrays) {
  EXPECT_EQ(duplicated("f64 a[n], b[n];" + line_step + line_copy + "}"),
            (Lines{"t i: b[i] = a[i-1] + a[i+1]", "t i: a[i] = b[i-1] + b[i+1]",
                   "t i: a[i] = a[i-1] + b[i+1]", "t i: a[i] = b[i-1] + a[i+1]",
                   "s: a[s] = select(((m + -1) & 1) == 0, b[s], a[s])", "s: b[s] = a[s]"}));
}

TEST(Duplication, GivesATemporaryABoundary) {
  EXPECT_EQ(in_time_loop(duplicated("f64 a[n]; dead f64 b[n];" + line_step + line_copy + "}")),
            (Lines{"t i: a_odd[i] = a[i-1] + a[i+1]", "t i: a[i] = a_odd[i-1] + a_odd[i+1]"}));
  EXPECT_EQ(
      in_time_loop(
          duplicated("f64 a[n]; private f64 b; for t = 1..m {"
                     "for i = 0..n-3 b[t][i] = a[i] + a[i+2]; for i = 0..n-3 a[i+1] = b[t][i]; }"))
          .size(),
      2U);
}

TEST(Duplication, ServesAResidualInTheCopyBack) {
  Lines lines = duplicated(
      "f64 a[n][n], b[n][n], worst[m]; private f64 d; for t = 0..m-1 { d[t] = 0;"
      "for i = 1..n-2 for j = 1..n-2 b[i][j] = a[i-1][j] + a[i+1][j] + a[i][j-1] - a[i][j+1];"
      "for i = 1..n-2 for j = 1..n-2 { d[t] += abs(b[i][j] - a[i][j]); a[i][j] = b[i][j]; }"
      "worst[t] *= d[t]; }");
  EXPECT_EQ(
      std::count(lines.begin(), lines.end(), "t i j: d_odd[t] = d_odd[t] + abs(a[i][j] - b[i][j])"),
      1);
}

TEST(Duplication, UsesOnePrivateCopyInThreeDimensions) {
  std::string box = "for i = 1..n-2 for j = 1..n-2 for k = 1..n-2 ";
  Lines lines =
      reshaped("duplication",
               "f64 a[n][n][n], b[n][n][n]; for t = 0..m-1 {" + box +
                   "b[i][j][k] = a[i-1][j][k] + a[i+1][j][k] + a[i][j-1][k] + a[i][j+1][k] +"
                   "a[i][j][k-1] - a[i][j][k+1];" +
                   box + "a[i][j][k] = b[i][j][k]; }",
               {0, 3, 4});
  EXPECT_EQ(in_time_loop(lines).size(), 2U);
  EXPECT_EQ(lines.size(), 10U);
}

TEST(Duplication, FollowsBoundariesThatChange) {
  for (const std::string arrays : {"f64 a[n], b[n];", "f64 a[n]; dead f64 b[n];"}) {
    EXPECT_NE(
        duplicated(arrays + line_step + line_copy + "if n > 2 { a[0] = a[n-2]; a[n-1] = a[1]; } }"),
        Lines());
    EXPECT_NE(duplicated(arrays + line_step + "a[0] += 1;" + line_copy + "}"), Lines());
  }
}

TEST(Duplication, TakesTwoPairsInsideAnotherLoop) {
  Lines lines =
      duplicated("f64 u[n], v[n]; dead f64 x[n], y[n]; for r = 0..1 { u[r] = 1; for t = r..m {"
                 "for i = 1..n { x[i] = u[i] + v[i-1]; y[i] = v[i] - u[i-1]; }"
                 "for i = 1..n { u[i] = x[i]; v[i] = y[i]; } } }");
  EXPECT_EQ(std::count(lines.begin(), lines.end(), "r t i: v[i] = v_odd[i] - u_odd[i-1]"), 1);
}

TEST(Duplication, ReadsABoundaryThatIsCopiedBackFromTheTemporary) {
  std::string box = "for i = 1..n-2 for j = 1..n-2 ";
  Lines lines = in_time_loop(duplicated("f64 a[n][n], b[n][n]; for t = 0..m-1 {" + box +
                                        "b[i][j] = a[i-1][j] + a[i+1][j] + a[i][j-1] - a[i][j+1];"
                                        "for i = 0..n-1 for j = 0..n-1 a[i][j] = b[i][j]; }"));
  EXPECT_EQ(lines.size(), 10U);
  EXPECT_EQ(lines.at(5), "t i j: a[i][j] = ((b[i-1][j] + b[i+1][j]) + b[i][j-1]) - b[i][j+1]");
}

TEST(Duplication, RemovesBothCopiesOfThreeTimeLevels) {
  std::string step = "f64 a[n], old[n]; dead f64 b[n]; for t = 0..m-1 { for i = 1..n-2 b[i] = "
                     "a[i-1] + a[i+1] - old";
  std::string copies = "for i = 1..n-2 { old[i] = a[i]; a[i] = b[i]; } }";
  EXPECT_EQ(in_time_loop(duplicated(step + "[i];" + copies)),
            (Lines{"t i: a_odd[i] = (a[i-1] + a[i+1]) - a_odd[i]",
                   "t i: a[i] = (a_odd[i-1] + a_odd[i+1]) - a[i]"}));
  EXPECT_EQ(in_time_loop(duplicated(step + "[i-1];" + copies)).size(), 4U);
}

const std::string opening_copy = "for t = 0..m-1 { for i = 0..n-1 b[i] = a[i];"
                                 "for i = 1..n-2 a[i] += b[i-1] * b[i+1];";

TEST(Duplication, RemovesACopyThatOpensTheStep) {
  EXPECT_EQ(in_time_loop(duplicated("f64 a[n], b[n];" + opening_copy + "}")),
            (Lines{"t i: b[i] = a[i] + a[i-1] * a[i+1]", "t i: a[i] = b[i] + b[i-1] * b[i+1]"}));
  for (const std::string arrays : {"f64 a[n], b[n];", "f64 a[n]; dead f64 b[n];"})
    EXPECT_NE(duplicated(arrays + opening_copy + "if n > 2 a[0] = a[1] - b[0]; }"), Lines());
}

TEST(Duplication, RefusesWhereTheArraysMustDiffer) {
  std::string arrays = "f64 a[n], b[n];";
  EXPECT_EQ(duplicated(arrays + line_step + line_copy + "a[2] += 1; }"), Lines());
  EXPECT_EQ(duplicated(arrays + line_step + "for i = 1..n-2 if t > 1 a[i] = b[i]; }"), Lines());
  EXPECT_EQ(
      duplicated(arrays + "for t = 0..m-1 { for i = 1..n-2 b[i] += a[i-1];" + line_copy + "}"),
      Lines());
  EXPECT_EQ(duplicated("f64 a[n], b[n], c[n];" + line_step +
                       "for i = 1..n-2 { a[i] = b[i]; c[i] += a[n-1-i]; } }"),
            Lines());
}

TEST(Transposition, MakesTheDimensionWithoutARecurrenceContiguous) {
  Lines lines = reshaped("transposition", "f64 a[n][n], w[n][n]; for t = 0..m-1 for i = 0..n-1"
                                          " for j = 1..n-1 a[i][j] += w[j][i] * a[i][j-1];");
  EXPECT_EQ(in_time_loop(lines),
            (Lines{"t i j: a_swapped[j][i] = a_swapped[j][i] + w[j][i] * a_swapped[j-1][i]"}));
  EXPECT_EQ(lines.size(), 3U);
}

TEST(Transposition, LeavesGoodLayoutsProductsAndUnknownStores) {
  std::string loops = "f64 a[n][n], b[n][n]; for t = 0..m-1 for i = 0..n-1 for j = 1..n-1 ";
  for (const char *statement :
       {"a[j][i] += a[j-1][i];", "a[t][i] += b[i][j];", "a[j][i]{a[j][i] > 0} = 0;"})
    EXPECT_EQ(reshaped("transposition", loops + statement), Lines()) << statement;
}

} // namespace
} // namespace looptile

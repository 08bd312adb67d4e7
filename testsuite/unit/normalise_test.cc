#include "transform/reshape/reshape.h"

#include "testsuite/unit/support/interpret.h"
#include "testsuite/unit/support/spell.h"

#include <gtest/gtest.h>

namespace looptile {
namespace {

using Lines = std::vector<std::string>;

// The normal form, which must compute the same results.
Lines normal(const std::string &text, const std::vector<int64_t> &sizes = {0, 1, 2, 5}) {
  Nest nest = spell(text), normalised = normalise(nest);
  EXPECT_EQ(first_difference(nest, normalised, sizes), "");
  return outline(normalised);
}

void expect_unchanged(const std::string &text) { EXPECT_EQ(normal(text), outline(spell(text))); }

TEST(Prune, RemovesWhatNothingSees) {
  EXPECT_EQ(normal("f64 x[n], y[n]; private f64 t;"
                   "for i = 0..n-1 { t[i] = x[i]; x[i] = x[i]; if i > n x[i] = 0; y[i] = 1; }"),
            (Lines{"i: y[i] = 1"}));
}

TEST(Prune, KeepsWhatMaySetErrno) {
  expect_unchanged(
      "f64 x[n], y[n]; private f64 t; for i = 0..n-1 { t[i] = sqrt(x[i]); y[i] = 1; }");
}

TEST(Substitute, SinksAHoistedLoad) {
  EXPECT_EQ(normal("f64 c[n][n], a[n], b[n]; private f64 t;"
                   "for i = 0..n-1 { t[i] = a[i]; for j = 0..n-1 c[i][j] += t[i] * b[j]; }"),
            (Lines{"i j: c[i][j] = c[i][j] + a[i] * b[j]"}));
}

TEST(Substitute, RefusesAValueThatIsOverwrittenOrCostly) {
  expect_unchanged("f64 c[n][n]; private f64 t;"
                   "for i = 0..n-1 { t[i] = c[i][0]; for j = 0..n-1 c[i][j] += t[i]; }");
  expect_unchanged("f64 c[n][n], a[n]; private f64 t;"
                   "for i = 0..n-1 { t[i] = 1 / a[i]; for j = 0..n-1 c[i][j] *= t[i]; }");
  expect_unchanged("f64 a[n], b[n]; private f64 t;"
                   "for i = 0..n-1 { t[i] = a[i]; a[i] = b[i]; b[i] = t[i] + b[i]; }");
}

TEST(Substitute, RemovesADeadTemporaryArray) {
  EXPECT_EQ(normal("f64 x[n], y[n]; dead f64 t[n];"
                   "for i = 0..n-1 t[i] = x[i] / 3; for j = 1..n y[j] = t[j-1] + 1;"),
            (Lines{"j: y[j] = (x[j-1] / 3) + 1"}));
}

TEST(Merge, JoinsUpdatesInTheirOrder) {
  EXPECT_EQ(
      normal("f64 c[n], x[n], y[n]; for i = 0..n-1 { c[i] += x[i]; y[i] = 2; c[i] *= y[i]; }"),
      (Lines{"i: y[i] = 2", "i: c[i] = (c[i] + x[i]) * y[i]"}));
}

TEST(Merge, RefusesWhereTheFirstResultIsSeen) {
  expect_unchanged("f64 c[n], y[n]; for i = 0..n-1 { c[i] += 1; y[i] = c[i]; c[i] *= 3; }");
  expect_unchanged("f64 c[n]; for i = 0..n-1 { c[i] += 1; c[i] *= c[1]; }");
  expect_unchanged("f64 c[n], y[n]; for i = 0..n-1 { c[i] += y[i]; y[i] = 0; c[i] *= 3; }");
}

TEST(Accumulator, LivesInTheCellThatItEndsIn) {
  EXPECT_EQ(
      normal("f32 y[n], w[n][m], x[m], bias[n]; private f32 s; for i = 0..n-1 {"
             "s[i] = bias[i]; for k = 0..m-1 s[i] += w[i][k] * x[k]; y[i] = max(s[i], 0); }"),
      (Lines{"i: y[i] = bias[i]", "i k: y[i] = y[i] + w[i][k] * x[k]", "i: y[i] = max(y[i], 0)"}));
}

TEST(Accumulator, MayEndInTwoPieces) {
  EXPECT_EQ(normal("f64 a[n][n]; private f64 r; for i = 0..n-1 for j = 0..i { r[i][j] = a[i][j];"
                   "for k = 0..j-1 r[i][j] -= a[i][k] * a[j][k];"
                   "if j == i a[i][i] = sqrt(r[i][j]); if j < i a[i][j] = r[i][j] / a[j][j]; }")[0],
            "i j k: a[i][j] = a[i][j] - a[i][k] * a[j][k]");
}

TEST(Accumulator, JoinsTheOneAroundIt) {
  EXPECT_EQ(
      normal("f64 a[n][n]; variable f64 total; private f64 s;"
             "for i = 0..n-1 { s[i] = total; for j = 0..n-1 s[i] += a[i][j]; total = s[i]; }"),
      (Lines{"i j: total = total + a[i][j]"}));
}

TEST(Accumulator, MayBeReadAfterItIsStored) {
  EXPECT_EQ(
      normal("f64 a[n][n]; private f64 f; for k = 0..n-1 for i = k+1..n-1 {"
             "f[k][i] = a[i][k] / a[k][k]; for j = k+1..n-1 a[i][j] -= f[k][i] * a[k][j];"
             "a[i][k] = f[k][i]; }"),
      (Lines{"k i: a[i][k] = a[i][k] / a[k][k]", "k i j: a[i][j] = a[i][j] - a[i][k] * a[k][j]"}));
}

TEST(Accumulator, RefusesACellThatIsStillNeededOrNotAlwaysStored) {
  std::string sum = "f64 y[n], x[n]; private f64 s; for i = 0..n-1 { s[i] = 0; for k = 0..n-1 ";
  expect_unchanged(sum + "s[i] += y[k]; y[i] = s[i]; }");
  expect_unchanged(sum + "s[i] += x[k]; y[i] += s[i]; }");
  expect_unchanged(sum + "s[i] += x[k]; if i > 0 y[i] = s[i]; }");
  expect_unchanged(sum + "s[i] += x[k]; y[i]{x[i] > 0} = s[i]; }");
  expect_unchanged(sum + "s[i] += x[k]; y[i] = 2 * s[i]; x[i] += s[i]; }");
}

TEST(Privatise, GivesEachIterationItsScratchRow) {
  EXPECT_EQ(
      normal("f64 t[n][n], w[n][n], row[n]; for a = 0..n-1 {"
             "for j = 0..n-1 { row[j] = 0; for k = 0..n-1 row[j] += t[a][k] * w[k][j]; }"
             "for j = 0..n-1 t[a][j] = row[j]; }"),
      (Lines{"a j: row_own[a][j] = 0", "a j k: row_own[a][j] = row_own[a][j] + t[a][k] * w[k][j]",
             "a j: t[a][j] = row_own[a][j]", "a s: row[s] = row_own[a][s]"}));
}

TEST(Privatise, KeepsTheLastValueOfEachCellOfATriangle) {
  Lines lines = normal("f64 a[n][n], row[n]; for i = 0..n-1 { for j = i..n-1 row[j] = a[i][j] / 3;"
                       "for j = i..n-1 a[i][j] = row[n-1+i-j]; }");
  EXPECT_EQ(lines.front(), "i j: row_own[i][j] = a[i][j] / 3");
}

TEST(Privatise, TakesAVariableThatIsOnlyATemporary) {
  EXPECT_EQ(normal("f64 y[n], a[n][n]; variable f64 s;"
                   "for i = 0..n-1 { s = 0; for j = 0..n-1 s += a[i][j]; y[i] = s; }"),
            (Lines{"i: y[i] = 0", "i j: y[i] = y[i] + a[i][j]", "i: s = y[i]"}));
}

TEST(Privatise, LeavesTimeStepsAndCarriedValues) {
  expect_unchanged("f64 a[n], b[n], source[m]; for t = 0..m-1 {"
                   "for i = 1..n-1 b[i] = a[i-1] + source[t]; for i = 1..n-1 a[i] = b[i]; }");
  expect_unchanged("f64 a[n][n], row[n]; for i = 0..n-1 {"
                   "for j = 0..i row[j] = a[i][j]; for j = 0..n-1 a[i][j] = row[j]; }");
}

const Lines product{"i j k: c[i][j] = c[i][j] + a[i][k] * b[k][j]"};

TEST(Unblock, RestoresAProduct) {
  EXPECT_EQ(
      normal("f64 c[n][n], a[n][n], b[n][n];"
             "for ii = 0..n for jj = 0..n for kk = 0..n for i = 2*ii..2*ii+1 for j = 3*jj..3*jj+2"
             " for k = 2*kk..2*kk+1 if i < n & j < n & k < n c[i][j] += a[i][k] * b[k][j];"),
      product);
}

TEST(Unblock, TakesCountersThatRestartAndWholeBlocks) {
  EXPECT_EQ(
      normal("f64 y[n], a[n][n]; private f64 s; for ii = 0..n if 4*ii < n for i = 0..3 {"
             "s[ii][i] = 0; for k = 0..n-1 s[ii][i] += a[k][4*ii+i]; y[4*ii+i] += s[ii][i]; }"),
      (Lines{"i: s[i] = 0", "i k: s[i] = s[i] + a[k][i]", "i: y[i] = y[i] + s[i]"}));
}

TEST(Unblock, DropsALoopOfOneIteration) {
  EXPECT_EQ(normal("f64 a[n][n]; for i = 0..n-1 for j = i+1..i+1 a[i][j] = 1;"),
            (Lines{"i: a[i][i+1] = 1"}));
}

TEST(Unblock, RefusesToReorderASum) {
  expect_unchanged("f64 a[n][n]; variable f64 s;"
                   "for jj = 0..n for i = 0..n-1 for j = 2*jj..2*jj+1 if j < n s += a[i][j];");
}

TEST(Reroll, RestoresAJammedProduct) {
  EXPECT_EQ(normal("f64 c[n][n], a[n][n], b[n][n]; for i = 0..n if 2*i+1 < n for j = 0..n-1"
                   " for k = 0..n if 2*k+1 < n {"
                   "c[2*i][j] = c[2*i][j] + a[2*i][2*k] * b[2*k][j] + a[2*i][2*k+1] * b[2*k+1][j];"
                   "c[2*i+1][j] += a[2*i+1][2*k] * b[2*k][j];"
                   "c[2*i+1][j] += b[2*k+1][j] * a[2*i+1][2*k+1]; }"),
            product);
}

TEST(Reroll, JoinsTheScalarsOfTheCopies) {
  EXPECT_EQ(normal("f64 y[n], a[n][n]; private f64 s, t; for i = 0..n-1 { s[i] = 0; t[i] = 0;"
                   "for k = 0..n-1 { s[i] += a[k][2*i]; t[i] += a[k][2*i+1]; }"
                   "y[2*i] += s[i]; y[2*i+1] += t[i]; }"),
            (Lines{"i: s[i] = 0", "i k: s[i] = s[i] + a[k][i]", "i: y[i] = y[i] + s[i]"}));
}

TEST(Reroll, RefusesCopiesThatDifferOrWouldChangeOrder) {
  expect_unchanged("f64 y[n], x[n]; for i = 0..n-1 { y[2*i] = x[2*i]; y[2*i+1] = -x[2*i+1]; }");
  expect_unchanged("f64 y[n], x[n]; for i = 0..n-1 {"
                   "y[2*i] = x[2*i]; y[2*i+1] = x[2*i+1]; x[2*i+1] = 1; x[2*i+2] = 1; }");
}

TEST(Narrow, UsesTheLanesThatTheRangeNeeds) {
  std::string loop = "u8 a[n], b[n], c[n]; i32 s[n]; for i = 0..n-1 ";
  EXPECT_EQ(normal(loop + "c[i] = (i32(a[i]) + i32(b[i]) + 1) / 2;", {40}),
            (Lines{"i: c[i] = u8(((u16(a[i]) + u16(b[i])) + 1) / 2)"}));
  EXPECT_EQ(normal(loop + "c[i] = i32(a[i]) - i32(b[i]);", {40}), (Lines{"i: c[i] = a[i] - b[i]"}));
  EXPECT_EQ(normal(loop + "s[i] += abs(i32(a[i]) - i32(b[i]));", {40}),
            (Lines{"i: s[i] = s[i] + i32(u16(abs(i16(a[i]) - i16(b[i]))))"}));
}

TEST(Narrow, RefusesWhatWouldWrap) {
  expect_unchanged("u8 a[n], c[n]; for i = 0..n-1 c[i] = i32(a[i]) * 258 / 7;");
}

Lines unrolled(const std::string &text) {
  Nest nest = spell(text);
  std::optional<Nest> reshaped = reshape(normalise(nest), "unrolling");
  if (!reshaped) return {};
  EXPECT_EQ(first_difference(nest, *reshaped, {0, 3, 9}), "");
  return outline(*reshaped);
}

TEST(Unrolling, MakesABlurOneNarrowFactoredStatement) {
  EXPECT_EQ(
      unrolled(
          "u8 o[n][n], x[n][n]; table i32 w[3][3] = {1, 3, 1, 0, 9, 0, -1, 3, 1}; private i32 s;"
          "for r = 0..n-1 for c = 0..n-1 { s[r][c] = 0; for i = 0..2 for j = 0..2"
          " s[r][c] += i32(x[r+i][c+j]) * w[i][j]; o[r][c] = s[r][c] / 17; }"),
      (Lines{"r c: o[r][c] = u8(u16(((((i16(x[r][c]) + i16(x[r][c+2])) + (i16(x[r+2][c+2]) - "
             "i16(x[r+2][c]))) + (i16(x[r][c+1]) + i16(x[r+2][c+1])) * 3) + i16(x[r+1][c+1]) * 9) "
             "/ 17))"}));
}

TEST(Unrolling, KeepsTheOrderOfAFloatSum) {
  EXPECT_EQ(unrolled("f32 y[n], x[n]; for i = 0..n-1 for k = i..i+3 y[i] += x[k];"),
            (Lines{"i: y[i] = (((y[i] + x[i]) + x[i+1]) + x[i+2]) + x[i+3]"}));
}

TEST(Unrolling, LeavesLongAndUnknownLoops) {
  EXPECT_EQ(unrolled("f32 y[n], x[n]; for i = 0..n-1 for k = 0..99 y[i] += x[k];"), Lines());
  EXPECT_EQ(unrolled("f32 y[n], x[n]; for i = 0..3 for k = 0..n-1 y[i] += x[k];"), Lines());
}

} // namespace
} // namespace looptile

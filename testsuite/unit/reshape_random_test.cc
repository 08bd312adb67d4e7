// Seeded random Nests through every rewrite. LOOPTILE_RANDOM_NESTS sets how many of each kind.
#include "transform/reshape/reshape.h"

#include "testsuite/unit/support/interpret.h"
#include "testsuite/unit/support/spell.h"

#include <gtest/gtest.h>

#include <random>

namespace looptile {
namespace {

class Author {
public:
  explicit Author(int seed) : random_(seed) {}

  // Loops that are near misses of accumulators, scratch rows, blocks and unrolled copies.
  std::string scalars_and_scratch() {
    std::string text = "f64 a[9][9], x[9];" + pick({"", "dead "}) + "f64 r[9];" +
                       pick({"", "dead ", "variable "}) + "f64 s; for i = 0..n-1 {";
    for (int parts = 2 + roll(3); parts > 0; parts--) {
      std::string header =
          pick({"", "", "if i > 0 ", "for j = 0..n-1 ", "for j = 0..i ", "for j = 0..1 ",
                "for h = 0..n for j = 2*h..2*h+1 if j < n ", "for j = i..i "});
      text += header + "{";
      for (int count = 1 + roll(2); count > 0; count--)
        text += update(header.size() > 9 ? "j" : "i");
      text += "}";
    }
    return text + "}";
  }

  std::string unrolled() {
    std::string text =
        "f64 a[9][9], x[9], r[9]; dead f64 s; for i = 0..n-1 for j = 0..n if 2*j < n {";
    std::vector<std::string> body{update("#"), update("#")};
    bool jams = roll(2) == 0;
    for (int k = 0; k < 4; k++)
      for (char letter : body[jams ? k / 2 : k % 2])
        text += letter != '#' ? std::string(1, letter) : (jams ? k % 2 : k / 2) ? "2*j+1" : "2*j";
    return text + "}";
  }

  std::string time_loop() {
    auto near = [&](const std::string &array) {
      return array + pick({"[i]", "[i]", "[i-1]", "[i+1]", "[i+2]"});
    };
    auto extra = [&] {
      return pick({"", "", "", "a[0] = a[n];", "a[n+1] += 1;", "a[1] += b[1];", "b[1] = 2;",
                   "b[0] = b[1];", "for i = 1..n c[i] = a[i];", "for i = 0..n+1 c[i] = a[i];",
                   "c[t] = a[1];", "for i = 1..n c[i] += " + near(pick({"a", "b"})) + ";",
                   "for i = 1..n a[i] *= c[i];"});
    };
    std::string text =
        "f64 a[9], c[9];" + pick({"", "dead "}) + "f64 b[9]; for t = 0..m-1 {" + extra();
    bool copies_back = roll(2) == 0;
    std::string from = copies_back ? "a" : "b", to = copies_back ? "b" : "a";
    if (!copies_back)
      text += pick({"for i = 0..n+2 b[i] = a[i];", "for i = 0..n+1 b[i] = a[i];"}) + extra();
    text += "for i = 1..n " + to + "[i] = " + near(from) + " - " + near(from) + " * " +
            near(pick({"a", "c"})) + ";" + extra();
    if (copies_back)
      text += pick({"for i = 1..n {", "for i = 0..n+2 {"}) +
              pick({"", "c[i] = a[i];", "c[i] += " + near("a") + ";"}) + "a[i] = b[i];" +
              pick({"", "", "", "c[i] *= " + near("a") + ";"}) + "}" + extra();
    return text + "}";
  }

  std::string integers() {
    return "u8 x[9], y[9]; i8 z[9];" + pick({"u8", "i16", "i32", "f64"}) +
           " o[9]; for i = 0..9*n o[i] = " + integer(4) + ";";
  }

private:
  int roll(size_t sides) { return static_cast<int>(random_() % sides); }
  std::string pick(const std::vector<std::string> &choices) {
    return choices[roll(choices.size())];
  }

  std::string update(const std::string &j) {
    auto any = [&] {
      return pick({"s", "s", "r[" + j + "]", "r[" + j + "]", "x[i]", "x[" + j + "]",
                   "a[i][" + j + "]", "a[" + j + "][i]", "a[i][" + j + "+1]"});
    };
    std::string text = any();
    text += pick({"", "", "", "", "", "{x[i] > 0}"}) + pick({" = ", " = ", " += "});
    text += any();
    return text + pick({";", " / 3;", " * " + any() + ";"});
  }

  std::string integer(int depth) {
    if (depth == 0) return pick({"i32(x[i])", "i32(x[i+1])", "i32(y[i])", "i32(z[i])"});
    std::string a = integer(depth - 1), b = integer(roll(depth));
    std::string number = pick({"2", "3", "7", "128", "257"});
    return "(" +
           pick({a + "+" + b, a + "+" + b, a + "-" + b, a + "*" + b, a + "*" + number,
                 a + "/" + number, a + "%" + number, a + ">>2", a + "<<3", a + "^" + b, a + "&" + b,
                 "abs(" + a + ")", "-" + a, "min(" + a + "," + number + ")",
                 "max(" + a + "," + b + ")", "i32(i8(" + a + "))", "i32(u32(" + a + ")/5)",
                 a + "<" + b + "?" + b + ":" + number}) +
           ")";
  }

  std::mt19937 random_;
};

// The share of the Nests that some rewrite changed.
double check_random_nests(std::string (Author::*write)()) {
  const char *wanted = std::getenv("LOOPTILE_RANDOM_NESTS");
  int count = wanted ? std::stoi(wanted) : 20, changed = 0;
  for (int seed = 0; seed < count; seed++) {
    Author author(seed);
    std::string text = (author.*write)();
    Nest nest = spell(text), reshaped = normalise(nest);
    auto check = [&] { EXPECT_EQ(first_difference(nest, reshaped, {0, 1, 4, 9}), "") << text; };
    check();
    for (const std::string &name : reshape_names())
      if (auto next = reshape(reshaped, name)) {
        reshaped = *next;
        check();
      }
    changed += outline(reshaped) != outline(nest);
  }
  return 1.0 * changed / count;
}

TEST(RandomReshape, ScalarsAndScratch) {
  EXPECT_GT(check_random_nests(&Author::scalars_and_scratch), 0.3);
}
TEST(RandomReshape, UnrolledLoops) { EXPECT_GT(check_random_nests(&Author::unrolled), 0.3); }
TEST(RandomReshape, TimeLoops) { EXPECT_GT(check_random_nests(&Author::time_loop), 0.1); }
TEST(RandomReshape, Integers) { EXPECT_GT(check_random_nests(&Author::integers), 0.2); }

} // namespace
} // namespace looptile

// Text to Plan. Whether the plan suits a nest is for the checker to say.
#include "analysis/nest/refusal.h"
#include "transform/plan/plan.h"

#include <cctype>

namespace looptile {
namespace {

constexpr int64_t largest_number = int64_t{1} << 40;
constexpr int64_t largest_coefficient = 1 << 16;
constexpr int64_t most_copies = 64;
constexpr int most_lanes = 64;
constexpr int most_steps = 2000;
constexpr int deepest = 120;

class Parser {
public:
  explicit Parser(const std::string &text) : text_(text) {}

  Plan plan() {
    if (!accept("v1:")) fail("the version 'v1:'; a later version needs a later looptile");
    Plan result;
    while (auto name = reshape()) result.reshapes.push_back(*name);
    do {
      Arm arm;
      if (accept("?")) {
        if (!accept("()")) arm.condition = condition();
        while (next() == '(') arm.alternatives.push_back(accept("()") ? Polyhedron() : condition());
        expect(",");
      }
      arm.root = step(0);
      result.arms.push_back(std::move(arm));
    } while (accept("|"));
    if (at_ != text_.size()) fail("the end");
    return result;
  }

private:
  [[noreturn]] void fail(const std::string &wanted) const {
    throw Refusal{Cause::Plan,
                  "at character " + std::to_string(at_ + 1) + " it should have " + wanted};
  }

  unsigned char next() const { return at_ < text_.size() ? text_[at_] : 0; }

  bool accept(const std::string &word) {
    if (text_.compare(at_, word.size(), word) != 0) return false;
    at_ += word.size();
    return true;
  }

  void expect(const std::string &word) {
    if (!accept(word)) fail("'" + word + "'");
  }

  int64_t number(int64_t least, int64_t most) {
    int64_t value = 0;
    size_t first = at_;
    for (; std::isdigit(next()) && value <= most; at_++) value = value * 10 + (next() - '0');
    if (at_ == first || value < least || value > most)
      fail("a number from " + std::to_string(least) + " to " + std::to_string(most));
    return value;
  }

  // Letters, digits, underscores, and any of `also`.
  std::string word(const std::string &also = {}) {
    size_t first = at_;
    while (std::isalnum(next()) || next() == '_' ||
           also.find(static_cast<char>(next())) != std::string::npos)
      at_++;
    return text_.substr(first, at_ - first);
  }

  std::string name(const std::string &also = {}) {
    if (!std::isalpha(next()) && (next() != '.' || also != ".")) fail("a name");
    return word(also);
  }

  std::optional<std::string> reshape() {
    size_t first = at_;
    std::string found = word("-");
    if (!found.empty() && accept("!")) return found;
    at_ = first;
    return std::nullopt;
  }

  Affine term() {
    if (!std::isdigit(next())) return Affine::symbol(name("."));
    int64_t factor = number(0, largest_number);
    if (!accept("*")) return factor;
    if (factor > largest_coefficient) fail("a smaller coefficient");
    return Affine::symbol(name("."), factor);
  }

  Affine affine() {
    Affine sum = accept("-") ? -term() : term();
    while (next() == '+' || next() == '-') sum += accept("+") ? term() : (expect("-"), -term());
    return sum;
  }

  Polyhedron condition() {
    expect("(");
    Polyhedron all;
    do {
      Affine left = affine();
      bool is_less = accept("<");
      if (!is_less) expect(">");
      int strictness = accept("=") ? 0 : 1;
      all.add((affine() - left) * (is_less ? 1 : -1) - strictness);
    } while (accept("&"));
    expect(")");
    return all;
  }

  std::vector<Step> children(int depth) {
    expect("[");
    std::vector<Step> steps;
    if (accept("]")) return steps;
    do steps.push_back(step(depth + 1));
    while (accept(";"));
    expect("]");
    return steps;
  }

  // `S3`, unless it is the start of an axis or of its loop.
  std::optional<int> statement() {
    size_t first = at_;
    if (accept("S") && std::isdigit(next())) {
      auto index = static_cast<int>(number(0, most_steps));
      if (next() == 0 || std::string(".;]|").find(static_cast<char>(next())) != std::string::npos)
        return index;
    }
    at_ = first;
    return std::nullopt;
  }

  Step pack() {
    std::string reference = name();
    while (accept("[")) {
      reference += "[" + affine().str() + "]";
      expect("]");
    }
    if (accept(".")) reference += "." + std::to_string(number(0, largest_number));
    return Step::pack(reference, accept("/") ? name() : "");
  }

  Step axis_step(int statement) {
    std::string axis = name();
    if (statement != Step::every_statement || next() == '=') {
      expect("=");
      return Step::define(statement, axis, affine());
    }
    if (accept("/")) return Step::tile(axis, number(1, int64_t{1} << 30));
    if (!accept("*")) return Step::loop(axis);
    int64_t copies = number(1, most_copies);
    auto lanes = static_cast<unsigned>(accept("v") ? number(2, most_lanes) : 1);
    if ((lanes & (lanes - 1)) != 0) fail("a power of two for the lanes");
    Step strips = Step::registers(axis, copies, static_cast<int>(lanes));
    strips.is_lean = accept("e");
    return strips;
  }

  Step step(int depth) {
    if (depth > deepest || ++steps_ > most_steps) fail("fewer steps");
    if (next() == '[') return Step::sequence(children(depth));
    if (text_.compare(at_, 3, "if(") == 0) {
      expect("if");
      Polyhedron first = condition();
      std::vector<Step> both = children(depth);
      if (both.size() != 2) fail("had two branches");
      return Step::split(first, std::move(both[0]), std::move(both[1]));
    }
    std::optional<int> named = statement();
    if (named && !accept(".")) return Step::run(*named);
    Step outer = !named && accept("+") ? pack() : axis_step(named.value_or(Step::every_statement));
    expect(",");
    outer.children.push_back(step(depth + 1));
    return outer;
  }

  const std::string &text_;
  size_t at_ = 0;
  int steps_ = 0;
};

} // namespace

Plan parse_plan(const std::string &text) { return Parser(text).plan(); }

} // namespace looptile

#include "transform/reshape/normal/rewrites.h"
#include "transform/reshape/support/edit.h"
#include "transform/reshape/support/instances.h"

#include <algorithm>
#include <utility>

namespace looptile {
namespace {

Expr minus_infinity(Type type) {
  return build({Op::Constant, type, {}, type.bits == 32 ? 0xff800000U : 0xfff0000000000000U});
}

Expr replaced(const Expr &value, const Expr &old, const Expr &fresh) {
  return rewrite(value, [&](const Expr &node) { return node == old ? fresh : node; });
}

// A scalar that starts with a constant, and that one statement then updates.
struct Scalar {
  Expr first;
  int start; // the statement that sets it, or -1 where the nest starts with it
};

class Maxval {
public:
  // `seen` is the statement that updates the flag.
  Maxval(Nest &nest, int seen) : nest_(nest), seen_(seen), flag_(statement(seen).target) {}

  bool simplify() {
    Expr test = where_flag_is(false, seen_);
    std::optional<Scalar> flag = scalar_of(seen_);
    if (!flag || flag->first != truth(false) || !is_true(where_flag_is(true, seen_)) ||
        test->op != Op::LessEqual)
      return false;
    const Expr &before = test[0], &term = test[1];
    if (term->op != Op::Abs && (term->op != Op::Mul || term[0] != term[1])) return false;
    start_ = flag->start;

    std::optional<int> largest;
    std::vector<int> latches;
    for (const Reference &read : references_to(nest_, flag_->access.array)) {
      int s = read.statement;
      if (read.writes || s == seen_) continue;
      if (!(read.cell->access == flag_->access)) return false;
      if (s > seen_ && shared_depth(statement(s), statement(seen_)) == outer_depth()) continue;
      if (s > seen_ || !runs_with_flag(s)) return false;
      if (keeps_largest(s, before, term) && !largest)
        largest = s;
      else if (is_latch(s))
        latches.push_back(s);
      else
        return false;
    }
    if (!largest) return false;
    apply(*largest, term, latches);
    return true;
  }

private:
  Statement &statement(int number) const { return nest_.statements[number]; }
  size_t outer_depth() const { return start_ < 0 ? 0 : statement(start_).loops.size(); }

  Expr where_flag_is(bool value, int s) const {
    return replaced(statement(s).value, flag_, truth(value));
  }

  bool runs_with_flag(int s) const {
    return statement(s).loops == statement(seen_).loops &&
           statement(s).domain == statement(seen_).domain;
  }

  std::vector<int> writers_of(const Expr &cell) const {
    std::vector<int> writers;
    for (const Reference &reference : references_to(nest_, cell->access.array))
      if (reference.writes) writers.push_back(reference.cell == cell ? reference.statement : -1);
    return writers;
  }

  std::optional<Scalar> scalar_of(int update) const {
    const Expr &target = statement(update).target;
    const Array &array = nest_.array_of(target);
    std::vector<int> writers = writers_of(target);
    if (!is_true(target[0]) || writers.back() != update) return std::nullopt;
    if (array.kind == Array::Variable && writers.size() == 1) return Scalar{array.base, -1};
    if (array.kind == Array::Memory || writers.size() != 2 || writers[0] < 0) return std::nullopt;
    const Statement &start = statement(writers[0]);
    if (shared_depth(start, statement(update)) < start.loops.size() ||
        !(statement(update).domain & nest_.context).implies(start.domain))
      return std::nullopt;
    return Scalar{start.value, writers[0]};
  }

  bool starts_with_flag(const Scalar &scalar) const {
    return scalar.start < 0 || start_ < 0
               ? scalar.start == start_
               : statement(scalar.start).loops == statement(start_).loops &&
                     statement(scalar.start).domain == statement(start_).domain;
  }

  // `before` is a copy of the statement's target, made earlier in the same iteration.
  bool keeps_largest(int s, const Expr &before, const Expr &term) const {
    const Expr &target = statement(s).target;
    std::optional<Scalar> largest = scalar_of(s);
    std::vector<int> copies = before->op == Op::Cell ? writers_of(before) : std::vector<int>();
    auto takes_term = [&](Op test) { return select(binary(test, before, term), term, before); };
    return largest && starts_with_flag(*largest) && copies.size() == 1 && copies[0] >= 0 &&
           copies[0] < s && runs_with_flag(copies[0]) && statement(copies[0]).value == target &&
           largest->first == minus_infinity(target->type) &&
           where_flag_is(true, s) == takes_term(Op::Less) &&
           where_flag_is(false, s) == takes_term(Op::LessEqual) && is_steady(term, s);
  }

  // Whether the term has one value from statement `first` to the flag's.
  bool is_steady(const Expr &term, int first) const {
    for (const Expr &read : cells_of(term))
      for (int s = first; s <= seen_; s++)
        if (statement(s).target->access.array == read->access.array) return false;
    return true;
  }

  // It becomes true in the first iteration, and nothing else in the loops looks at it.
  bool is_latch(int s) const {
    const Statement &latch = statement(s);
    std::optional<Scalar> scalar = scalar_of(s);
    std::vector<Reference> all = references_to(nest_, latch.target->access.array);
    auto is_outside = [&](const Reference &other) {
      return other.statement == s || other.writes ||
             (other.statement > s &&
              shared_depth(statement(other.statement), latch) <= outer_depth());
    };
    return scalar && starts_with_flag(*scalar) && is_true(where_flag_is(false, s)) &&
           where_flag_is(true, s) == latch.target &&
           std::all_of(all.begin(), all.end(), is_outside) &&
           latch.domain.projection(inner_counters());
  }

  Names inner_counters() const {
    std::vector<std::string> all = nest_.counters(statement(seen_));
    return {all.begin() + static_cast<ptrdiff_t>(outer_depth()), all.end()};
  }

  void apply(int largest, const Expr &term, const std::vector<int> &latches) {
    const Expr kept = statement(largest).target;
    statement(largest).value = select(binary(Op::Less, kept, term), term, kept);
    Expr has_number = binary(Op::NotEqual, kept, minus_infinity(kept->type));
    for (int s = seen_ + 1; s < statement_count(nest_); s++)
      rewrite_reads(statement(s), [&](const Expr &read) {
        return read->access == flag_->access ? both(read[0], has_number) : read;
      });
    for (Output &output : nest_.outputs) output.value = replaced(output.value, flag_, has_number);

    std::vector<Statement> statements;
    bool has_set_latches = false;
    for (int s = 0; s < statement_count(nest_); s++) {
      if (s != seen_ && !std::count(latches.begin(), latches.end(), s))
        statements.push_back(statement(s));
      bool ends_loops = s + 1 == statement_count(nest_) ||
                        shared_depth(statement(s + 1), statement(seen_)) <= outer_depth();
      if (s < seen_ || !ends_loops || std::exchange(has_set_latches, true)) continue;
      for (int latch : latches) {
        Statement once = statement(latch);
        once.domain = *once.domain.projection(inner_counters());
        once.loops.resize(outer_depth());
        once.value = truth(true);
        statements.push_back(std::move(once));
      }
    }
    nest_.statements = std::move(statements);
  }

  Nest &nest_;
  int seen_, start_ = -1;
  Expr flag_;
};

} // namespace

bool simplify_maxval(Nest &nest) {
  for (int s = 0; s < statement_count(nest); s++)
    if (nest.statements[s].target->type == bool_type && Maxval(nest, s).simplify()) return true;
  return false;
}

} // namespace looptile

#include "transform/lower/guard/intervals.h"

#include "transform/lower/bounds.h"

namespace looptile {
namespace {

// An entry is two words: its start, then twice its length, plus 1 if it is written.
constexpr Type word{Type::Unsigned, 64};
constexpr int64_t entry_bytes = 16;
constexpr int64_t most_entries_on_stack = 256, most_entries_on_heap = int64_t{1} << 25;

// Positions in the list are in bytes.
class IntervalList {
public:
  IntervalList(const Expr &buffer, const Expr &bytes, CodeBuilder &code)
      : code_(code), bytes_(bytes), list_(code.variable("list", buffer)),
        spare_(code.variable("spare", offset(buffer, bytes))),
        filled_(code.variable("filled", index_constant(0))) {}

  void append(const Span &span, bool is_written) {
    Expr entry = offset(list_, filled_), length = convert(word, span.length);
    code_.store(entry, convert(word, as_number(span.start)));
    code_.store(offset(entry, index_constant(8)),
                plus(binary(Op::Add, length, length), is_written));
    code_.assign(filled_, plus(filled_, entry_bytes));
  }

  void sort() {
    Expr runs = code_.variable("runs", index_constant(2));
    code_.while_loop(binary(Op::Less, index_constant(1), runs), [&] {
      code_.assign(runs, index_constant(0));
      Expr at = code_.variable("at", index_constant(0));
      code_.while_loop(binary(Op::Less, at, bytes_), [&] {
        merge_two_runs(at);
        code_.assign(runs, plus(runs, 1));
      });
      Expr merged = code_.variable("merged", spare_);
      code_.assign(spare_, list_);
      code_.assign(list_, merged);
    });
  }

  // Clears `disjoint` at an overlap, or at a span that goes round the end of the address space.
  void sweep(const Expr &disjoint) {
    Expr any_end = code_.variable("any_end", constant(word, 0));
    Expr written_end = code_.variable("written_end", constant(word, 0));
    Expr at = code_.variable("at", index_constant(0));
    code_.count_up(at, plus(bytes_, -entry_bytes), entry_bytes, [&] {
      Expr one = constant(word, 1), start = start_at(at);
      Expr is_written = binary(Op::Equal, binary(Op::And, tag_at(at), one), one);
      Expr end = binary(Op::Add, start, binary(Op::ShiftRight, tag_at(at), one));
      Expr wrapped_end = convert(word, convert({Type::Unsigned, list_->type.bits}, end));
      Expr is_clear = binary(Op::LessEqual, select(is_written, any_end, written_end), start);
      is_clear = binary(Op::And, is_clear, binary(Op::LessEqual, start, wrapped_end));
      code_.assign(disjoint, binary(Op::And, disjoint, is_clear));
      code_.assign(any_end, binary(Op::Max, any_end, end));
      code_.assign(written_end, select(is_written, binary(Op::Max, written_end, end), written_end));
    });
  }

private:
  // Both arms of a condition are evaluated, so a position past the end reads the last entry.
  Expr start_at(const Expr &at) const {
    return load(word, offset(list_, binary(Op::Min, at, plus(bytes_, -entry_bytes))));
  }
  Expr tag_at(const Expr &at) const { return load(word, offset(list_, plus(at, 8))); }

  Expr end_of_run(const Expr &first) {
    Expr end = code_.variable("end", binary(Op::Min, plus(first, entry_bytes), bytes_));
    Expr ascends = binary(Op::LessEqual, start_at(plus(end, -entry_bytes)), start_at(end));
    code_.while_loop(binary(Op::And, binary(Op::Less, end, bytes_), ascends),
                     [&] { code_.assign(end, plus(end, entry_bytes)); });
    return end;
  }

  void merge_two_runs(const Expr &at) {
    Expr middle = end_of_run(at), end = end_of_run(middle);
    Expr left = code_.variable("left", at), right = code_.variable("right", middle);
    code_.count_up(at, plus(end, -entry_bytes), entry_bytes, [&] {
      Expr left_is_less = binary(Op::And, binary(Op::Less, left, middle),
                                 binary(Op::LessEqual, start_at(left), start_at(right)));
      Expr takes_left =
          code_.variable("takes_left", binary(Op::Or, binary(Op::Equal, right, end), left_is_less));
      Expr taken = code_.variable("taken", select(takes_left, left, right));
      code_.store(offset(spare_, at), start_at(taken));
      code_.store(offset(spare_, plus(at, 8)), tag_at(taken));
      code_.assign(left, select(takes_left, plus(left, entry_bytes), left));
      code_.assign(right, select(takes_left, right, plus(right, entry_bytes)));
    });
  }

  CodeBuilder &code_;
  Expr bytes_, list_, spare_, filled_;
};

} // namespace

void require_disjoint(const Nest &nest, const Expr &count,
                      const std::function<void(const SpanSink &)> &list, const std::string &reason,
                      CodeBuilder &code) {
  bool heap = nest.semantics.heap;
  int64_t most = heap ? most_entries_on_heap : most_entries_on_stack;
  code.require(binary(Op::LessEqual, count, index_constant(most)),
               "the rows are few enough to sort");
  auto bytes_for = [](const Expr &entries, int64_t lists) {
    return binary(Op::Mul, entries, index_constant(lists * entry_bytes));
  };
  Expr disjoint = code.variable("disjoint", truth(true));
  Expr buffer = code.fresh(nest.pointer_type(), "intervals");
  Instruction scope{heap ? Instruction::Allocate : Instruction::Local, buffer->name,
                    bytes_for(heap ? count : index_constant(most), 2)};
  scope.body = code.capture([&] {
    IntervalList intervals(buffer, bytes_for(count, 1), code);
    list([&](const Span &span, bool is_written) { intervals.append(span, is_written); });
    intervals.sort();
    intervals.sweep(disjoint);
  });
  code.add(std::move(scope));
  code.require(disjoint, reason);
}

} // namespace looptile

// The Evaluator's values: whatever a statement computes.
#include "analysis/poly/budget.h"
#include "analysis/lifting/evaluator.h"

#include <algorithm>

namespace looptile::lifting {
namespace {

bool is_costly(const Expr &operation) {
  return operation->op == Op::Call || operation->op == Op::Sqrt || operation->op == Op::Div ||
         operation->op == Op::Rem;
}

bool divides_counters(const Expr &value) {
  bool divides = false;
  visit(value, [&](const Expr &node) {
    divides |= (node->op == Op::Div || node->op == Op::Rem) && node->type.is_integer() &&
               cells_of(node).empty();
  });
  return divides;
}

bool is_ordinary_number(const Expr &value) {
  if (value->op != Op::Constant || !value->type.is_float()) return false;
  unsigned fraction_bits = value->type.bits == 32 ? 23 : 52;
  uint64_t all_ones = value->type.bits == 32 ? 0xff : 0x7ff;
  uint64_t exponent = (value->bits >> fraction_bits) & all_ones;
  return exponent != 0 && exponent != all_ones;
}

// Whether the operation stays quiet on this operand when its others are 0, or 1 for a divisor.
bool is_harmless(const Expr &operation, size_t index, const Expr &operand) {
  bool is_divisor = (operation->op == Op::Div || operation->op == Op::Rem) && index == 1;
  if (!operand->type.is_float() && operation->op != Op::Convert) return !is_divisor;
  auto is_constant = [](const Expr &other) { return other->op == Op::Constant; };
  return is_ordinary_number(operand) &&
         std::count_if(operation->operands.begin(), operation->operands.end(), is_constant) == 1 &&
         operation->operands.size() == 2 && operand == operation[index];
}

// No nest within the limits goes this deep, so a value that does depends on itself.
class Descent {
public:
  Descent() {
    constexpr int deepest = 10000;
    if (depth_ == deepest)
      throw Refusal{Cause::Budget, "a value in the loop is too involved to follow"};
    ++depth_;
  }
  ~Descent() { --depth_; }
  Descent(const Descent &) = delete;
  Descent &operator=(const Descent &) = delete;

private:
  static inline int depth_ = 0;
};

} // namespace

bool is_false(const Expr &condition) { return integer_value(condition) == 0; }

bool is_index_comparison(const Expr &source) {
  return source->op >= Op::Less && source->op <= Op::NotEqual &&
         (source[0]->type.is_integer() || source[0]->type.kind == Type::Pointer);
}

Expr Evaluator::value(const Expr &source) {
  if (source->op == Op::Constant) return source;
  auto known = values_.find(source);
  if (known != values_.end()) return known->second;
  WorkBudget::spend(1);
  Descent descent;
  return values_[source] = find_value(source);
}

Expr Evaluator::find_value(const Expr &source) {
  if (mode_ == AtEntry)
    return source->op == Op::Symbol ? step_value(Source::number_of(source)) : rebuilt(source);
  bool is_now = mode_ == InLoops && recalling_.empty();
  if (attempt_.stored_as.count(source) && is_now)
    return scalar_cell(attempt_.stored_as.at(source), source->type);

  if (attempt_.stored_by.count(source) && is_now) {
    int store = attempt_.stored_by.at(source);
    if (positions_.count(source_.steps[store].loop) || source_.steps[store].loop == outside_loops)
      return memory_cell(store, mask(store));
  }
  Fixity fixity = attempt_.fixity(source);
  if (source->type.kind != Type::Bool) {
    if (fixity == Fixity::Fixed) return attempt_.at_entry().value(source);
  } else if (source->op == Op::And || source->op == Op::Or) {
    Expr first = value(source[0]);
    if (integer_value(first) == (source->op == Op::Or)) return first;
  } else if (is_index_comparison(source) && (fixity == Fixity::Varying || source->op < Op::Equal)) {
    return comparison_value(source);
  } else if (fixity != Fixity::Varying && source->op != Op::Not && mode_ == InLoops) {
    // A version of the statement for each outcome is far faster than a mask.
    try {
      return truth(decide(attempt_.entry.parameter(attempt_.at_entry().value(source), "test") - 1));
    } catch (const NotAffine &) {
      return source->op == Op::Symbol ? step_value(Source::number_of(source)) : rebuilt(source);
    }
  }
  return source->op == Op::Symbol ? step_value(Source::number_of(source)) : rebuilt(source);
}

Expr Evaluator::rebuilt(const Expr &source) {
  if (source->op == Op::Select)
    if (std::optional<int64_t> known = integer_value(value(source[0])))
      return value(source[*known ? 1 : 2]);
  std::vector<Expr> operands;
  for (const Expr &operand : source->operands) operands.push_back(value(operand));
  return with_operands(source, operands);
}

Expr Evaluator::comparison_value(const Expr &source) {
  Expr plain = rebuilt(source);
  if (integer_value(plain) || mode_ == FirstIteration ||
      (!cells_of(plain).empty() && !is_offset_counter(source)))
    return plain;
  size_t obligations = obligations_.size();
  try {
    return truth(decide_comparison(source));
  } catch (const NotAffine &) {
    obligations_.resize(obligations);
    forms_.clear();
    values_.clear();
    return plain;
  }
}

// In a padding test such as x * stride + k < width, the stride has a likely value.
void Evaluator::version_steps(const Polynomial &value) {
  Polynomial open = attempt_.entry.versioned(value);
  if (open.mentions(Attempt::is_data) || open.mentions(Attempt::is_pointer)) return;
  for (const auto &[factors, coefficient] : open.terms()) {
    if (factors.size() != 2 ||
        attempt_.is_counter(*factors.begin()) == attempt_.is_counter(*factors.rbegin()))
      continue;
    const std::string &step =
        attempt_.is_counter(*factors.begin()) ? *factors.rbegin() : *factors.begin();
    if (!piece_.symbols().count(step)) attempt_.assume_stride(step);
  }
}

// GCC writes `x >= 0 && y >= 0` as `(x | y) >= 0`, and `u == 0 && v == 0` as `(u | v) == 0`. The
// second is only a mask on a small window, unless the nest cannot do with that.
std::optional<bool> Evaluator::decide_joint_test(const Expr &source) {
  const size_t side = source[0]->op == Op::Or ? 0 : 1;
  const Expr &joint = source[side];
  const std::optional<int64_t> limit = integer_value(source[1 - side]);
  if (joint->op != Op::Or || !limit || source_.is_first_edition) return std::nullopt;
  auto holds_for = [&](size_t operand) {
    std::vector<Expr> operands = source->operands;
    operands[side] = joint[operand];
    return decide_comparison(with_operands(source, operands));
  };
  // Whether the test is about the sign alone, or about zero; and if it passes where that is clear.
  const bool is_strict = source->op == Op::Less;
  const bool tests_sign = source->op < Op::Equal && joint->type.kind == Type::Signed &&
                          limit == (is_strict == (side == 0) ? 0 : -1);
  const bool tests_zero = source->op >= Op::Equal && limit == 0 && attempt_.choices.splits_masks;
  if (!tests_sign && !tests_zero) return std::nullopt;
  const bool needs_both = tests_sign ? side == 1 : source->op == Op::Equal;
  return needs_both ? holds_for(0) && holds_for(1) : holds_for(0) || holds_for(1);
}

bool Evaluator::decide_comparison(const Expr &source) {
  if (std::optional<bool> outcome = decide_joint_test(source)) return *outcome;
  if (source->op == Op::Equal || source->op == Op::NotEqual) {
    Affine gap = affine(difference(source));
    return (decide(gap) && decide(-gap)) == (source->op == Op::Equal);
  }
  // (unsigned)x < n tests both ends of a range: a negative number is larger than any other.
  for (size_t side : {0, 1}) {
    if (source[side]->type.kind != Type::Unsigned) break;
    Form operand = form(source[side]);
    version_steps(operand.value);
    if (operand.is_exact || !has_counters(operand.value) || decide(affine(operand.value))) continue;
    int64_t half = int64_t{1} << std::min(source[side]->type.bits - 1, 62);
    Polynomial other = exact(source[1 - side]);
    affine(other);
    if (source[side]->type.bits < 64) {
      oblige(operand.value, -half, std::nullopt);
      oblige(other, 0, half - 1);
    }
    return side == 1;
  }
  Polynomial holds = slack(source, true);
  version_steps(holds);
  return decide(affine(holds));
}

Expr Evaluator::step_value(int number) {
  const Step &step = source_.steps[number];
  if (mode_ == InLoops && attempt_.scalar_of.count(number) &&
      (step.loop == outside_loops || positions_.count(step.loop)))
    return scalar_cell(attempt_.scalar_of.at(number), step.type);
  switch (step.kind) {
  case Step::Input: return attempt_.input(number);
  case Step::Read: return read_value(number);
  case Step::Operation: return operation_value(number);
  case Step::Carried: return carried_value(number);
  default: break;
  }
  if (!attempt_.has_closed_form(number)) return unknown(number);
  Expr last = constant(step.type, 0);
  if (!is_false(mask(source_.loops[step.inner].step)))
    after(step.inner, [&](Evaluator &end) { last = end.value(step.value); });
  return last;
}

Expr Evaluator::unknown(int step) {
  return cell(source_.steps[step].type, {attempt_.reference({step}), {}});
}

Expr Evaluator::scalar_cell(const Reference &scalar, Type type) {
  refuse_to_recall_data();
  return cell(type, {attempt_.reference(scalar), {}});
}

Expr Evaluator::mask(int step) {
  Expr runs = truth(true);
  for (int loop : source_.loops_around(source_.steps[step].loop))
    if (!is_false(runs))
      runs = binary(Op::And, runs, value(source_.steps[source_.loops[loop].step].guard));
  return is_false(runs) ? runs : binary(Op::And, runs, value(source_.steps[step].guard));
}

Expr Evaluator::read_value(int read) {
  const Step &step = source_.steps[read];
  if (Expr hoisted = attempt_.hoisted(read)) return hoisted;
  Expr runs = mask(read);
  if (is_false(runs)) return constant(step.type, 0);

  // Unrolling makes buffer[t % 2] a pointer that never changes.
  // So it does the sizes in a structure whose pointer swaps.
  bool is_size = step.access.is_member && !source_.is_first_edition;
  bool may_settle =
      mode_ == FirstIteration || (mode_ == InLoops && (step.type.kind == Type::Pointer || is_size));
  if (may_settle && is_true(runs)) {
    Expr address = pointer_at(form(step.address).value);
    if (address && mode_ == FirstIteration) return settle(), load(step.type, address);
    Names symbols = piece_.symbols();
    bool is_in_bound = std::any_of(symbols.begin(), symbols.end(), is_probe);
    if (address && !attempt_.choices.periods.empty() && positions_.count(step.loop) &&
        (is_size || !is_in_bound) && attempt_.is_never_overwritten(read)) {
      if (!is_in_bound) settle();
      auto where = is_in_bound ? attempt_.where_run(read) : std::vector{piece_};
      if (Expr hoisted = where ? attempt_.hoist(read, address, *where) : Expr()) return hoisted;
    }
  }
  return memory_cell(read, runs);
}

Expr Evaluator::memory_cell(int step, const Expr &mask) {
  refuse_to_recall_data();
  const Step &access = source_.steps[step];
  Reference place{step, attempt_.read_times[step], attempt_.depth_of(access.loop)};
  place.bytes = attempt_.with_squares(form(access.address).value);
  for (const std::string &name : place.bytes.symbols()) {
    bool is_atom = Attempt::is_pointer(name) || Attempt::is_data(name);
    if (!place.base && is_atom && attempt_.atom_value(name)->type.kind == Type::Pointer &&
        place.bytes.factor_of(name) == 1) {
      place.base = attempt_.atom_value(name);
      place.bytes -= Polynomial::symbol(name);
    }
  }
  Polynomial gathered = place.bytes.part_with(Attempt::is_data);
  place.bytes -= gathered;
  for (const std::string &name : gathered.symbols())
    if (Attempt::is_data(name) && divides_counters(attempt_.atom_value(name))) attempt_.try_split();
  try {
    place.bytes = without_pointers(place.bytes);
  } catch (const NotAffine &) {
    place.base = {};
  }
  return cell(access.type, {attempt_.reference(place), {}}, mask, attempt_.to_expr(gathered));
}

Expr Evaluator::operation_value(int operation) {
  const Step &step = source_.steps[operation];
  const Expr &source = step.value;
  if (mode_ == AtEntry) {
    bool is_quiet = source->op >= Op::Equal && source->op <= Op::Unordered;
    if (!is_quiet) attempt_.require_reached(operation);
    return rebuilt(source);
  }
  Expr runs = mask(operation);
  if (is_false(runs)) return constant(step.type, 0);

  std::vector<Expr> operands;
  for (const Expr &operand : source->operands) operands.push_back(value(operand));
  bool divides = source->op == Op::Div || source->op == Op::Rem;
  for (size_t index = 0; index < operands.size() && source->op != Op::Call; ++index) {
    Expr &operand = operands[index];
    bool is_divisor = divides && index == 1;
    bool is_zero_when_off = zero_unless_.count(operand) && zero_unless_.at(operand) == runs;
    if (!is_harmless(source, index, operand) && (is_divisor || !is_zero_when_off))
      operand = select(runs, operand, constant(operand->type, is_divisor));
  }
  if (source->op == Op::Call) operands[0] = runs;
  Expr result = with_operands(source, operands);
  bool is_used_deeper = positions_.size() > attempt_.depth_of(step.loop);
  if (is_used_deeper && is_costly(source) && (step.type.is_float() || !cells_of(result).empty()) &&
      attempt_.fixity(source) == Fixity::Varying)
    attempt_.wants_retry |= attempt_.choices.kept.insert(operation).second;
  if (source->op == Op::Mul) zero_unless_[result] = runs;
  if ((source->op == Op::Call || source->op == Op::Sqrt) && source->bits)
    attempt_.errno_steps[result].insert(operation);
  return result;
}

Expr Evaluator::carried_value(int carried) {
  const Step &step = source_.steps[carried];
  if (mode_ == FirstIteration) return value(step.value);
  if (!positions_.count(step.loop) || attempt_.needs_scalar(carried)) return unknown(carried);
  auto moved_by = [&](const Polynomial &distance) {
    const Expr first = value(step.value), moved = attempt_.to_expr(distance);
    return step.type.kind == Type::Pointer ? offset(first, moved)
                                           : binary(Op::Add, first, convert(step.type, moved));
  };
  if (!attempt_.induction(carried)) {
    if (!attempt_.cycle(carried).empty()) return value(current_in_cycle(carried));
    if (!attempt_.is_delayed(carried)) return moved_by(series_sum(carried));
    Expr earlier;
    recall(carried, [&](Evaluator &then, const Expr &source) { earlier = then.value(source); });
    return earlier;
  }

  const Polynomial &stride = attempt_.induction(carried)->step;
  const Affine &position = positions_.at(step.loop);
  if (attempt_.source_counter(step.loop) == carried)
    return convert(step.type, to_expr(position * stride.constant()));
  return moved_by(stride * steps_of(carried));
}

Expr Evaluator::current_in_cycle(int carried) {
  const std::vector<Expr> &cycle = attempt_.cycle(carried);
  auto length = static_cast<int64_t>(cycle.size());
  Polynomial count = steps_of(carried);
  Affine phase = affine(count - floor_quotient(count, length) * length);
  int64_t index = 0;
  while (index + 1 < length && decide(phase - (index + 1))) ++index;
  return cycle[index];
}

// Cells no longer hold what they did an iteration ago.
void Evaluator::refuse_to_recall_data() const {
  if (recalling_.empty()) return;
  attempt_.choices.undelayed.insert(recalling_.begin(), recalling_.end());
  throw Retry{};
}

void Evaluator::recall(int carried, const std::function<void(Evaluator &, const Expr &)> &work) {
  const Step &step = source_.steps[carried];
  Affine position = positions_.at(step.loop);
  if (recalling_.count(carried) || Polynomial(position).mentions(is_probe)) {
    attempt_.choices.undelayed.insert(carried);
    throw Retry{};
  }
  if (!assume(position - start(step.loop) - 1)) return work(*this, step.value);
  Evaluator then(attempt_, piece_, {}, mode_);
  for (int outer : source_.loops_around(step.loop))
    for (size_t digit = 0; positions_.count(digit_key(outer, digit)); ++digit)
      then.positions_[digit_key(outer, digit)] = positions_.at(digit_key(outer, digit));
  then.positions_[step.loop] = position - 1;
  then.recalling_ = recalling_;
  then.recalling_.insert(carried);
  work(then, step.next);
  obligations_.insert(obligations_.end(), then.obligations_.begin(), then.obligations_.end());
}

void Evaluator::after(int loop, const std::function<void(Evaluator &)> &work) {
  for (const auto &blocks : attempt_.choices.blocked)
    if (source_.is_inside(loop, blocks.first))
      throw Refusal{Cause::Bound, "a counter is used after a loop over blocks of run-time size",
                    "make the size of a block a constant", source_.place_of(loop)};
  Evaluator end(attempt_, piece_, positions_, mode_);
  end.recalling_ = recalling_;
  end.positions_[loop] = last_position(loop);
  work(end);
  obligations_.insert(obligations_.end(), end.obligations_.begin(), end.obligations_.end());
}

} // namespace looptile::lifting

// The Evaluator's forms: integers and pointers as polynomials, and what that takes for granted.
#include "analysis/poly/budget.h"
#include "analysis/lifting/evaluator.h"

#include <algorithm>
#include <numeric>

namespace looptile::lifting {
namespace {

constexpr int most_period = 4;
constexpr int most_copies = 8;    // of a statement, by all unrolling
constexpr int64_t most_cases = 3; // into which one quotient or remainder splits a domain
constexpr size_t most_terms = 64;
constexpr size_t most_degree = 6;

int64_t sign_extended(const Expr &number) {
  unsigned spare = 64 - number->type.bits;
  return static_cast<int64_t>(number->bits << spare) >> spare;
}

Polynomial product(const Polynomial &a, const Polynomial &b) {
  if (a.terms().size() * b.terms().size() > most_terms || a.degree() + b.degree() > most_degree)
    throw NotAffine{};
  // Larger numbers come from hashing, which wraps on purpose.
  for (const auto &left : a.terms())
    for (const auto &right : b.terms())
      if (std::abs(static_cast<double>(left.second) * static_cast<double>(right.second)) >
          static_cast<double>(parameter_limit))
        throw NotAffine{};
  return a * b;
}

// The same value in wrapping arithmetic. With 32-bit addresses, p[i - 1] is at (i + 0x1fffffff)
// * 8.
Polynomial nearest_zero(const Polynomial &value, Type type) {
  if (type.bits >= 64) return value;
  return value - value.constant() + sign_extended(constant(type, value.constant()));
}

// Like n, 2*n+1 or n-1, and unlike m-n.
bool grows_with_sizes(const Polynomial &value) {
  return std::all_of(value.terms().begin(), value.terms().end(),
                     [](const auto &term) { return term.first.empty() || term.second > 0; });
}

bool may_trap(const Expr &value) {
  bool traps = false;
  visit(value, [&](const Expr &node) {
    traps |=
        node->type.is_float() || node->op == Op::Div || node->op == Op::Rem || node->op == Op::Call;
  });
  return traps;
}

} // namespace

bool Evaluator::has_counters(const Polynomial &value) const {
  return value.mentions([&](const std::string &name) { return attempt_.is_counter(name); });
}

Form Evaluator::form(const Expr &source) {
  if (source->op == Op::Constant) {
    int64_t number = sign_extended(source);
    if (number < -parameter_limit || number > parameter_limit) return {attempt_.atom(source), true};
    return {number, number >= 0 || source->type.kind == Type::Signed};
  }
  auto known = forms_.find(source);
  if (known != forms_.end()) return known->second;
  WorkBudget::spend(1);
  if (mode_ != AtEntry && attempt_.fixity(source) != Fixity::Varying) try {
      Form fixed = attempt_.at_entry().form(source);
      attempt_.at_entry().settle();
      return forms_[source] = fixed;
    } catch (const NotAffine &) {
      return forms_[source] = opaque(source);
    }
  try {
    Form found = find_form(source);
    found.is_exact |= source->type.kind == Type::Pointer;
    if (mode_ == InLoops && source->type.is_integer()) note_size(source, found.value);
    return forms_[source] = found;
  } catch (const NotAffine &) {
    return forms_[source] = opaque(source);
  }
}

// Sizes are members, or the distances between two.
void Evaluator::note_size(const Expr &source, const Polynomial &value) {
  if (attempt_.choices.periods.empty() || source_.is_first_edition || has_counters(value) ||
      value.mentions(Attempt::is_data))
    return;
  if (source->op == Op::Sub && value.terms().size() == 2 && value.symbols().size() == 2 &&
      value.part_with(Attempt::is_pointer) == value)
    attempt_.assume_same_in_each_phase(source, without_pointers(value));
  if (source->op != Op::Symbol) return;
  const Step &step = source_.step_of(source);
  if (step.kind == Step::Read ||
      (step.kind == Step::Carried && !attempt_.cycle(Source::number_of(source)).empty()))
    attempt_.assume_same_in_each_phase(source, value);
}

Form Evaluator::find_form(const Expr &source) {
  bool never_wraps = source->type.kind == Type::Signed && !source_.signed_wraps;
  auto operand = [&](size_t index) {
    return never_wraps ? exact(source[index]) : form(source[index]).value;
  };
  switch (source->op) {
  case Op::Symbol: return step_form(Source::number_of(source));
  case Op::Convert: return conversion_form(source);
  case Op::Neg: return {-operand(0), never_wraps};
  case Op::Not: return {-operand(0) - 1, never_wraps};
  case Op::Offset:
  case Op::Add:
  case Op::Sub:
  case Op::Mul: {
    Polynomial a = operand(0), b = operand(1);
    if (source->op == Op::Sub) return {attempt_.with_equal_rows(a - b), never_wraps};
    if (source->op != Op::Mul) return {a + b, never_wraps};
    const Polynomial whole = attempt_.in_elements(product(a, b));
    return {never_wraps ? whole : nearest_zero(whole, source->type), never_wraps};
  }
  case Op::ShiftLeft:
  case Op::ShiftRight: {
    int64_t places = integer_value(source[1]).value_or(-1);
    if (places < 0 || places > 30) return folded_form(source);
    if (source->op == Op::ShiftLeft) return {product(form(source[0]).value, 1 << places), false};
    return {floor_quotient(exact(source[0]), 1 << places), true};
  }
  case Op::Div:
  case Op::Rem: return division_form(source);
  case Op::And: return mask_form(source);
  case Op::Abs:
  case Op::Min:
  case Op::Max: return extremum_form(source);
  case Op::Select:
    // Fortran counts the iterations of a DO in one way for each sign of its step.
    if (mode_ == AtEntry && !attempt_.choices.blocked.empty() && !source_.is_first_edition &&
        is_index_comparison(source[0]) && source[0]->op < Op::Equal)
      if (std::optional<bool> holds = proved(affine(slack(source[0], true))))
        return form(source[*holds ? 1 : 2]);
    if (std::optional<int64_t> known = integer_value(value(source[0])))
      return form(source[*known ? 1 : 2]);
    return opaque(source);
  default: return folded_form(source);
  }
}

Form Evaluator::step_form(int number) {
  const Step &step = source_.steps[number];
  Expr itself = source_.value_of(number);
  if (step.kind == Step::Operation && !step.value->type.is_float() &&
      (step.value->op == Op::Div || step.value->op == Op::Rem))
    try {
      if (mode_ != AtEntry && is_false(mask(number))) return {0, true};
      return division_form(step.value);
    } catch (const NotAffine &) {
      return opaque(itself);
    }
  if (step.kind == Step::Final && attempt_.has_closed_form(number)) {
    Form last{0, true};
    if (!is_false(mask(source_.loops[step.inner].step)))
      after(step.inner, [&](Evaluator &end) { last = end.form(step.value); });
    return last;
  }
  if (step.kind == Step::Read)
    if (std::optional<int64_t> entry = table_entry(number)) return {*entry, true};
  if (step.kind != Step::Carried) return opaque(itself);
  if (mode_ == FirstIteration) return form(step.value);
  if (!positions_.count(step.loop) || attempt_.needs_scalar(number)) return opaque(itself);
  if (!attempt_.induction(number)) {
    if (!attempt_.cycle(number).empty()) return form(current_in_cycle(number));
    if (!attempt_.is_delayed(number)) {
      const Form first = form(step.value);
      return {first.value + series_sum(number),
              first.is_exact && attempt_.series(number)->is_exact};
    }
    Form earlier;
    recall(number, [&](Evaluator &then, const Expr &source) { earlier = then.form(source); });
    return earlier;
  }

  const Induction &induction = *attempt_.induction(number);
  Form first = form(step.value);
  Polynomial count = steps_of(number);
  bool is_counter = attempt_.source_counter(step.loop) == number;
  return {is_counter ? induction.step * positions_.at(step.loop)
                     : first.value + attempt_.in_elements(induction.step * count),
          induction.is_exact && first.is_exact};
}

Polynomial Evaluator::steps_of(int carried) {
  const int loop = source_.steps[carried].loop;
  auto blocking = attempt_.choices.blocked.find(loop);
  return blocking == attempt_.choices.blocked.end() || blocking->second.counter == carried
             ? count_of(loop)
             : attempt_.block_number(loop, count_of(loop));
}

// A parameter, a base pointer, or data.
Form Evaluator::opaque(const Expr &source) {
  Expr known = value(source);
  if (known->op == Op::Constant) return form(known);
  if (!attempt_.is_invariant(known) || (mode_ != AtEntry && may_trap(known)))
    return {attempt_.atom(known), true};
  Entry &entry = attempt_.entry;
  if (known->type.kind == Type::Pointer)
    return {attempt_.atom(entry.define(entry.hint_of(known), known)), true};
  return {entry.parameter(known), known->type != Type{Type::Unsigned, 64}};
}

// For operations that are no polynomials: unrolling may have made their operands constants.
Form Evaluator::folded_form(const Expr &source) {
  std::vector<Expr> numbers;
  for (const Expr &operand : source->operands) {
    if (mode_ == AtEntry || !operand->type.is_integer() || !form(operand).value.is_constant())
      return opaque(source);
    numbers.push_back(constant(operand->type, form(operand).value.constant()));
  }
  Expr folded = with_operands(source, numbers);
  return folded->op == Op::Constant ? form(folded) : opaque(source);
}

Form Evaluator::conversion_form(const Expr &source) {
  Type from = source[0]->type, to = source->type;
  if (from.is_float()) return opaque(source);
  if (from.kind == Type::Bool) {
    Expr known = value(source[0]);
    return integer_value(known) ? Form{*integer_value(known), true} : opaque(source);
  }
  if (to.bits <= from.bits) return {form(source[0]).value, false};
  return {exact(source[0]), from.kind == Type::Unsigned || to.kind == Type::Signed};
}

Polynomial Evaluator::exact(const Expr &source) {
  Form known = form(source);
  Type type = source->type;
  if (known.is_exact) return known.value;
  if (known.value.mentions(Attempt::is_data)) return attempt_.atom(value(source));
  if (known.value.is_constant() && type.bits < 64)
    return *integer_value(constant(type, known.value.constant()));
  Polynomial number = without_pointers(known.value);
  if (type.bits == 64) {
    // Parameters are small enough to keep affine forms well inside 64 bits.
    if (number.is_constant() && number.constant() < 0 && type.kind == Type::Unsigned)
      throw NotAffine{};
    if (type.kind == Type::Unsigned) oblige(number, 0, std::nullopt);
  } else {
    int64_t half = int64_t{1} << (type.bits - 1), low = type.kind == Type::Signed ? -half : 0;
    oblige(number, low, low + 2 * half - 1);
  }
  return number;
}

void Evaluator::oblige(const Polynomial &value, int64_t low, std::optional<int64_t> high) {
  std::string reason = value.str() + " does not wrap";
  obligations_.push_back({value - low, reason});
  if (high) obligations_.push_back({*high - value, reason});
  if (mode_ == AtEntry) settle();
}

void Evaluator::settle() {
  settle_over(piece_);
  obligations_.clear();
}

void Evaluator::settle_over(const Polyhedron &domain) {
  if (obligations_.empty()) return;
  std::vector<std::string> inside_out;
  for (auto loop = positions_.rbegin(); loop != positions_.rend(); ++loop)
    for (const auto &term : loop->second.terms())
      if (attempt_.is_counter(term.first) &&
          !std::count(inside_out.begin(), inside_out.end(), term.first.str()))
        inside_out.push_back(term.first);
  for (const auto &[nonnegative, reason] : obligations_)
    attempt_.entry.require_throughout(nonnegative, domain, inside_out, reason);
}

Form Evaluator::division_form(const Expr &source) {
  try {
    return affine_division_form(source);
  } catch (const NotAffine &) {
    return digit_form(source);
  }
}

Form Evaluator::affine_division_form(const Expr &source) {
  std::optional<int64_t> divisor = integer_value(source[1]);
  if (!divisor) return wrapped_index_form(source);
  if (*divisor == 0 || *divisor < -coefficient_limit || *divisor > coefficient_limit ||
      (*divisor < 0 && source->type.kind == Type::Unsigned))
    throw NotAffine{};
  int64_t size = std::abs(*divisor);
  Polynomial dividend = exact(source[0]), quotient;
  if (dividend.content() % size == 0) {
    quotient = dividend.divided(size);
  } else if (auto half = size == 2 ? half_of_square(dividend) : std::nullopt) {
    quotient = *half;
  } else {
    dividend = without_pointers(dividend);
    if (mode_ == InLoops && has_counters(dividend)) dividend = attempt_.in_phase(dividend, size);
    Affine number = affine(dividend);
    bool is_size = !has_counters(dividend) && grows_with_sizes(dividend);
    if (has_counters(dividend)) floor_quotient(dividend, size); // unrolls, or fails, before a split
    bool is_positive =
        source->type.kind == Type::Unsigned || (is_size ? assume(number) : decide(number));
    quotient = is_positive ? floor_quotient(dividend, size) : -floor_quotient(-dividend, size);
  }
  if (source->op == Op::Rem) return {dividend - quotient * size, true};
  return {*divisor < 0 ? -quotient : quotient, true};
}

// (i + 1) % n, where the dividend stays within a few times n.
Form Evaluator::wrapped_index_form(const Expr &source) {
  if (mode_ == AtEntry || attempt_.fixity(source[1]) == Fixity::Varying) throw NotAffine{};
  Affine dividend = affine(exact(source[0])), size = affine(exact(source[1]));
  Polyhedron known = (piece_ & attempt_.entry.known()).add(size - 1);
  if (!known.implies(dividend + size) || !known.implies(size * most_cases - dividend) ||
      !assume(size - 1))
    throw NotAffine{};
  int64_t quotient = decide(dividend + size - 1) ? 0 : -1;
  while (quotient >= 0 && decide(dividend - size * (quotient + 1))) ++quotient;
  return {source->op == Op::Div ? Affine(quotient) : dividend - size * quotient, true};
}

// (i + 1) & (n - 1), which wraps if n is a power of two.
Form Evaluator::masked_index_form(const Expr &source) {
  const size_t side = attempt_.fixity(source[0]) == Fixity::Varying ? 0 : 1;
  if (mode_ != InLoops || source_.is_first_edition ||
      attempt_.fixity(source[1 - side]) == Fixity::Varying)
    throw NotAffine{};
  const Affine index = affine(form(source[side]).value), size = affine(exact(source[1 - side])) + 1;
  if (!has_counters(index) || !is_near(index, size) || !assume(size - 1)) throw NotAffine{};
  attempt_.entry.require(
      binary(Op::Equal, binary(Op::And, to_expr(size), to_expr(size - 1)), index_constant(0)),
      size.str() + " is a power of two");
  return {index - size * turns_of(index, size), true};
}

bool Evaluator::is_near(const Affine &index, const Affine &size) const {
  const Polyhedron known = (piece_ & attempt_.entry.known()).add(size - 1);
  return known.implies(index + size * most_cases) && known.implies(size * most_cases - index);
}

int64_t Evaluator::turns_of(const Affine &index, const Affine &size) {
  int64_t turns = 0;
  while (!decide(index - size * turns)) --turns;
  while (decide(index - size * (turns + 1))) ++turns;
  return turns;
}

Form Evaluator::mask_form(const Expr &source) {
  if (source[0]->op != Op::Constant && source[1]->op != Op::Constant) try {
      return masked_index_form(source);
    } catch (const NotAffine &) {
      return folded_form(source);
    }
  int64_t bits = source[1]->op == Op::Constant ? sign_extended(source[1]) : 0;
  if (bits == 0 || bits < -coefficient_limit || bits >= coefficient_limit)
    return folded_form(source);
  int64_t size = bits > 0 ? bits + 1 : -bits;
  if ((size & (size - 1)) != 0) return folded_form(source);
  Form whole = form(source[0]);
  if (mode_ == InLoops && has_counters(whole.value))
    whole.value = attempt_.in_phase(whole.value, size);
  Polynomial rounded = floor_quotient(whole.value, size) * size;
  return bits > 0 ? Form{whole.value - rounded, true} : Form{rounded, whole.is_exact};
}

Form Evaluator::extremum_form(const Expr &source) {
  bool is_abs = source->op == Op::Abs;
  if (mode_ != AtEntry && !cells_of(value(source)).empty() && !is_offset_counter(source))
    return opaque(source);
  Polynomial a = exact(source[0]), b = is_abs ? -a : exact(source[1]);
  Polynomial lead = source->op == Op::Min ? b - a : a - b;
  bool is_exact = !is_abs || !source_.signed_wraps;
  // Fortran takes max(extent, 0) for every stride.
  bool is_extent = mode_ == AtEntry && source->op == Op::Max && b.is_zero() &&
                   grows_with_sizes(a) && a.constant() >= -2;
  if (is_extent) return {assume(affine(a)) ? a : b, true};
  Affine gap = affine(lead);
  if (proved(-gap) == true) return {b, is_exact};
  if (mode_ != AtEntry || proved(gap)) return {decide(gap) ? a : b, is_exact};

  if (!is_exact || source->type.kind == Type::Pointer) return opaque(source);
  Affine first = affine(a), second = affine(b);
  Op choice = is_abs ? Op::Max : source->op;
  Entry &entry = attempt_.entry;
  Affine chosen = entry.parameter(binary(choice, to_expr(first), to_expr(second)), name_of(choice));
  for (const Affine &side : {first, second})
    entry.note(choice == Op::Min ? side - chosen : chosen - side);
  return {chosen, true};
}

Polynomial Evaluator::floor_quotient(const Polynomial &value, int64_t divisor) {
  if (value.mentions(Attempt::is_data)) throw NotAffine{};
  if (auto half = divisor == 2 ? half_of_square(value) : std::nullopt) return *half;
  Polynomial whole, rest = without_pointers(value);
  for (const auto &[factors, coefficient] : rest.terms())
    if (coefficient % divisor == 0) whole += {factors, coefficient / divisor};
  rest -= whole * divisor;
  Affine dividend = affine(rest);
  if (!has_counters(rest)) return whole + attempt_.entry.floor_quotient(dividend, divisor);

  Polyhedron known = piece_ & attempt_.entry.known();
  std::optional<int64_t> low = known.minimum(dividend), high = known.maximum(dividend);
  if (low && high && floor_divide(*high, divisor) - floor_divide(*low, divisor) < most_cases) {
    int64_t quotient = floor_divide(*low, divisor);
    while (decide(dividend - (quotient + 1) * divisor)) ++quotient;
    return whole + quotient;
  }
  for (const auto &[name, factor] : dividend.terms())
    if (attempt_.is_counter(name)) unroll_for(name, divisor / std::gcd(divisor, factor));
  throw NotAffine{};
}

void Evaluator::unroll_for(const std::string &counter, int64_t factor) {
  int64_t copies = factor;
  for (const auto &position : positions_) copies *= attempt_.period(position.first);
  for (const auto &[loop, position] : positions_)
    if (loop >= 0 && !attempt_.choices.splits.count(loop) && attempt_.counters[loop] == counter &&
        position.mentions(counter) && copies <= most_copies &&
        attempt_.period(loop) * factor <= most_period) {
      attempt_.choices.periods[loop] = attempt_.period(loop) * static_cast<int>(factor);
      throw Retry{};
    }
}

// The distance between two invariant pointers becomes a parameter.
Polynomial Evaluator::without_pointers(const Polynomial &value) {
  Polynomial pointers = value.part_with(Attempt::is_pointer);
  if (pointers.is_zero()) return value;
  Names names = pointers.symbols();
  if (names.size() != 2) throw NotAffine{};
  Polynomial distance = Polynomial::symbol(*names.rbegin()) - Polynomial::symbol(*names.begin());
  int64_t times = pointers.coefficient({*names.rbegin()});
  if (pointers != distance * times) throw NotAffine{};
  auto [known, is_new] = attempt_.distances.try_emplace(names);
  if (is_new) {
    int sign = times < 0 ? -1 : 1;
    known->second = attempt_.entry.parameter(attempt_.to_expr(distance * sign), "bytes") * sign;
  }
  return value - pointers + known->second * times;
}

Affine Evaluator::affine(const Polynomial &value) {
  if (value.mentions(Attempt::is_data)) throw NotAffine{};
  Polynomial number = attempt_.entry.versioned(without_pointers(value));
  Polynomial varying =
      number.part_with([&](const std::string &name) { return attempt_.is_counter(name); });
  std::optional<Affine> steps = varying.affine();
  if (!steps) throw NotAffine{};
  for (const auto &[factors, coefficient] : number.terms())
    if (!factors.empty() && std::abs(coefficient) > coefficient_limit) throw NotAffine{};
  return *steps + attempt_.entry.linearised(number - varying);
}

// Null unless the address is one invariant pointer plus parameters.
Expr Evaluator::pointer_at(const Polynomial &address) const {
  Polynomial base = address.part_with(Attempt::is_pointer);
  if (has_counters(address) || address.mentions(Attempt::is_data) || base.is_zero()) return {};
  for (const std::string &name : base.symbols())
    if (Attempt::is_pointer(name) && base.factor_of(name) == 1)
      return offset(attempt_.atom_value(name),
                    attempt_.to_expr(address - Polynomial::symbol(name)));
  return {};
}

} // namespace looptile::lifting

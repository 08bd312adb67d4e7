#include "testsuite/emit/exerciser/cases.h"

#include <algorithm>
#include <stdexcept>

namespace looptile {
namespace {

std::vector<Type> lane_types() {
  std::vector<Type> types{{Type::Float, 32}, {Type::Float, 64}};
  for (int bits : {8, 16, 32, 64})
    for (Type::Kind kind : {Type::Signed, Type::Unsigned}) types.push_back({kind, bits});
  return types;
}

class CaseWriter {
public:
  explicit CaseWriter(int pointer_bits) : pointer_{Type::Pointer, pointer_bits} {}

  Cases write(const CodeBuilder::Body &body) { return {{code_.capture(body)}, labels_}; }

  void operations(Type type) {
    arithmetic(type);
    type.is_float() ? float_arithmetic(type) : integer_arithmetic(type);
    if (type.bits <= 16 && type.bits * type.lanes >= 32) dot_products(type);
    conditions(type);
    conversions(type);
    memory(type);
    if (type.lanes > 1) movement(type);
    carried(type);
  }

  void instructions(bool saves_flags) {
    Type f64{Type::Float, 64};
    Expr a = input(index_type, 0);
    code_.require(binary(Op::NotEqual, a, input(index_type, 1)), "the inputs differ");
    check("large product", binary(Op::MulOverflows, a, input(index_type, 1)));
    check("small product", binary(Op::MulOverflows, masked(a, 0xffff), masked(a, 0xfff)));
    code_.add({Instruction::Prefetch, {}, {}, offset(in(), a)});
    for (Instruction::Kind kind : {Instruction::Allocate, Instruction::Local}) {
      Expr buffer = code_.fresh(pointer_, "buffer");
      Block body = code_.capture([&] {
        check("alignment", masked(convert(with_bits(pointer_.bits), buffer), 63));
        code_.store(at(buffer, 1000), input(f64.with_lanes(2), 0));
        check("buffer", load(f64, at(buffer, 1008)));
      });
      code_.add({kind, buffer->name, index_constant(1024), {}, {}, body});
    }
    if (!saves_flags) return;
    // The driver compares the flags: only the overflow stays.
    Expr huge = build({Op::Constant, f64, {}, 0x7fefffffffffffffU});
    code_.add(Instruction{Instruction::SaveFlags});
    check("divided by zero",
          binary(Op::Div, input(f64, 0), load(f64, at(out(), 100 * slot_bytes))));
    code_.add(Instruction{Instruction::RestoreFlags});
    code_.add(Instruction{Instruction::SaveFlags});
    check("overflow", binary(Op::Mul, binary(Op::Mul, input(f64, 1), huge), huge));
    code_.add(Instruction{Instruction::KeepFlags});
  }

private:
  static Type with_bits(int bits) { return {Type::Unsigned, bits}; }
  static Expr at(const Expr &base, int64_t bytes) { return offset(base, index_constant(bytes)); }
  static Expr masked(const Expr &value, int64_t bits) {
    return binary(Op::And, value, constant(value->type, bits));
  }
  Expr in() const { return symbol(pointer_, "in"); }
  Expr out() const { return symbol(pointer_, "out"); }
  Expr slot() const { return at(out(), static_cast<int64_t>(labels_.size()) * slot_bytes); }

  // Integers have random bits. Floats lie within +-100 and are not 0.
  Expr input_address(Type type, int number) const {
    return at(in(), (type.is_float() ? type.bits / 32 : 0) * 2048 + number * slot_bytes);
  }
  Expr input(Type type, int number) const { return load(type, input_address(type, number)); }
  Expr less(Type type) const { return binary(Op::Less, input(type, 0), input(type, 1)); }

  void check(const std::string &label, const Expr &value, const Expr &mask = {}) {
    code_.store(slot(), value, mask);
    labels_.push_back(label);
  }

  void arithmetic(Type type) {
    for (Op op : {Op::Add, Op::Sub, Op::Mul, Op::Min, Op::Max})
      check(name_of(op), binary(op, input(type, 0), input(type, 1)));
    check("negate", unary(Op::Neg, input(type, 0)));
    check("abs", unary(Op::Abs, input(type, 0)));
    check("constant", binary(Op::Mul, input(type, 0), constant(type, 7)));
    check("broadcast", broadcast(input(type.with_lanes(1), 2), type.lanes));
  }

  void float_arithmetic(Type type) {
    Expr a = input(type, 0);
    Expr b = input(type, 1);
    Expr c = input(type, 2);
    check("/", binary(Op::Div, a, b));
    for (const Expr &factor : {a, unary(Op::Neg, a)})
      for (const Expr &addend : {c, unary(Op::Neg, c)})
        check("fma", build({Op::Fma, type, {factor, b, addend}}));
    check("sqrt", build({Op::Sqrt, type, {unary(Op::Abs, b)}, 1}));
    for (uint64_t sets_errno : {0, 1}) {
      Expr root = build({Op::Sqrt, type, {a}, sets_errno});
      check("sqrt of either sign", select(binary(Op::Unordered, root, b), b, root));
    }
    std::string callee = type.bits == 32 ? "tanhf" : "tanh";
    check("call", build({Op::Call, type, {truth(true, type.lanes), a}, 0, callee}));
    check("masked call", build({Op::Call, type, {less(type), a}, 0, callee}));
  }

  void integer_arithmetic(Type type) {
    Expr a = input(type, 0);
    Expr b = input(type, 1);
    for (Op op : {Op::And, Op::Or, Op::Xor}) check(name_of(op), binary(op, a, b));
    check("~", unary(Op::Not, a));
    for (Op op : {Op::Div, Op::Rem})
      check(name_of(op), binary(op, a, binary(Op::Or, masked(b, 63), constant(type, 1))));
    for (Op op : {Op::Div, Op::Rem, Op::FloorDiv})
      for (int divisor : {7, 16})
        check(name_of(op) + std::to_string(divisor), binary(op, a, constant(type, divisor)));
    Expr same = broadcast(masked(input(type.with_lanes(1), 2), type.bits - 1), type.lanes);
    for (Op op : {Op::ShiftLeft, Op::ShiftRight})
      for (const Expr &count : {constant(type, 3), same, masked(b, type.bits - 1)})
        check(name_of(op), binary(op, a, count));
    check("select as min", select(less(type), a, b));
    check("select as max", select(less(type), b, a));
  }

  void dot_products(Type type) {
    Type sums{Type::Signed, 32, type.bytes() * type.lanes / 4};
    for (Type::Kind kind : {Type::Signed, Type::Unsigned}) {
      if (type.bits == 16 && (kind != Type::Signed || type.kind != Type::Signed)) continue;
      Expr other = input({kind, type.bits, type.lanes}, 1);
      Expr total =
          binary(Op::Add, input(sums, 2), build({Op::DotProduct, sums, {input(type, 0), other}}));
      for (int half = sums.lanes / 2; half > 0; half /= 2)
        total = binary(Op::Add, slice(total, 0, half), slice(total, half, half));
      check("dot product", total);
    }
  }

  void conditions(Type type) {
    Expr a = input(type, 0);
    Expr b = input(type, 1);
    for (Op op : {Op::Less, Op::LessEqual, Op::Equal, Op::NotEqual})
      check(name_of(op), binary(op, a, binary(Op::Max, b, binary(Op::Min, a, input(type, 2)))));
    check("from bool", convert(type, less(type)));
    check("one condition", select(broadcast(less(type.with_lanes(1)), type.lanes), a, b));
    for (int bits : {8, 16, 32, 64}) {
      Expr other = less({Type::Signed, bits, type.lanes});
      std::string by = " by " + std::to_string(bits) + " bits";
      check("select" + by, select(other, a, b));
      check("and not" + by, select(binary(Op::And, less(type), unary(Op::Not, other)), a, b));
      check("or" + by, binary(Op::Or, other, less(type)));
      check("bool select" + by, select(other, less(type), binary(Op::Less, b, input(type, 2))));
    }
  }

  void conversions(Type type) {
    for (Type to : lane_types()) {
      to.lanes = type.lanes;
      Expr value = input(type, 0);
      if (type.is_float() && to.kind == Type::Unsigned) value = unary(Op::Abs, value);
      check("convert to " + to.str(), convert(to, value));
    }
    Type bits{Type::Unsigned, type.bits, type.lanes};
    if (type != bits) check("reinterpret", build({Op::Reinterpret, bits, {input(type, 0)}}));
  }

  void memory(Type type) {
    Expr byte_mask = less({Type::Unsigned, 8, type.lanes});
    for (const Expr &mask : {less(type), byte_mask}) {
      check("masked load", load(type, input_address(type, 2), mask));
      check("load or else", select(mask, load(type, input_address(type, 2), mask), input(type, 1)));
      check("masked store", input(type, 2), mask);
    }
    Expr stored = slot();
    check("bool store", less(type));
    check("bool load",
          select(load(bool_type.with_lanes(type.lanes), stored), input(type, 1), input(type, 2)));
    // The input ends at an unmapped page, so only the first lane may be read.
    std::vector<Expr> first(type.lanes, truth(false));
    first[0] = truth(true);
    if (type.lanes > 1)
      check("load at the end", load(type, at(in(), 3 * 2048 - type.bytes()), concat(first)));
  }

  void movement(Type type) {
    Expr a = input(type, 0);
    Expr b = input(type, 1);
    int lanes = type.lanes;
    for (int part = 1; part < lanes; part *= 2) {
      std::vector<Expr> parts;
      for (int k = lanes / part; k-- > 0;)
        parts.push_back(load(type.with_lanes(part), at(input_address(type, 0), k * type.bytes())));
      check("concat of " + std::to_string(part), binary(Op::Add, concat(parts), b));
      for (int first : {0, 1, lanes - part})
        check("slice of " + std::to_string(part), slice(binary(Op::Add, a, b), first, part));
      check("bool slice", slice(less(type), lanes - part, part));
    }
    check("bool concat",
          select(concat({less(type.with_lanes(lanes / 2)), less({Type::Signed, 16, lanes / 2})}), a,
                 b));
    const std::map<std::string, std::function<int(int)>> patterns{
        {"reverse", [&](int lane) { return lanes - 1 - lane; }},
        {"even", [](int lane) { return 2 * lane; }},
        {"interleave", [&](int lane) { return lane / 2 + lane % 2 * lanes; }},
        {"every third", [&](int lane) { return (3 * lane + 1) % (2 * lanes); }}};
    for (const auto &[name, pattern] : patterns) {
      std::vector<int> picks(lanes);
      for (int lane = 0; lane < lanes; ++lane) picks[lane] = pattern(lane);
      check(name, shuffle(a, b, picks));
    }
  }

  // Variables through a loop and a branch, one of them assigned only inside.
  void carried(Type type) {
    Expr sum = code_.variable("sum", constant(type, 0));
    Expr seen = code_.variable("seen", truth(false, type.lanes));
    Expr latest = code_.fresh(type, "latest");
    Expr k = code_.variable("k", index_constant(0));
    Expr last = binary(Op::Or, masked(input(index_type, 0), 1), index_constant(2));
    code_.count_up(k, last, 1, [&] {
      Expr step = binary(Op::Mul, k, index_constant(type.bytes()));
      code_.assign(latest, load(type, offset(input_address(type, 0), step)));
      code_.if_then(
          binary(Op::Equal, masked(k, 1), index_constant(0)),
          [&] { code_.assign(sum, binary(Op::Add, sum, latest)); },
          [&] { code_.assign(seen, binary(Op::Xor, seen, binary(Op::Less, latest, sum))); });
    });
    check("carried sum", sum);
    check("carried bool", select(seen, sum, latest));
  }

  Type pointer_;
  CodeBuilder code_;
  std::vector<std::string> labels_;
};

} // namespace

Cases cases_for(const std::string &subject, int pointer_bits, bool saves_flags) {
  CaseWriter writer(pointer_bits);
  if (subject == "instructions") return writer.write([&] { writer.instructions(saves_flags); });
  for (Type type : lane_types())
    for (; type.lanes <= 64; type.lanes *= 2)
      if (type.str() == subject) return writer.write([&] { writer.operations(type); });
  throw std::invalid_argument("no such subject: " + subject);
}

} // namespace looptile

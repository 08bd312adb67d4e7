// Typed expressions: the values of a Nest's statements and of the Code made from it.
//
// Evaluation is eager: both arms of a Select run. Whoever builds an expression from conditional
// code masks its reads and calls and gives harmless operands to whatever could trap or raise a
// flag. Integer arithmetic wraps, signed or not.
#pragma once

#include "analysis/poly/affine.h"

#include <functional>
#include <memory>
#include <optional>
#include <set>
#include <vector>

namespace looptile {

struct Type {
  enum Kind { Bool, Signed, Unsigned, Float, Pointer };
  Kind kind = Signed;
  int bits = 64; // of one lane; 8 for Bool, which is never in user memory; the target's for Pointer
  int lanes = 1; // a power of two

  int bytes() const { return bits / 8; } // of one lane
  bool is_integer() const { return kind == Signed || kind == Unsigned; }
  bool is_float() const { return kind == Float; }
  Type with_lanes(int count) const { return {kind, bits, count}; }
  std::string str() const; // "f64", "u8x16"

  friend bool operator==(Type a, Type b) {
    return a.kind == b.kind && a.bits == b.bits && a.lanes == b.lanes;
  }
  friend bool operator!=(Type a, Type b) { return !(a == b); }
};

// Parameters, counters and byte offsets have this type on every target.
inline constexpr Type index_type{Type::Signed, 64};
inline constexpr Type bool_type{Type::Bool, 8};

// Operands have the result's type unless noted, and always its number of lanes unless noted.
enum class Op {
  Constant, // `bits` in every lane; a Float holds its IEEE encoding
  Symbol,   // `name`: an input, a parameter, a counter, or a variable of Code
  Cell,     // Nest only: the element `access`; operands: a Bool mask, a displacement in bytes
  Load,     // Code only: consecutive lanes at any alignment; operands: a Pointer, a Bool mask.
            // Under either mask, a lane that is off touches no memory and gives 0.
  Offset,   // a Pointer plus a number of bytes

  Add,
  Sub,
  Mul,
  Div, // integers: towards zero
  Rem,
  Min, // on Floats, only where the flags leave NaNs and signed zeros open; or where `bits` is 1,
  Max, // as C's fmin and fmax
  Neg,
  Abs,
  Fma,          // a * b + c, rounded once
  Sqrt,         // `bits` is 1 where a negative operand sets errno
  Fence,        // the same Float, in parentheses that stop reassociation and fusing
  FloorDiv,     // integers, by a positive constant
  MulOverflows, // Bool: whether the product of two index_type values wraps

  And, // And, Or, Xor and Not serve integers and Bools
  Or,
  Xor,
  Not,
  ShiftLeft,
  ShiftRight, // arithmetic where Signed

  Less, // comparisons give Bool; as in C, Less and LessEqual signal on a NaN
  LessEqual,
  Equal,
  NotEqual,
  Unordered,
  Select, // a Bool, the value if true, the value if false

  Convert,     // as a C cast; from Bool it gives 0 or 1; never to Bool
  Reinterpret, // the same bits
  Call,        // the const or pure function `name`, lane by lane; operands: a Bool mask, arguments.
               // `bits` is 1 where it may set errno. `picks` lists the operands that are constants
               // in the source: the compiler must not evaluate it for any others

  Broadcast, // one scalar in every lane
  Concat,    // scalars, or vectors of one type, end to end
  Slice,     // the result's number of lanes, from lane `bits` of the operand
  AnyLane,   // Code only: one Bool, for whether any lane of a Bool is true
  Shuffle,   // lanes `picks` of two vectors end to end

  // Code only: 32-bit lanes that add up to the sum of the products of two vectors' lanes; which
  // lane gets which product is open. The operands fill as many bytes as the result, with Signed
  // 16-bit lanes or with 8-bit lanes of either sign.
  DotProduct,
};

// An element of a Nest's array: `field` bytes into the cell at `subscripts`.
struct Access {
  int array = 0;
  std::vector<Affine> subscripts; // outermost first, over counters and parameters
  int64_t field = 0;

  friend bool operator==(const Access &a, const Access &b) {
    return std::tie(a.array, a.subscripts, a.field) == std::tie(b.array, b.subscripts, b.field);
  }
};

struct ExprNode;

// A handle on an immutable node. Equal expressions share one node, so == is cheap.
class Expr {
public:
  Expr() = default;
  explicit Expr(ExprNode node);

  explicit operator bool() const { return node_ != nullptr; }
  const ExprNode *operator->() const { return node_.get(); }
  const ExprNode &operator*() const { return *node_; }
  const Expr &operator[](size_t operand) const;
  friend bool operator==(const Expr &a, const Expr &b) { return a.node_ == b.node_; }
  friend bool operator!=(const Expr &a, const Expr &b) { return a.node_ != b.node_; }
  bool operator<(const Expr &other) const; // by age, never by address

private:
  std::shared_ptr<const ExprNode> node_;
};

struct ExprNode {
  Op op;
  Type type;
  std::vector<Expr> operands = {};
  uint64_t bits = 0;
  std::string name = {};
  Access access = {};
  std::vector<int> picks = {};
  uint64_t age = 0; // set by Expr
};

// The builders fold integer and Bool constants and identities; they never touch Float arithmetic.
Expr build(ExprNode node);
Expr constant(Type type, int64_t value); // a Float gets the value, not the encoding
Expr index_constant(int64_t value);
Expr truth(bool value, int lanes = 1);
Expr symbol(Type type, const std::string &name);
Expr cell(Type type, Access access, Expr mask = truth(true), Expr displacement = index_constant(0));
Expr load(Type type, const Expr &pointer, Expr mask = {});
Expr offset(const Expr &pointer, const Expr &bytes);
// A pointer as another, and a constant number of bytes from that.
std::pair<Expr, int64_t> root_of(Expr pointer);
Expr unary(Op op, const Expr &a);
Expr binary(Op op, const Expr &a, const Expr &b); // comparisons too
Expr both(const Expr &a, const Expr &b);
Expr either(const Expr &a, const Expr &b);
Expr plus(const Expr &value, int64_t amount);
Expr times(const Expr &value, const Expr &factor);
Expr times(const Expr &value, int64_t factor);
Expr select(const Expr &condition, const Expr &if_true, const Expr &if_false);
Expr convert(Type type, const Expr &value);
Expr broadcast(const Expr &value, int lanes); // a vector is returned as it is
Expr concat(const std::vector<Expr> &parts);
Expr slice(const Expr &vector, int first, int lanes);
Expr any_lane(const Expr &condition);
Expr shuffle(const Expr &a, const Expr &b, std::vector<int> picks);
Expr to_expr(const Affine &form);
Expr is_nonnegative(const Affine &form);

// An integer Select that picks the lesser or the greater of what it compares, as a Min or a Max.
Expr as_extremum(const Expr &node);

// The value of an integer or Bool constant, extended as its type says.
std::optional<int64_t> integer_value(const Expr &value);
bool is_true(const Expr &value);
const char *name_of(Op op);

// Calls `visitor` once on each distinct node, operands first.
void visit(const Expr &root, const std::function<void(const Expr &)> &visitor);
// Rebuilds bottom-up: `rule` gets each distinct node with its operands already rewritten.
Expr rewrite(const Expr &root, const std::function<Expr(const Expr &)> &rule);
Expr with_operands(const Expr &node, std::vector<Expr> operands);
// Replaces index_type symbols, in subscripts and in values alike.
Expr substituted(const Expr &root, const Affine::Substitution &values);
// The distinct Cells under `root`, operands first.
std::vector<Expr> cells_of(const Expr &root);
// Adds the names of the Symbols under `root`, those in subscripts included.
void collect_symbols(const Expr &root, std::set<std::string> &names);

} // namespace looptile

// Why a nest is left as it is. Any stage may throw a Refusal; the pipeline catches it before GIMPLE
// has changed.
#pragma once

#include <string>

namespace looptile {

struct Location {
  std::string file;
  int line = 0; // 0 where the place is the nest as a whole
  int column = 0;
};

// docs/loops.md and docs/regrouping.md explain each.
enum class Cause {
  // What the loop holds
  Call,
  Errno,
  Complex,
  Type,
  BitField,
  Storage,
  Volatile,
  Atomic,
  Asm,
  Exception,
  Operation,
  Empty,

  // Its shape
  Bound,
  DataExit,
  Check,
  ControlFlow,
  Subscript,
  Pointer,
  Punning,
  Assumption,
  Scalar,
  SharedValue,
  UnboundedIndex,
  RowTable,
  SelfOverlap,
  Unbounded,
  HugeConstant,
  Size,
  Budget,

  // Its function and flags
  Cold,
  Profiling,
  NonCallExceptions,
  Trapv,
  Setjmp,
  Transaction,
  ThreadSanitizer,
  ExcessPrecision,

  // Its plans
  NoGain,
  Room,
  NoPlan,
  Apart,
  Plan,
  None,
  Internal,

  // Regrouping
  Escapes,
  Bytes,
  Pinned,
  Visible,
  Function,
  InitialValue,
};

// As remarks and reports give it. These names never change.
const char *name_of(Cause cause);

struct Refusal {
  Cause cause;
  std::string reason; // a clause for the user: "the loop calls printf"
  std::string remedy = {};
  Location where = {};
};

} // namespace looptile

#include "analysis/nest/refusal.h"

namespace looptile {

const char *name_of(Cause cause) {
  switch (cause) {
  case Cause::Call: return "call";
  case Cause::Errno: return "errno";
  case Cause::Complex: return "complex";
  case Cause::Type: return "type";
  case Cause::BitField: return "bit-field";
  case Cause::Storage: return "storage";
  case Cause::Volatile: return "volatile";
  case Cause::Atomic: return "atomic";
  case Cause::Asm: return "asm";
  case Cause::Exception: return "exception";
  case Cause::Operation: return "operation";
  case Cause::Empty: return "empty";
  case Cause::Bound: return "bound";
  case Cause::DataExit: return "data-exit";
  case Cause::Check: return "check";
  case Cause::ControlFlow: return "control-flow";
  case Cause::Subscript: return "subscript";
  case Cause::Pointer: return "pointer";
  case Cause::Punning: return "punning";
  case Cause::Assumption: return "assumption";
  case Cause::Scalar: return "scalar";
  case Cause::SharedValue: return "shared-value";
  case Cause::UnboundedIndex: return "unbounded-index";
  case Cause::RowTable: return "row-table";
  case Cause::SelfOverlap: return "self-overlap";
  case Cause::Unbounded: return "unbounded";
  case Cause::HugeConstant: return "huge-constant";
  case Cause::Size: return "size";
  case Cause::Budget: return "budget";
  case Cause::Cold: return "cold";
  case Cause::Profiling: return "profiling";
  case Cause::NonCallExceptions: return "non-call-exceptions";
  case Cause::Trapv: return "trapv";
  case Cause::Setjmp: return "setjmp";
  case Cause::Transaction: return "transaction";
  case Cause::ThreadSanitizer: return "thread-sanitizer";
  case Cause::ExcessPrecision: return "excess-precision";
  case Cause::NoGain: return "no-gain";
  case Cause::Room: return "room";
  case Cause::NoPlan: return "no-plan";
  case Cause::Apart: return "apart";
  case Cause::Plan: return "plan";
  case Cause::None: return "none";
  case Cause::Internal: return "internal";
  case Cause::Escapes: return "escapes";
  case Cause::Bytes: return "bytes";
  case Cause::Pinned: return "pinned";
  case Cause::Visible: return "visible";
  case Cause::Function: return "function";
  case Cause::InitialValue: return "initial-value";
  }
  return "internal";
}

} // namespace looptile

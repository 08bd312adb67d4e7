// A function of its own for the new code.
//
// The user's function then keeps the frame and the registers that its own loops need, which is what
// tiny sizes pay for. And the new code can go without the passes that would only undo the plan.
#pragma once

#include "plugin/emit/instructions.h"

namespace looptile {

// A function that runs the replacement's Code::body: the shared one, or else a new one. No update
// of SSA form may be pending in the current function, which stays as it is.
Outlined outline(const Replacement &replacement, const Heat &heat);

// Whether the current function can call what was made for another. It must be compiled alike, and
// the linker must keep it whenever it keeps the caller.
bool is_within_reach(const Outlined &outlined);

tree call(Builder &out, const Outlined &outlined, const Trees &arguments);

bool is_outlined(tree function);

} // namespace looptile

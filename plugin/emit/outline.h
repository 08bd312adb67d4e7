// A function of its own for the new code.
//
// The user's function then keeps the frame and the registers that its own loops need, which is what
// tiny sizes pay for. And the new code can go without the passes that would only undo the plan.
#pragma once

#include "plugin/emit/instructions.h"

namespace looptile {

// `bool function(inputs..., &outputs...)`, which returns false where a Require fails.
struct Outlined {
  tree function;
  std::map<std::string, Type> inputs; // in the order of the parameters
  bool may_fail;
};

// Adds a function that runs the replacement's Code::body. No update of SSA form may be pending in
// the current function, which stays as it is.
Outlined outline(const Replacement &replacement, const Heat &heat);

tree call(Builder &out, const Outlined &outlined, const Trees &arguments);

bool is_outlined(tree function);

} // namespace looptile

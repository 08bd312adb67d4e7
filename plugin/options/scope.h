// Where the plugin works: the user's choice of functions, and the flags that rule a function out.
#pragma once

#include "plugin/gcc.h"
#include "plugin/options/arguments.h"

namespace looptile {

// Makes `__attribute__((no_looptile))` known.
void register_opt_out_attribute();

// As in the source, without scopes, parameters or the suffix of a clone.
std::string function_name(tree function);

// Whether skip= or the attribute rules it out, wherever it is called from.
bool is_opted_out(const Arguments &arguments, tree function);

// Whether only=, skip= or the attribute rules out the code of `function` in the lexical `scope`.
// Inlined code also answers to the names of the functions it came from.
bool is_excluded(const Arguments &arguments, tree function, tree scope = NULL_TREE);

// Why the flags of the current function allow no change to `loop`.
std::optional<Refusal> refusal_by_flags(const Arguments &arguments, class loop *loop);

} // namespace looptile

// Finds out why a variant's output differs from plain GCC's, since the two common causes are no
// fault of the plugin: printed timings and fused multiply-add.
#pragma once

#include "driver/measure/builder.h"
#include "driver/measure/runner.h"

namespace looptile::tuner {

// Throws the Error for a later run of plain GCC's program that did not pass.
[[noreturn]] void reject_unsteady_program(const Run &plain_run);

// Advice for the user, found by running plain GCC's program again and by building both without
// fused multiply-add. Throws Error if the output changes by itself.
std::string diagnose(const Variant &variant, const Difference &difference, Builder &builder,
                     Runner &runner, double time_limit);

} // namespace looptile::tuner

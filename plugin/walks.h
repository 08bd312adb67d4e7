// GCC's blocks and statements as lists that a range-for can walk.
#pragma once

#include "plugin/gcc.h"

namespace looptile {

// Takes over an array that GCC made with malloc.
inline std::vector<basic_block> adopt_blocks(basic_block *array, unsigned count) {
  std::vector<basic_block> blocks(count);
  std::copy_n(array, count, blocks.begin());
  free(array); // NOLINT(cppcoreguidelines-no-malloc): GCC made it with malloc
  return blocks;
}

inline std::vector<basic_block> body_of(class loop *loop) {
  return adopt_blocks(get_loop_body(loop), loop->num_nodes);
}

// Each block follows those that dominate it.
inline std::vector<basic_block> blocks_in_order(class loop *loop) {
  return adopt_blocks(get_loop_body_in_dom_order(loop), loop->num_nodes);
}

// Without the one for memory.
inline std::vector<gphi *> value_phis(basic_block block) {
  std::vector<gphi *> phis;
  for (gphi_iterator at = gsi_start_phis(block); !gsi_end_p(at); gsi_next(&at))
    if (!virtual_operand_p(gimple_phi_result(at.phi()))) phis.push_back(at.phi());
  return phis;
}

// Without the PHIs.
inline std::vector<gimple *> statements_in(basic_block block) {
  std::vector<gimple *> statements;
  for (gimple_stmt_iterator at = gsi_start_bb(block); !gsi_end_p(at); gsi_next(&at))
    statements.push_back(gsi_stmt(at));
  return statements;
}

} // namespace looptile

#include "plugin/emit/emit.h"

#include "plugin/emit/instructions.h"

namespace looptile {
namespace {

// An empty block on the only edge out of `block`.
basic_block block_after(basic_block block) { return split_edge(single_succ_edge(block)); }

// The names that the original defines no longer dominate what follows it. Outputs are merged; any
// other name can only be in debug statements there.
void reset_debug_uses(const Region &region, const std::vector<basic_block> &original) {
  const std::set<basic_block> inside(original.begin(), original.end());
  std::set<tree> merged;
  for (const auto &output : region.outputs) merged.insert(output.second);
  auto reset_uses_of = [&](tree name) {
    if (merged.count(name)) return;
    imm_use_iterator uses;
    gimple *user = nullptr;
    FOR_EACH_IMM_USE_STMT(user, uses, name)
    if (gimple_debug_bind_p(user) && !inside.count(gimple_bb(user))) {
      gimple_debug_bind_reset_value(user);
      update_stmt(user);
    }
  };
  for (basic_block block : original) {
    for (gphi_iterator at = gsi_start_phis(block); !gsi_end_p(at); gsi_next(&at))
      reset_uses_of(gimple_phi_result(at.phi()));
    for (gimple_stmt_iterator at = gsi_start_bb(block); !gsi_end_p(at); gsi_next(&at)) {
      ssa_op_iter operands;
      tree name = NULL_TREE;
      FOR_EACH_SSA_TREE_OPERAND(name, gsi_stmt(at), operands, SSA_OP_DEF) reset_uses_of(name);
    }
  }
}

void join_after_original(const Region &region, Builder &out, const Translation &translation) {
  basic_block join = split_edge(region.exit);
  edge from_original = single_pred_edge(join);
  edge from_new = out.jump_to(join);
  for (const auto &[name, old_value] : region.outputs) {
    gphi *phi = create_phi_node(NULL_TREE, join);
    create_new_def_for(old_value, phi, gimple_phi_result_ptr(phi));
    add_phi_arg(phi, old_value, from_original, UNKNOWN_LOCATION);
    add_phi_arg(phi, translation.outputs.at(name), from_new, UNKNOWN_LOCATION);
  }
}

void join_before_original(const Region &region, basic_block fallback, Builder &out,
                          const Translation &translation) {
  basic_block join = block_after(fallback);
  edge from_fallback = single_pred_edge(join);
  edge from_new = out.jump_to(join);
  for (const auto &[name, carried] : region.outputs) {
    auto *header_phi = as_a<gphi *>(SSA_NAME_DEF_STMT(carried));
    use_operand_p initial = PHI_ARG_DEF_PTR_FROM_EDGE(header_phi, single_succ_edge(join));
    gphi *phi = create_phi_node(make_ssa_name(TREE_TYPE(carried)), join);
    add_phi_arg(phi, USE_FROM_PTR(initial), from_fallback, UNKNOWN_LOCATION);
    add_phi_arg(phi, translation.outputs.at(name), from_new, UNKNOWN_LOCATION);
    SET_USE(initial, gimple_phi_result(phi));
  }
}

// Returns the headers of the new loops.
std::vector<basic_block> splice(const Replacement &replacement,
                                const std::vector<basic_block> &original) {
  const Region &region = replacement.region;
  basic_block start = split_edge(region.entry);
  basic_block fallback = block_after(start);
  remove_edge(single_succ_edge(start));
  fallback->count = profile_count::zero();

  profile_count hottest = start->count;
  for (basic_block block : original) hottest = hottest.max(block->count);
  Builder out(start, replacement.location, replacement.vector_bytes);
  Translation translation = translate(out, replacement.code, region, fallback, hottest);

  if (region.exit) {
    reset_debug_uses(region, original);
    profile_probability share = fallback->count.probability_in(start->count);
    for (basic_block block : original) block->count = block->count.apply_probability(share);
    join_after_original(region, out, translation);
  } else {
    join_before_original(region, fallback, out, translation);
  }
  return translation.loop_headers;
}

// The plan has made every choice that GCC's loop passes would make again.
void mark_as_scheduled(class loop *loop) {
  loop->dont_vectorize = true; // which also keeps interchange away
  loop->unroll = 1;
  loop->finite_p = true;
  loop->warned_aggressive_loop_optimizations = true;
}

} // namespace

std::vector<basic_block> blocks_of(const Region &region) {
  std::vector<basic_block> blocks{region.entry->dest};
  std::set<basic_block> seen{region.entry->dest};
  for (size_t next = 0; next < blocks.size(); ++next)
    for (unsigned k = 0; k < EDGE_COUNT(blocks[next]->succs); ++k) {
      edge out = EDGE_SUCC(blocks[next], k);
      bool leaves = region.exit ? out == region.exit
                                : !flow_bb_inside_loop_p(region.loops.front(), out->dest);
      if (!leaves && !region.failures.count(out) && seen.insert(out->dest).second)
        blocks.push_back(out->dest);
    }
  return blocks;
}

void emit(const std::vector<Replacement> &replacements) {
  std::vector<std::vector<basic_block>> originals;
  originals.reserve(replacements.size());
  for (const Replacement &replacement : replacements)
    originals.push_back(blocks_of(replacement.region));

  free_dominance_info(CDI_DOMINATORS);
  free_dominance_info(CDI_POST_DOMINATORS);
  std::vector<basic_block> headers;
  for (size_t k = 0; k < replacements.size(); ++k)
    for (basic_block header : splice(replacements[k], originals[k])) headers.push_back(header);

  calculate_dominance_info(CDI_DOMINATORS);
  loops_state_set(LOOPS_NEED_FIXUP);
  fix_loop_structure(nullptr);
  for (basic_block header : headers) mark_as_scheduled(header->loop_father);
  update_max_bb_count();
  mark_virtual_operands_for_renaming(cfun);
  update_ssa(TODO_update_ssa);
}

} // namespace looptile

#include "plugin/emit/emit.h"

#include "plugin/emit/outline.h"
#include "plugin/walks.h"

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
    for (gimple *statement : statements_in(block)) {
      ssa_op_iter operands;
      tree name = NULL_TREE;
      FOR_EACH_SSA_TREE_OPERAND(name, statement, operands, SSA_OP_DEF) reset_uses_of(name);
    }
  }
}

using Outputs = std::map<std::string, tree>;

// Leaves `out` where the call has done the work.
Outputs run_new_code(Builder &out, const Region &region, const Outlined &outlined,
                     basic_block fallback) {
  Trees arguments;
  for (const auto &[name, type] : outlined.inputs)
    arguments.push_back(input_value(out, type, region.inputs.at(name)));
  Outputs outputs;
  for (const auto &[name, original] : region.outputs) {
    tree slot = outputs[name] = memory_variable(TYPE_MAIN_VARIANT(TREE_TYPE(original)), "result");
    arguments.push_back(build_fold_addr_expr(slot));
  }
  tree is_done = call(out, outlined, arguments);
  // Even a test that cannot fail keeps the original reachable until SSA form is whole again.
  out.branch_unless(outlined.may_fail ? is_done : boolean_true_node,
                    outlined.may_fail ? profile_probability::very_likely()
                                      : profile_probability::always(),
                    fallback);
  for (auto &output : outputs) output.second = out.read(output.second);
  return outputs;
}

void join_after_original(const Region &region, Builder &out, const Outputs &outputs) {
  basic_block join = split_edge(region.exit);
  edge from_original = single_pred_edge(join);
  edge from_new = out.jump_to(join);
  for (const auto &[name, old_value] : region.outputs) {
    gphi *phi = create_phi_node(NULL_TREE, join);
    create_new_def_for(old_value, phi, gimple_phi_result_ptr(phi));
    add_phi_arg(phi, old_value, from_original, UNKNOWN_LOCATION);
    add_phi_arg(phi, outputs.at(name), from_new, UNKNOWN_LOCATION);
  }
}

// Counts the iterations of a resumed loop, from where the call is first due.
class Countdown {
public:
  Countdown(Builder &out, const Region &region, edge back)
      : recurs_(region.recurs),
        phi_(create_phi_node(make_ssa_name(uint64_type_node), region.loops.front()->header)),
        count_(out.op(PLUS_EXPR, uint64_type_node, gimple_phi_result(phi_), number(1))) {
    for (edge way : gimple_bb(phi_)->preds)
      add_phi_arg(phi_, way == back ? count_ : number(-region.lead_steps), way, UNKNOWN_LOCATION);
  }

  // A call that recurs may fail for being too near a detour, or for the sizes. So it is tried again
  // ever more seldom, at the counts with at most two bits.
  tree is_due(Builder &out) const {
    tree bits = count_;
    for (int cleared = 0; recurs_ && cleared < 2; ++cleared)
      bits = out.op(BIT_AND_EXPR, uint64_type_node, bits,
                    out.op(MINUS_EXPR, uint64_type_node, bits, number(1)));
    return out.op(EQ_EXPR, boolean_type_node, bits, number(0));
  }

  gphi *phi() const { return phi_; }
  tree after_call() const { return recurs_ ? number(-1) : count_; }

private:
  static tree number(int value) { return build_int_cst(uint64_type_node, value); }

  bool recurs_;
  gphi *phi_;
  tree count_;
};

void join_at_latch(const Region &region, basic_block fallback, Builder &out, const Outputs &outputs,
                   const Countdown &countdown) {
  basic_block join = block_after(fallback);
  edge from_fallback = single_pred_edge(join);
  edge from_new = out.jump_to(join);
  auto carry = [&](gphi *header_phi, tree value) {
    use_operand_p next = PHI_ARG_DEF_PTR_FROM_EDGE(header_phi, single_succ_edge(join));
    gphi *phi = create_phi_node(make_ssa_name(TREE_TYPE(gimple_phi_result(header_phi))), join);
    add_phi_arg(phi, USE_FROM_PTR(next), from_fallback, UNKNOWN_LOCATION);
    add_phi_arg(phi, value, from_new, UNKNOWN_LOCATION);
    SET_USE(next, gimple_phi_result(phi));
  };
  for (const auto &[name, carried] : region.outputs)
    carry(as_a<gphi *>(SSA_NAME_DEF_STMT(carried)), outputs.at(name));
  carry(countdown.phi(), countdown.after_call());
}

// What is known of a replacement before any of them changes the function.
struct Prepared {
  std::vector<basic_block> original;
  Outlined outlined;
};

Prepared prepare(const Replacement &replacement) {
  std::vector<basic_block> original = blocks_of(replacement.region);
  Heat heat{replacement.region.entry->count(), replacement.region.entry->count()};
  for (basic_block block : original)
    if (!heat.hottest.initialized_p() || block->count > heat.hottest) heat.hottest = block->count;
  return {std::move(original), outline(replacement, heat)};
}

edge edge_before(gimple *statement) {
  gimple_stmt_iterator previous = gsi_for_stmt(statement);
  gsi_prev(&previous);
  return gsi_end_p(previous) ? split_block_after_labels(gimple_bb(statement))
                             : split_block(gimple_bb(statement), gsi_stmt(previous));
}

// The body of a collapsed loop, or of a function, between edges of its own.
Region with_edges(Region region) {
  if (region.rejoining) {
    region.entry = split_block_after_labels(region.loops.front()->header);
    region.exit = edge_before(region.rejoining->test);
  } else if (region.ending) {
    region.exit = edge_before(region.ending);
  }
  return region;
}

// The call is tried at first and after each success, and once more where the next row starts.
class Tries {
public:
  Tries(edge into_loop, const Replacement &replacement)
      : failures_(memory_variable(unsigned_type_node, "tries")) {
    Builder out(split_edge(into_loop), replacement.location, replacement.vector_bytes);
    start_again(out);
  }

  void require_due(Builder &out, const Rejoining &rejoining, profile_probability holds,
                   basic_block fallback) const {
    tree failures = out.read(failures_), is_aligned = boolean_true_node;
    for (const auto &[digit, reset] : rejoining.aligns)
      is_aligned = out.op(BIT_AND_EXPR, boolean_type_node, is_aligned,
                          out.op(EQ_EXPR, boolean_type_node, digit, reset));
    out.branch_unless(
        out.op(LE_EXPR, boolean_type_node, failures, out.cast(unsigned_type_node, is_aligned)),
        holds, fallback);
    out.write(failures_,
              out.op(PLUS_EXPR, unsigned_type_node, failures, build_one_cst(unsigned_type_node)));
  }

  void start_again(Builder &out) const { out.write(failures_, build_zero_cst(unsigned_type_node)); }

private:
  tree failures_;
};

void splice(const Replacement &replacement, const Prepared &prepared) {
  std::optional<Tries> tries;
  if (replacement.region.rejoining) tries.emplace(replacement.region.entry, replacement);
  const Region region = with_edges(replacement.region);
  const std::vector<basic_block> original =
      region.exit != replacement.region.exit ? blocks_of(region) : prepared.original;
  class loop *loop = region.loops.front();
  basic_block start = split_edge(region.exit ? region.entry : loop_latch_edge(loop));
  basic_block fallback = block_after(start);
  remove_edge(single_succ_edge(start));
  fallback->count = profile_count::zero();

  // The call is long, so it can afford the spills around it, which the original loops cannot.
  const profile_probability seldom = profile_probability::guessed_always().apply_scale(1, 128);
  Builder out(start, replacement.location, replacement.vector_bytes);
  std::optional<Countdown> countdown;
  if (!region.exit)
    out.branch_unless(countdown.emplace(out, region, single_succ_edge(fallback)).is_due(out),
                      seldom, fallback);
  if (tries) tries->require_due(out, *region.rejoining, seldom, fallback);
  translate(out, replacement.code.filter,
            {region.inputs, {}, region.callees, fallback, {}, seldom});
  Outputs outputs = run_new_code(out, region, prepared.outlined, fallback);

  if (countdown) return join_at_latch(region, fallback, out, outputs, *countdown);
  if (tries) tries->start_again(out);
  reset_debug_uses(region, original);
  profile_probability share = fallback->count.probability_in(start->count);
  for (basic_block block : original) block->count = block->count.apply_probability(share);
  join_after_original(region, out, outputs);
}

} // namespace

std::vector<basic_block> blocks_of(const Region &region) {
  std::vector<basic_block> blocks{region.entry->dest};
  std::set<basic_block> seen{region.entry->dest};
  for (size_t next = 0; next < blocks.size(); ++next)
    for (unsigned k = 0; k < EDGE_COUNT(blocks[next]->succs); ++k) {
      edge out = EDGE_SUCC(blocks[next], k);
      bool leaves = region.exit     ? out == region.exit
                    : region.ending ? out->dest == EXIT_BLOCK_PTR_FOR_FN(cfun)
                                    : !flow_bb_inside_loop_p(region.loops.front(), out->dest);
      if (!leaves && !region.failures.count(out) && seen.insert(out->dest).second)
        blocks.push_back(out->dest);
    }
  return blocks;
}

void emit(const std::vector<Replacement> &replacements) {
  std::vector<Prepared> prepared;
  prepared.reserve(replacements.size());
  for (const Replacement &replacement : replacements) prepared.push_back(prepare(replacement));

  free_dominance_info(CDI_DOMINATORS);
  free_dominance_info(CDI_POST_DOMINATORS);
  for (size_t k = 0; k < replacements.size(); ++k) splice(replacements[k], prepared[k]);
  repair_after_translation();
}

} // namespace looptile

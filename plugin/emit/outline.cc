#include "transform/code/variables.h"

#include "plugin/emit/outline.h"

#include "plugin/emit/escape.h"
#include "plugin/emit/shared_loads.h"

namespace looptile {
namespace {

// No program can spell it.
constexpr const char *mark = "looptile code";

// The plan has made every choice that the loop passes would make again; the others here find
// nothing in such code, and take long to see that.
tree own_optimization() {
  gcc_options options = global_options;
  for (int *pass : {&options.x_flag_tree_loop_vectorize,
                    &options.x_flag_tree_slp_vectorize,
                    &options.x_flag_tree_loop_distribution,
                    &options.x_flag_tree_loop_distribute_patterns,
                    &options.x_flag_loop_interchange,
                    &options.x_flag_unroll_jam,
                    &options.x_flag_graphite,
                    &options.x_flag_loop_nest_optimize,
                    &options.x_flag_graphite_identity,
                    &options.x_flag_loop_parallelize_all,
                    &options.x_flag_predictive_commoning,
                    &options.x_flag_unswitch_loops,
                    &options.x_flag_split_loops,
                    &options.x_flag_peel_loops,
                    &options.x_flag_version_loops_for_strides,
                    &options.x_flag_split_paths,
                    &options.x_flag_prefetch_loop_arrays,
                    &options.x_flag_tracer,
                    &options.x_flag_aggressive_loop_optimizations,
                    &options.x_flag_thread_jumps,
                    &options.x_flag_tree_vrp,
                    &options.x_flag_tree_bit_ccp,
                    &options.x_flag_tree_pre,
                    &options.x_flag_tree_partial_pre,
                    &options.x_flag_code_hoisting,
                    &options.x_flag_tree_tail_merge,
                    &options.x_flag_tree_dse,
                    &options.x_flag_tree_slsr,
                    &options.x_flag_optimize_strlen,
                    &options.x_flag_store_merging,
                    &options.x_flag_tree_pta,
                    &options.x_flag_ipa_modref,
                    &options.x_flag_ipa_pure_const,
                    &options.x_flag_tree_reassoc,
                    &options.x_flag_tree_ccp,
                    &options.x_flag_tree_copy_prop,
                    &options.x_flag_ssa_backprop,
                    &options.x_flag_isolate_erroneous_paths_dereference,
                    &options.x_flag_rerun_cse_after_loop,
                    &options.x_flag_cse_follow_jumps,
                    &options.x_flag_if_conversion2,
                    &options.x_flag_shrink_wrap,
                    &options.x_flag_gcse,
                    &options.x_flag_gcse_after_reload,
                    &options.x_flag_dse,
                    &options.x_flag_crossjumping,
                    &options.x_flag_var_tracking,
                    &options.x_flag_var_tracking_assignments})
    *pass = 0;
  options.x_flag_tree_parallelize_loops = 1;
  // Every x86 core reorders for itself.
  if (is_x86) options.x_flag_schedule_insns_after_reload = 0;
  // Only the loops are worth their padding.
  options.x_str_align_jumps = options.x_str_align_labels = "1";
  // Code says for itself where arithmetic wraps.
  options.x_flag_wrapv = 0;
  // The allocator's time is quadratic in the loops that it treats apart. It keeps the hottest.
  constexpr int most_regions = 24;
  options.x_param_ira_max_loops_num = std::min(options.x_param_ira_max_loops_num, most_regions);
  return build_optimization_node(&options, &global_options_set);
}

// For each register and loop the allocator also walks the loop's blocks and exits. Lanes that are
// masked one by one make thousands of those, and so do a sanitizer's checks.
void simplify_allocation_if_huge() {
  constexpr int most_blocks = 1500;
  if (n_basic_blocks_for_fn(cfun) <= most_blocks && !flag_sanitize) return;
  gcc_options options = global_options;
  options.x_flag_ira_region = IRA_REGION_ONE;
  DECL_FUNCTION_SPECIFIC_OPTIMIZATION(cfun->decl) =
      build_optimization_node(&options, &global_options_set);
}

// Those that say how code is to be generated, and not what the function does.
tree inherited_attributes(tree owner) {
  tree attributes = tree_cons(get_identifier(mark), NULL_TREE, NULL_TREE);
  for (const char *name :
       {"target", "no_sanitize", "no_sanitize_coverage", "stack_protect", "no_stack_protector",
        "no_split_stack", "zero_call_used_regs", "indirect_branch", "function_return",
        "patchable_function_entry", "fentry_name", "fentry_section", "nodirect_extern_access"})
    if (tree found = lookup_attribute(name, DECL_ATTRIBUTES(owner)))
      attributes = tree_cons(TREE_PURPOSE(found), TREE_VALUE(found), attributes);
  return attributes;
}

tree declare(const Outlined &outlined, const Region &region, location_t location) {
  Trees parameter_types;
  for (const auto &input : outlined.inputs) parameter_types.push_back(gcc_type(input.second));
  parameter_types.resize(parameter_types.size() + region.outputs.size(), ptr_type_node);
  tree owner = cfun->decl, name = clone_function_name_numbered(owner, "looptile");
  tree type = build_function_type_array(integer_type_node, static_cast<int>(parameter_types.size()),
                                        parameter_types.data());
  if (outlined.hides_inputs) type = with_hidden_inputs(type, outlined.inputs.size());
  tree function = build_decl(location, FUNCTION_DECL, name, type);
  SET_DECL_ASSEMBLER_NAME(function, name);
  TREE_STATIC(function) = TREE_USED(function) = TREE_NOTHROW(function) = 1;
  DECL_ARTIFICIAL(function) = DECL_UNINLINABLE(function) = 1;
  DECL_NO_INSTRUMENT_FUNCTION_ENTRY_EXIT(function) = DECL_NO_INSTRUMENT_FUNCTION_ENTRY_EXIT(owner);
  DECL_NO_LIMIT_STACK(function) = DECL_NO_LIMIT_STACK(owner);
  DECL_ATTRIBUTES(function) = inherited_attributes(owner);
  DECL_FUNCTION_SPECIFIC_TARGET(function) = DECL_FUNCTION_SPECIFIC_TARGET(owner);
  DECL_FUNCTION_SPECIFIC_OPTIMIZATION(function) = own_optimization();
  silence(function);

  auto part = [&](tree_code code, tree part_type) {
    tree declared = build_decl(location, code, NULL_TREE, part_type);
    DECL_ARTIFICIAL(declared) = DECL_IGNORED_P(declared) = 1;
    DECL_CONTEXT(declared) = function;
    return declared;
  };
  DECL_RESULT(function) = part(RESULT_DECL, integer_type_node);
  tree *link = &DECL_ARGUMENTS(function);
  for (tree parameter_type : parameter_types) {
    *link = part(PARM_DECL, parameter_type);
    DECL_ARG_TYPE(*link) = parameter_type;
    link = &DECL_CHAIN(*link);
  }
  return function;
}

// Makes `function` the current one, and returns its first block, which has no successor yet.
basic_block begin_body(tree function, profile_count count) {
  unsigned properties = cfun->curr_properties;
  profile_status_d profile = profile_status_for_fn(cfun);
  push_cfun(nullptr);
  basic_block first = init_lowered_empty_function(function, true, count);
  remove_edge(single_succ_edge(first));
  cfun->curr_properties = properties;
  cfun->after_inlining = true;
  cfun->function_start_locus = cfun->function_end_locus = DECL_SOURCE_LOCATION(function);
  profile_status_for_fn(cfun) = profile;
  return first;
}

void add_return(Builder &out, tree value) {
  out.append(gimple_build_return(value));
  make_single_succ_edge(out.block(), EXIT_BLOCK_PTR_FOR_FN(cfun), 0);
}

void end_body(const std::vector<basic_block> &loop_headers) {
  repair_after_translation();
  hold_shared_loads();
  for (basic_block header : loop_headers) {
    header->loop_father->unroll = 1;
    header->loop_father->finite_p = true;
    header->loop_father->warned_aggressive_loop_optimizations = true;
  }
  free_dominance_info(CDI_DOMINATORS);
  simplify_allocation_if_huge();
  pop_cfun();
}

// It lies where its owner lies, and the linker keeps or drops the two together.
void add_to_unit(tree function, profile_count count) {
  cgraph_node::add_new_function(function, true);
  cgraph_node *node = cgraph_node::get(function), *owner = cgraph_node::get(cfun->decl);
  node->count = count;
  if (owner->get_comdat_group()) node->add_to_same_comdat_group(owner);
  if (owner->get_section() && !owner->implicit_section) node->set_section(owner->get_section());
}

} // namespace

bool is_within_reach(const Outlined &outlined) {
  tree made = outlined.function;
  cgraph_node *node = made ? cgraph_node::get(made) : nullptr,
              *owner = cgraph_node::get(cfun->decl);
  if (!node) return false;
  auto section_of = [](cgraph_node *function) {
    return std::string(
        function->get_section() && !function->implicit_section ? function->get_section() : "");
  };
  // A measured profile says how hot one copy is.
  return profile_status_for_fn(cfun) != PROFILE_READ &&
         (!node->get_comdat_group() || node->get_comdat_group() == owner->get_comdat_group()) &&
         section_of(node) == section_of(owner) &&
         DECL_FUNCTION_SPECIFIC_TARGET(made) == DECL_FUNCTION_SPECIFIC_TARGET(owner->decl) &&
         DECL_FUNCTION_SPECIFIC_OPTIMIZATION(made) == own_optimization() &&
         attribute_list_equal(DECL_ATTRIBUTES(made), inherited_attributes(owner->decl));
}

Outlined outline(const Replacement &replacement, const Heat &heat) {
  const Block &body = replacement.code.body;
  const Region &region = replacement.region;
  Outlined result{NULL_TREE, find_variables(body, {}).inputs};
  visit(body, [&](const Instruction &instruction) {
    result.may_fail |=
        instruction.kind == Instruction::Require || instruction.kind == Instruction::Allocate;
  });
  // The original loops remain only beside a call that may fail.
  result.hides_inputs = result.may_fail && returns_no_address(region);
  const std::shared_ptr<Outlined> &shared = replacement.shared;
  if (shared && is_within_reach(*shared) && shared->hides_inputs == result.hides_inputs)
    return *shared;

  location_t location = LOCATION_LOCUS(replacement.location);
  result.function = declare(result, region, location);

  Builder out(begin_body(result.function, heat.entered), location, replacement.vector_bytes);
  tree parameter = DECL_ARGUMENTS(result.function);
  auto next_parameter = [&] {
    return get_or_create_ssa_default_def(cfun, std::exchange(parameter, DECL_CHAIN(parameter)));
  };
  Surroundings around{{}, {}, region.callees, out.new_block(), heat};
  for (const auto &input : result.inputs) around.inputs[input.first] = next_parameter();
  for (const auto &[name, value] : region.outputs) around.outputs[name] = TREE_TYPE(value);
  Translation translation = translate(out, body, around);
  for (const auto &[name, value] : translation.outputs)
    out.write(build2(MEM_REF, TREE_TYPE(value), next_parameter(), build_zero_cst(ptr_type_node)),
              value);
  add_return(out, integer_one_node);
  out.move_to(around.fallback);
  if (result.may_fail)
    add_return(out, integer_zero_node);
  else
    delete_basic_block(around.fallback);
  end_body(translation.loop_headers);
  add_to_unit(result.function, heat.entered);
  if (shared) *shared = result;
  return result;
}

tree call(Builder &out, const Outlined &outlined, const Trees &arguments) {
  out.assembly("", nullptr, NULL_TREE, {"memory"});
  tree is_done = out.call(outlined.function, arguments);
  out.assembly("", nullptr, NULL_TREE, {"memory"});
  return is_done;
}

bool is_outlined(tree function) { return lookup_attribute(mark, DECL_ATTRIBUTES(function)); }

} // namespace looptile

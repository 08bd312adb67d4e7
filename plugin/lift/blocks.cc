// The Reader's walk through blocks and branches.
#include "plugin/lift/reader.h"

#include "plugin/diagnostics/places.h"
#include "plugin/walks.h"

namespace looptile::lifting {
namespace {

constexpr unsigned most_blocks = 600, most_cases = 16;

// Within one iteration of their loop.
bool always_reaches(basic_block from, basic_block to) {
  std::set<basic_block> seen{from, to};
  for (std::vector<basic_block> open{from}; from != to && !open.empty();) {
    basic_block block = open.back();
    open.pop_back();
    if (block->loop_father != to->loop_father || block == to->loop_father->latch) return false;
    for (edge way : block->succs)
      if (seen.insert(way->dest).second) open.push_back(way->dest);
  }
  return true;
}

// Whether the block is the whole of `if (!pointer) { ... }`.
bool runs_where_null(basic_block block, tree pointer) {
  if (!single_pred_p(block) || !single_succ_p(block) || single_pred_p(single_succ(block)))
    return false;
  edge way = single_pred_edge(block);
  gimple *test = gsi_stmt(gsi_last_nondebug_bb(way->src));
  return (way->flags & EDGE_TRUE_VALUE) != 0 && gimple_cond_code(test) == EQ_EXPR &&
         gimple_cond_lhs(test) == pointer && integer_zerop(gimple_cond_rhs(test));
}

bool is_promised_not_taken(edge way) {
  const gimple_stmt_iterator first = gsi_start_nondebug_after_labels_bb(way->dest);
  return !gsi_end_p(first) && gimple_call_builtin_p(gsi_stmt(first), BUILT_IN_UNREACHABLE);
}

bool is_inert(gimple *statement) {
  auto code = gimple_code(statement);
  return code == GIMPLE_DEBUG || code == GIMPLE_LABEL || code == GIMPLE_NOP ||
         code == GIMPLE_PREDICT;
}

} // namespace

Reading read_loops(const std::vector<class loop *> &run, Manner manner) {
  for (Reader::Lessons lessons;;) try {
      return Reader(run, manner, lessons).read();
    } catch (const Reader::Retry &) {
      continue;
    }
}

Reader::Reader(const std::vector<class loop *> &run, Manner manner, Lessons &lessons)
    : source_(reading_.source), region_(reading_.region), manner_(manner), lessons_(lessons) {
  region_.loops = run;
  const bool is_whole = manner.is_whole_function;
  region_.entry =
      is_whole ? single_succ_edge(ENTRY_BLOCK_PTR_FOR_FN(cfun)) : loop_preheader_edge(run.front());
  source_.where = where_ =
      expanded(is_whole ? DECL_SOURCE_LOCATION(cfun->decl) : location_of(run.front()));
  source_.is_resumed = manner.resumes;
  source_.is_first_edition = manner.is_first_edition;
  source_.likely_stride = manner.stride;
  source_.signed_wraps = flag_wrapv;
  source_.semantics.contract = flag_fp_contract_mode == FP_CONTRACT_FAST;
  source_.semantics.reassociate = flag_associative_math;
  source_.semantics.trapping = flag_trapping_math;
  source_.semantics.pointer_bits = size_type().bits;
}

void Reader::refuse(Cause cause, const std::string &reason, const std::string &remedy) const {
  throw Refusal{cause, reason, remedy, where_};
}

Expr Reader::add(Step step, tree origin) {
  step.where = where_;
  if (step.kind != Step::Input && step.kind != Step::Final) {
    step.loop = loop_;
    step.guard = guard_;
  }
  Expr value = source_.add(std::move(step));
  if (origin) reading_.origins.trees[Source::number_of(value)] = origin;
  return value;
}

bool Reader::meets_fine_point() {
  reading_.has_fine_points = true;
  return !manner_.skips_fine_points;
}

Reading Reader::read() {
  if (manner_.is_whole_function)
    avoid_detours(current_loops->tree_root);
  else if (region_.loops.size() == 1 && !manner_.is_first_edition)
    avoid_detours(region_.loops.front());
  if (region_.loops.size() == 1 && !manner_.is_whole_function && !manner_.resumes &&
      odometer_of(region_.loops.front()))
    region_.rejoining.emplace();
  for (class loop *loop : manner_.is_whole_function ? std::vector{around()} : region_.loops)
    survey(loop);
  find_temporaries();
  if (manner_.is_first_edition) promote_first_edition();
  for (const FixedPlace &place : lessons_.promoted.value_or(std::vector<FixedPlace>()))
    promote(place);
  Level top{region_.entry->src->loop_father};
  arrive(top, region_.entry, Paths::from_start());
  walk(top);
  manner_.is_whole_function ? finish_function(top) : finish_run(top);
  check_temporaries();
  choose_promoted();
  for (gcall *call : pure_calls_)
    if (!reads_only_other_memory(call) || !reading_.sets_edom.empty() ||
        !reading_.sets_erange.empty())
      refuse(Cause::Call,
             "the loop calls " + source_name(gimple_call_fndecl(call)) +
                 ", which may read what the loop writes",
             "let it be inlined, or declare it __attribute__((const))");
  return std::move(reading_);
}

void Reader::finish_run(const Level &top) {
  if (top.departures.empty() && !manner_.resumes && !source_.has_detours())
    refuse(Cause::ControlFlow, "the loops do not follow one another");
  std::vector<edge> exits;
  for (const Departure &departure : top.departures) exits.push_back(departure.way);
  source_.has_one_way_out = are_interchangeable(exits);
  if (manner_.resumes) {
    store_promoted();
  } else if (source_.has_one_way_out) {
    if (!region_.rejoining) region_.exit = exits[0];
    region_.failures.insert(exits.begin() + 1, exits.end());
    store_promoted();
    find_results();
  } else if (region_.loops.size() > 1 || !source_.has_inner_loops(0)) {
    where_ = source_.where;
    refuse(Cause::DataExit, "the loop has more than one exit", "end it by one test of a counter");
  }
}

void Reader::avoid_detours(class loop *loop) {
  if (loop->num_nodes > most_blocks) throw too_large("basic blocks", most_blocks);
  detours_ = detours_in(loop);
  avoided_ = detours_.blocks;
}

// Finds what must be known before the walk.
void Reader::survey(class loop *loop) {
  if (loop->num_nodes > most_blocks) throw too_large("basic blocks", most_blocks);
  for (basic_block block : body_of(loop))
    for (gimple *statement : statements_in(block)) {
      if (detours_.blocks.count(block)) break;
      if (is_call_to(statement, BUILT_IN_REALLOC) && loop_outer(block->loop_father))
        avoid_reallocation(block->loop_father, statement);
      if (is_gimple_assign(statement) && gimple_store_p(statement)) note_store(statement, block);
    }
}

// Fortran's a = b reallocates a if it is missing or has another shape. That is two nested tests
// deep inside the code that sets up its descriptor, which GCC 14 also clears first if a is missing.
void Reader::avoid_reallocation(class loop *loop, gimple *call) {
  basic_block block = gimple_bb(call);
  auto dominator = [](basic_block below) { return get_immediate_dominator(CDI_DOMINATORS, below); };
  class loop *home = block->loop_father;
  for (int tests = 0; tests < 2 && block != home->header; ++tests) block = dominator(block);
  while (block != home->header && always_reaches(dominator(block), block)) block = dominator(block);
  if (block->loop_father != home || dominated_by_p(CDI_DOMINATORS, home->latch, block)) return;
  for (basic_block other : body_of(loop))
    if (other->loop_father == home &&
        (dominated_by_p(CDI_DOMINATORS, other, block) || always_reaches(other, block) ||
         runs_where_null(other, gimple_call_arg(call, 0))))
      avoided_.insert(other);
}

// Takes the blocks in an order in which they may run; an inner loop counts as one block.
void Reader::walk(Level &level) {
  while (!level.ready.empty()) {
    basic_block block = level.ready.back();
    level.ready.pop_back();
    if (block->loop_father != level.loop) {
      level.works_after_exit |= !level.departures.empty();
      read_loop(level, block->loop_father,
                level.arrivals.at(loop_preheader_edge(block->loop_father)));
      continue;
    }
    Paths paths;
    for (edge way : block->preds)
      if (!avoided_.count(way->src)) paths |= level.arrivals.at(way);
    guard_ = paths.condition();
    read_phis(level, block);
    read_block(level, block, paths);
  }
}

void Reader::arrive(Level &level, edge way, const Paths &paths) {
  basic_block block = way->dest;
  class loop *home = block->loop_father;
  bool starts_loop = block == home->header && loop_outer(home) == level.loop;
  if (starts_loop && loop_ == outside_loops)
    starts_loop = std::count(region_.loops.begin(), region_.loops.end(), home) != 0;
  bool is_latch = block == level.loop->header && loop_ != outside_loops;
  if ((way->flags & EDGE_COMPLEX) != 0)
    refuse(Cause::Exception, "a statement in the loop may throw or jump out",
           "declare what it calls noexcept");
  if (manner_.is_whole_function && block == EXIT_BLOCK_PTR_FOR_FN(cfun)) {
    level.arrivals[way] = paths;
    return;
  }
  if (!starts_loop && !is_latch &&
      (home != level.loop || block == home->header || block == EXIT_BLOCK_PTR_FOR_FN(cfun)))
    refuse(Cause::ControlFlow, "a jump leaves more than one loop", "leave one loop at a time");
  level.arrivals[way] = paths;
  bool is_ready = !is_latch;
  for (edge other : block->preds)
    is_ready &= starts_loop || level.arrivals.count(other) != 0 || avoided_.count(other->src) != 0;
  if (is_ready) level.ready.push_back(block);
}

// A subroutine takes the first stride of an assumed-shape array for 1 where the descriptor says 0.
// It is 1 nearly always.
bool Reader::read_first_stride(gphi *phi) {
  if (manner_.is_first_edition || gimple_phi_num_args(phi) != 2) return false;
  const unsigned given = integer_onep(gimple_phi_arg_def(phi, 0)) ? 1 : 0;
  tree stride = gimple_phi_arg_def(phi, given);
  basic_block parent = get_immediate_dominator(CDI_DOMINATORS, gimple_bb(phi));
  auto *test = safe_dyn_cast<gcond *>(gsi_stmt(gsi_last_nondebug_bb(parent)));
  if (!integer_onep(gimple_phi_arg_def(phi, 1 - given)) || !test ||
      gimple_cond_lhs(test) != stride || descriptor_field(stride).kind != DescriptorField::Stride)
    return false;
  // Whichever way the branch goes, both arms then agree.
  const Expr value = value_of(stride);
  add({Step::Check, bool_type, "the first stride is 1",
       compared(EQ_EXPR, value, constant(value->type, 1))});
  define(gimple_phi_result(phi), {constant(value->type, 1)});
  return true;
}

void Reader::read_phis(const Level &level, basic_block block) {
  for (gphi *phi : value_phis(block)) {
    if (read_first_stride(phi)) continue;
    std::vector<std::pair<Paths, Expr>> reals, imaginaries;
    std::vector<std::pair<Paths, Parts>> wholes;
    for (edge way : block->preds) {
      if (avoided_.count(way->src)) continue;
      Parts value = parts_of(PHI_ARG_DEF_FROM_EDGE(phi, way));
      wholes.emplace_back(level.arrivals.at(way), value);
      reals.emplace_back(level.arrivals.at(way), value.real);
      if (value.imaginary) imaginaries.emplace_back(level.arrivals.at(way), value.imaginary);
    }
    define(gimple_phi_result(phi),
           {Paths::merged(reals), imaginaries.empty() ? Expr() : Paths::merged(imaginaries),
            merged_bits(wholes, TREE_TYPE(gimple_phi_result(phi)))});
  }
}

void Reader::read_block(Level &level, basic_block block, const Paths &paths) {
  blocks_.insert(block);
  for (gimple *statement : statements_in(block)) {
    if (is_inert(statement)) continue;
    if (LOCATION_LOCUS(gimple_location(statement)) > BUILTINS_LOCATION)
      where_ = expanded(gimple_location(statement));
    level.works_after_exit |= !level.departures.empty();
    if (auto *branch = dyn_cast<gcond *>(statement))
      return block == level.last ? void() : read_branch(level, branch, paths);
    if (auto *choice = dyn_cast<gswitch *>(statement)) return read_switch(level, choice, paths);
    if (auto *ending = dyn_cast<greturn *>(statement); ending && manner_.is_whole_function)
      read_return(ending, paths);
    else
      read_statement(statement);
  }
  for (edge way : block->succs)
    if (!region_.failures.count(way)) arrive(level, way, paths);
}

// False for an edge that stays within the loop's own work.
bool Reader::read_way_out(Level &level, edge way, const Expr &avoids) {
  if (auto detour = detours_.ways.find(way); detour != detours_.ways.end()) {
    region_.failures.insert(way);
    auto *call = safe_dyn_cast<gcall *>(detour->second);
    if (call && LOCATION_LOCUS(gimple_location(call)) > BUILTINS_LOCATION)
      where_ = expanded(gimple_location(call));
    add_detour(call ? callee_name(call) : "", avoids);
  } else if (const bool fails = is_failure(way); fails || avoided_.count(way->dest)) {
    region_.failures.insert(way);
    // Since GCC 15, size() makes such a promise. Ahead of an exit, it would hide the bound.
    if (is_promised_not_taken(way) && loop_ != outside_loops &&
        source_.loops[loop_].exits.empty() && !source_.is_first_edition)
      return true;
    add({Step::Check, bool_type, fails ? "a check in the loop passes" : "no array is reallocated",
         avoids});
  } else if (loop_ != outside_loops && loop_exit_edge_p(level.loop, way)) {
    Departure departure{way, binary(Op::Or, negated(guard_), avoids), {}};
    for (const Temporary &temporary : temporaries_)
      departure.temporaries.push_back(temporary.value);
    add_exit(departure.stays);
    level.departures.push_back(std::move(departure));
  } else {
    return false;
  }
  return true;
}

void Reader::read_branch(Level &level, gcond *branch, const Paths &paths) {
  Expr test = computed(gimple_cond_code(branch), boolean_type_node,
                       {gimple_cond_lhs(branch), gimple_cond_rhs(branch)})
                  .real;
  edge ways[2];
  extract_true_false_edges_from_block(gimple_bb(branch), &ways[1], &ways[0]);
  for (int side : {0, 1})
    if (read_way_out(level, ways[side], side == 1 ? negated(test) : test))
      return arrive(level, ways[1 - side], paths);
  for (int side : {0, 1}) arrive(level, ways[side], paths.after_branch(test, side == 1));
}

// As a chain of `if` and `else`.
void Reader::read_switch(Level &level, gswitch *choice, const Paths &paths) {
  if (gimple_switch_num_labels(choice) > most_cases)
    throw too_large("cases in a switch", most_cases);
  const Expr index = value_of(gimple_switch_index(choice));
  const edge otherwise = gimple_switch_default_edge(cfun, choice);
  std::map<edge, Expr> tests;
  Expr any = truth(false);
  for (unsigned place = 1; place < gimple_switch_num_labels(choice); ++place) {
    const edge way = gimple_switch_edge(cfun, choice, place);
    if (way == otherwise) continue;
    tree label = gimple_switch_label(choice, place);
    auto limit = [&](tree value) { return converted(index->type, number(value)); };
    const Expr test = CASE_HIGH(label) ? both(compared(GE_EXPR, index, limit(CASE_LOW(label))),
                                              compared(LE_EXPR, index, limit(CASE_HIGH(label))))
                                       : compared(EQ_EXPR, index, limit(CASE_LOW(label)));
    tests[way] = tests.count(way) ? either(tests.at(way), test) : test;
    any = either(any, test);
  }
  tests[otherwise] = negated(any);

  std::vector<edge> inside;
  for (edge way : gimple_bb(choice)->succs)
    if (!read_way_out(level, way, negated(tests.at(way)))) inside.push_back(way);
  std::stable_partition(inside.begin(), inside.end(), [&](edge way) { return way != otherwise; });
  Paths rest = paths;
  for (edge way : inside) {
    arrive(level, way, way == inside.back() ? rest : rest.after_branch(tests.at(way), true));
    rest = rest.after_branch(tests.at(way), false);
  }
}

void Reader::add_detour(const std::string &callee, const Expr &avoids) {
  const Expr stays = binary(Op::Or, negated(guard_), avoids);
  if (is_true(stays)) return;
  const Expr guard = std::exchange(guard_, truth(true));
  add({Step::Detour, bool_type, callee, stays});
  guard_ = guard;
}

void Reader::read_statement(gimple *statement) {
  if (is_a<gasm *>(statement)) refuse(Cause::Asm, "the loop holds an asm statement");
  if (gimple_clobber_p(statement)) return end_lifetime(gimple_assign_lhs(statement));
  if (auto *call = dyn_cast<gcall *>(statement)) return read_call(call);
  auto *assignment = dyn_cast<gassign *>(statement);
  if (!assignment)
    refuse(Cause::ControlFlow, "the loop holds a computed jump, or handles exceptions");
  tree target = gimple_assign_lhs(assignment), first = gimple_assign_rhs1(assignment);
  if (gimple_has_volatile_ops(assignment)) {
    std::string name = source_name(TREE_CODE(target) == SSA_NAME ? first : target);
    refuse(Cause::Volatile, (name.empty() ? "an access" : name) + " is volatile");
  }
  if (stmt_could_throw_p(cfun, assignment))
    refuse(Cause::Exception, "a statement in the loop may throw",
           "compile without -fnon-call-exceptions");
  if (TREE_CODE(target) == SSA_NAME) {
    result_name_ = SSA_NAME_IDENTIFIER(target) ? source_name(target) : "";
    note_known_cells(assignment);
    define(target, assigned_value(assignment));
    return known_cells_.clear();
  }
  if (tables_.count(get_base_address(target))) return;
  writers_.push_back(assignment);
  if (AGGREGATE_TYPE_P(TREE_TYPE(target))) return copy_aggregate(target, first);
  Parts value = assigned_value(assignment);
  write_memory(place_of(target), TREE_TYPE(target), value);
}

void Reader::find_results() {
  // What only a failure uses needs no value from the new code.
  auto follows_exit = [&](use_operand_p use) {
    gimple *user = USE_STMT(use);
    basic_block block = gimple_bb(user);
    if (region_.rejoining && (user == region_.rejoining->test ||
                              (is_a<gphi *>(user) && block == region_.loops.front()->header)))
      return true;
    if (is_gimple_debug(user) || blocks_.count(block) || avoided_.count(block)) return false;
    if (auto *phi = dyn_cast<gphi *>(user)) {
      edge way = gimple_phi_arg_edge(phi, PHI_ARG_INDEX_FROM_USE(use));
      if (region_.failures.count(way)) return false;
      block = way->src;
    }
    return std::none_of(region_.failures.begin(), region_.failures.end(), [&](edge failure) {
      return single_pred_p(failure->dest) && dominated_by_p(CDI_DOMINATORS, block, failure->dest);
    });
  };
  for (tree name : defined_) {
    bool is_used_after = false;
    imm_use_iterator uses;
    use_operand_p use = nullptr;
    FOR_EACH_IMM_USE_FAST(use, uses, name) is_used_after |= follows_exit(use);
    if (!is_used_after) continue;
    Parts value = parts_of(name);
    if (value.imaginary)
      refuse(Cause::Type, "a complex scalar is used after the loop", "store it in an array");
    refuse_to_keep_bits(value);
    source_.results.push_back(value.real);
    reading_.origins.results.push_back(name);
  }
}

} // namespace looptile::lifting

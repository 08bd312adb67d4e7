// The Reader's loops: what they carry, and how they are entered and left.
#include "plugin/lift/reader.h"

#include "plugin/diagnostics/places.h"
#include "plugin/walks.h"

namespace looptile::lifting {

int Reader::open_loop(const Location &where) {
  if (source_.loops.size() >= most_loops) throw too_large("loops", most_loops);
  if (source_.loops_around(loop_).size() >= most_depth)
    throw too_large("levels of loops", most_depth);
  Step step{Step::Loop, bool_type};
  step.inner = static_cast<int>(source_.loops.size());
  where_ = where;
  source_.loops.push_back({loop_, Source::number_of(add(step))});
  guard_ = truth(true);
  return loop_ = step.inner;
}

void Reader::close_loop(int index) {
  SourceLoop &loop = source_.loops[index];
  loop.end = static_cast<int>(source_.steps.size());
  loop_ = loop.parent;
  guard_ = source_.steps[loop.step].guard;
}

Expr Reader::add_carried(const std::string &name, const Expr &first, tree origin) {
  Expr carried = add({Step::Carried, first->type, name, first}, origin);
  source_.loops[loop_].carried.push_back(Source::number_of(carried));
  return carried;
}

void Reader::set_next(const Expr &carried, const Expr &next, std::optional<int> known_at) {
  Step &step = source_.steps[Source::number_of(carried)];
  step.next = next;
  step.next_known = known_at.value_or(static_cast<int>(source_.steps.size()));
}

void Reader::add_exit(const Expr &stays) {
  Expr guard = std::exchange(guard_, truth(true));
  source_.loops[loop_].exits.push_back(Source::number_of(add({Step::Exit, bool_type, "", stays})));
  guard_ = guard;
}

// A resumed loop starts with the values that its last iteration has left.
Reader::Parts Reader::first_of(gphi *phi, class loop *loop) {
  if (!is_resumed(loop)) return parts_of(PHI_ARG_DEF_FROM_EDGE(phi, loop_preheader_edge(loop)));
  tree result = gimple_phi_result(phi);
  if (TREE_CODE(TREE_TYPE(result)) == COMPLEX_TYPE)
    refuse(Cause::Type, "the loop is interrupted, and carries a complex scalar",
           "store it in an array");
  return {add({Step::Input, type_of(TREE_TYPE(result)), source_name(result)},
              PHI_ARG_DEF_FROM_EDGE(phi, loop_latch_edge(loop)))};
}

// GCC folds the step of a counter that it knows to step once at most, as in a loop over n % 2. It
// counts again here, where a check shows that the loop ends there.
gphi *Reader::counter_of_single_trip(class loop *loop) {
  edge exit = single_exit(loop);
  auto *test = exit && exit->src == loop->header
                   ? safe_dyn_cast<gcond *>(gsi_stmt(gsi_last_nondebug_bb(loop->header)))
                   : nullptr;
  for (gphi *phi : test && !is_resumed(loop) ? value_phis(loop->header) : std::vector<gphi *>()) {
    std::vector<tree> operands{gimple_cond_lhs(test), gimple_cond_rhs(test)};
    const size_t side = operands[0] == gimple_phi_result(phi) ? 0 : 1;
    tree next = PHI_ARG_DEF_FROM_EDGE(phi, loop_latch_edge(loop));
    if (operands[side] != gimple_phi_result(phi) || TREE_CODE(next) != INTEGER_CST ||
        TREE_CODE(TREE_TYPE(next)) != INTEGER_TYPE ||
        TREE_CODE(PHI_ARG_DEF_FROM_EDGE(phi, loop_preheader_edge(loop))) != INTEGER_CST ||
        !is_defined_outside(loop, operands[1 - side]))
      continue;
    operands[side] = next;
    const Expr holds = computed(gimple_cond_code(test), boolean_type_node, operands).real;
    add({Step::Check, bool_type, "a loop runs once at most",
         (exit->flags & EDGE_TRUE_VALUE) != 0 ? holds : negated(holds)});
    return phi;
  }
  return nullptr;
}

void Reader::count_resumed_steps(const std::vector<gphi *> &phis) {
  std::string name;
  for (gphi *phi : phis) {
    tree result = gimple_phi_result(phi),
         initial = PHI_ARG_DEF_FROM_EDGE(phi, loop_preheader_edge(region_.loops.front()));
    Expr carried = value_of(result);
    if (carried->type.is_integer() && name.empty()) name = source_name(result);
    if (TREE_CODE(initial) == INTEGER_CST && carried->type.kind != Type::Pointer)
      source_.steps[Source::number_of(carried)].initial = number(initial);
    source_.results.push_back(carried);
    reading_.origins.results.push_back(result);
  }
  Expr count = add_carried(name.empty() ? "step" : name, index_constant(0), NULL_TREE);
  set_next(count, plus(count, 1));
  Expr ahead = add({Step::Input, index_type, "ahead"});
  source_.steps_ahead = Source::number_of(ahead);
  add_exit(binary(Op::Less, count, ahead));
}

void Reader::read_loop(Level &outer, class loop *loop, const Paths &paths) {
  if (std::optional<Odometer> odometer = is_resumed(loop) ? std::nullopt : odometer_of(loop))
    return read_odometer(outer, loop, *odometer, paths);
  std::vector<gphi *> phis = value_phis(loop->header);
  std::vector<Parts> firsts;
  for (gphi *phi : phis) firsts.push_back(first_of(phi, loop));
  guard_ = paths.condition();
  gphi *folded_counter = manner_.is_first_edition ? nullptr : counter_of_single_trip(loop);
  int index = open_loop(expanded(location_of(loop)));
  for (size_t place = 0; place < phis.size(); ++place) {
    tree result = gimple_phi_result(phis[place]);
    std::string name = source_name(result);
    const Expr &real = firsts[place].real, &imaginary = firsts[place].imaginary;
    define(result, {add_carried(name, real, imaginary ? NULL_TREE : result),
                    imaginary ? add_carried(name + "_im", imaginary, NULL_TREE) : Expr()});
  }
  std::vector<Temporary> before = temporaries_;
  std::map<size_t, Expr> carried_temporaries = carry_temporaries(loop);
  if (is_resumed(loop)) count_resumed_steps(phis);

  open_loops_.push_back(loop);
  Level level{loop};
  read_block(level, loop->header, Paths::from_start());
  walk(level);
  open_loops_.pop_back();
  where_ = source_.place_of(index);
  if (!level.arrivals.count(loop_latch_edge(loop)))
    refuse(Cause::ControlFlow, "jumps form a cycle inside the loop");
  if (level.departures.empty() && (index > 0 || manner_.is_whole_function || detours_.ways.empty()))
    refuse(Cause::Bound, "the loop never ends");

  for (gphi *phi : phis) {
    tree argument = PHI_ARG_DEF_FROM_EDGE(phi, loop_latch_edge(loop));
    Parts next = parts_of(argument), carried = definitions_.at(gimple_phi_result(phi)).value;
    refuse_to_keep_bits(next);
    if (phi == folded_counter)
      next.real = binary(Op::Add, carried.real,
                         binary(Op::Sub, next.real, source_.step_of(carried.real).value));
    int known_at = 0;
    if (auto known = definitions_.find(argument); known != definitions_.end()) {
      known_at = known->second.known_at;
      for (int inner : source_.loops_around(known->second.loop))
        if (source_.loops[inner].parent == index) known_at = source_.loops[inner].end;
    }
    set_next(carried.real, next.real, known_at);
    if (next.imaginary) set_next(carried.imaginary, next.imaginary, known_at);
  }
  for (const auto &[place, carried] : carried_temporaries)
    set_next(carried, temporaries_[place].value ? temporaries_[place].value : carried);
  source_.loops[index].tests_last = !level.works_after_exit && !is_resumed(loop);
  close_loop(index);
  for (size_t place = 0; place < before.size(); ++place) {
    const bool resumes = is_resumed(loop) && carried_temporaries.count(place);
    temporaries_[place].value = resumes ? carried_temporaries.at(place) : before[place].value;
    temporaries_[place].born_under = before[place].born_under;
  }
  // Its only exits may lie on detours.
  if (is_resumed(loop) || level.departures.empty()) return;
  leave_loop(outer, level, paths, index);
}

void Reader::leave_loop(Level &outer, const Level &level, const Paths &paths, int index) {
  std::vector<Paths> ways;
  Paths onward = paths;
  for (const Departure &departure : level.departures) {
    if (&departure == &level.departures.back()) break;
    Expr stays = after_loop(index, departure.stays, "");
    ways.push_back(onward.after_branch(stays, false));
    onward = onward.after_branch(stays, true);
  }
  ways.push_back(onward);

  merge_temporaries(level, ways, index);

  if (manner_.is_whole_function || level.loop != region_.loops.back()) {
    for (size_t exit = 0; exit < ways.size(); ++exit)
      arrive(outer, level.departures[exit].way, ways[exit]);
  } else if (is_true(guard_)) {
    outer.departures = level.departures;
  }
}

} // namespace looptile::lifting

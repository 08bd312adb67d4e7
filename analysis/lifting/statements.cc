// Walks the Source in order and writes its statements. Values are moved into the statements that
// use them, except those that loops carry and those that the Choices keep, which live in scalars.
#include "analysis/lifting/draft.h"
#include "analysis/lifting/evaluator.h"

#include <algorithm>

namespace looptile::lifting {
namespace {

std::vector<Expr> operands_of(const Step &step) {
  return {step.value, step.address, step.next, step.guard};
}

class Drafter {
public:
  explicit Drafter(Attempt &attempt)
      : attempt_(attempt), source_(attempt.source), nest_(draft_.nest) {}

  Draft run() {
    needed_ = source_.needed_steps(source_.results);
    if (attempt_.choices.leaves_early) prepare_early_exit();
    walk_body(outside_loops);
    add_outputs();
    return std::move(draft_);
  }

private:
  struct Assignment {
    Expr target, value; // null where there is none
  };
  using Assigner = std::function<Assignment(Evaluator &)>;
  struct PendingCall {
    int step;
    size_t time;
    std::vector<Polyhedron> pieces;
  };

  void add_statements(int loop, int stage, const Location &where, const Assigner &assign) {
    std::vector<Statement> parts;
    for (const Polyhedron &piece : attempt_.pieces(loop, stage))
      attempt_.for_each_piece(piece, attempt_.positions(loop), [&](Evaluator &at) {
        auto [target, value] = assign(at);
        if (target) add_merging(parts, {open_loops_, at.piece(), target, value, where});
      });
    nest_.statements.insert(nest_.statements.end(), parts.begin(), parts.end());
    // Copies of a scalar to itself are still among them.
    if (nest_.statements.size() > 2 * most_statements)
      throw too_large("statements", most_statements);
  }

  void add_merging(std::vector<Statement> &parts, Statement part) const {
    for (auto other = parts.begin(); other != parts.end(); ++other) {
      if (other->target != part.target || other->value != part.value) continue;
      if (auto both = convex_union(other->domain, part.domain, attempt_.entry.known())) {
        part.domain = *both;
        parts.erase(other);
        return add_merging(parts, std::move(part));
      }
    }
    parts.push_back(std::move(part));
  }

  // A scalar with a cell for each iteration of the open loops.
  Reference new_scalar(int step, const std::string &hint, Type type) {
    Array array{
        open_loops_.empty() ? Array::Variable : Array::Private, hint.empty() ? "tmp" : hint, {}};
    if (open_loops_.empty()) array.base = constant(type, 0);
    array.dimensions.resize(open_loops_.size());
    Reference scalar{step};
    scalar.scalar = static_cast<int>(nest_.arrays.size());
    for (int loop : open_loops_)
      scalar.subscripts.push_back(Affine::symbol(nest_.loops[loop].counter));
    nest_.arrays.push_back(array);
    return scalar;
  }

  Reference as_of_now(Reference scalar, int step) const {
    scalar.step = step;
    scalar.time = nest_.statements.size();
    scalar.depth = open_loops_.size();
    return scalar;
  }

  void assign_scalar(const Reference &scalar, int loop, int stage, const Expr &value) {
    add_statements(loop, stage, source_.steps[scalar.step].where, [&](Evaluator &at) {
      return Assignment{at.scalar_cell(scalar, value->type), at.value(value)};
    });
  }

  void keep_if_chosen(int number, int stage) {
    if (!attempt_.choices.kept.count(number)) return;
    const Step &step = source_.steps[number];
    Reference copy = new_scalar(number, step.name, step.type);
    assign_scalar(copy, step.loop, stage, source_.value_of(number));
    attempt_.scalar_of[number] = as_of_now(copy, number);
  }

  void walk_body(int loop) {
    int first = loop == outside_loops ? 0 : source_.loops[loop].step + 1;
    int end =
        loop == outside_loops ? static_cast<int>(source_.steps.size()) : source_.loops[loop].end;
    std::vector<PendingCall> calls;
    for (int number = first; number <= end; ++number) {
      if (loop != outside_loops) update_scalars(loop, number);
      if (number < end && source_.steps[number].loop == loop && needed_.count(number))
        walk_step(number, calls);
    }
    for (const PendingCall &call : calls) keep_unless_made(call);
    for (auto stored = attempt_.stored_by.begin(); stored != attempt_.stored_by.end();)
      stored = source_.steps[stored->second].loop == loop ? attempt_.stored_by.erase(stored)
                                                          : std::next(stored);
  }

  void walk_step(int number, std::vector<PendingCall> &calls) {
    const Step &step = source_.steps[number];
    switch (step.kind) {
    case Step::Read:
    case Step::Operation:
      attempt_.read_times[number] = nest_.statements.size();
      attempt_.scalar_of.erase(number);
      if (sets_errno(step) && !attempt_.choices.kept.count(number))
        calls.push_back({number, nest_.statements.size(), where_possibly_run(number)});
      return keep_if_chosen(number, source_.stage_of(number));
    case Step::Store: return walk_store(number);
    case Step::Loop: return walk_loop(step.inner);
    case Step::Exit: return walk_exit(number);
    case Step::Check: return attempt_.settle_check(number);
    case Step::Witness: return attempt_.require_reached(number);
    default: return;
    }
  }

  // GCC forwards a stored value to later loads. Reading it back keeps each statement as written.
  void walk_store(int store) {
    const Step &step = source_.steps[store];
    if (step.access.is_promoted && !source_.is_first_edition) {
      Evaluator &entry = attempt_.at_entry();
      attempt_.stored_scalars.emplace_back(store, entry.pointer_at(entry.form(step.address).value));
      return;
    }
    bool is_computed = true;
    add_statements(step.loop, source_.stage_of(store), step.where, [&](Evaluator &at) {
      Expr runs = at.mask(store);
      if (is_false(runs)) return Assignment{};
      Assignment made{at.memory_cell(store, runs), at.value(step.value)};
      is_computed &=
          made.value->op != Op::Cell && !cells_of(made.value).empty() && !is_gathered(made.target);
      return made;
    });
    attempt_.read_times[store] = nest_.statements.size();
    if (is_computed && is_true(step.guard) && attempt_.fixity(step.value) == Fixity::Varying &&
        !attempt_.choices.recomputed.count(store))
      attempt_.stored_by.emplace(step.value, store);
  }

  std::vector<Polyhedron> where_possibly_run(int step) {
    std::vector<Polyhedron> found;
    for (const Polyhedron &piece : attempt_.pieces(step))
      attempt_.for_each_piece(piece, attempt_.positions(source_.steps[step].loop),
                              [&](Evaluator &at) {
                                if (!is_false(at.mask(step))) found.push_back(at.piece());
                              });
    return found;
  }

  // A call that may set errno must run even where nothing uses its value.
  void keep_unless_made(const PendingCall &call) {
    std::vector<Polyhedron> made;
    for (size_t index = call.time; index < nest_.statements.size(); ++index) {
      const Statement &statement = nest_.statements[index];
      if (statement.loops != open_loops_) continue;
      visit(statement.value, [&](const Expr &node) {
        auto steps = attempt_.errno_steps.find(node);
        if (steps != attempt_.errno_steps.end() && steps->second.count(call.step))
          made.push_back(statement.domain);
      });
    }
    for (const Polyhedron &piece : call.pieces)
      if (!(piece & attempt_.entry.known()).is_covered_by(made))
        attempt_.wants_retry |= attempt_.choices.kept.insert(call.step).second;
  }

  void walk_loop(int loop) {
    const SourceLoop &shape = source_.loops[loop];
    attempt_.pieces(loop, static_cast<int>(shape.exits.size()));
    attempt_.open_digits(loop);
    std::vector<int> carried;
    for (int number : shape.carried)
      if (needed_.count(number) && attempt_.needs_scalar(number)) carried.push_back(number);
    start_scalars(loop, carried);
    std::vector<int> finals = start_finals(loop);

    const std::vector<std::string> &digits = attempt_.digits.at(loop);
    for (auto digit = digits.rbegin(); digit != digits.rend(); ++digit) {
      open_loops_.push_back(static_cast<int>(nest_.loops.size()));
      nest_.loops.push_back({*digit, source_.place_of(loop)});
    }
    if (open_loops_.size() > most_depth) throw too_large("levels of loops", most_depth);
    if (auto blocks = attempt_.choices.blocked.find(loop); blocks != attempt_.choices.blocked.end())
      draft_.block_loops.push_back(
          {open_loops_.back(), attempt_.block_size(loop),
           attempt_.pieces(loop, shape.tests_last ? 0 : static_cast<int>(shape.exits.size())),
           blocks->second.counter ? source_.steps[*blocks->second.counter].type
                                  : blocks->second.factor->type,
           attempt_.numbered_blocks.count(loop) != 0});
    for (int phase = 0; phase < attempt_.period(loop); ++phase) {
      attempt_.phases[loop] = phase;
      for (int number : carried) attempt_.scalar_of[number] = as_of_now(homes_.at(number), number);
      for (int number : carried)
        keep_if_chosen(number, shape.tests_last ? 0 : first_use_stage(number));
      walk_body(loop);
      for (int number : carried) {
        attempt_.stored_as.erase(source_.steps[number].next);
        updated_.erase(*homes_.at(number).scalar);
      }
    }
    if (nest_.early_exit && loop == 0 && !has_left_) add_leaves(truth(true), source_.place_of(0));
    attempt_.phases.erase(loop);
    open_loops_.resize(open_loops_.size() - digits.size());

    for (int number : finals) attempt_.scalar_of[number] = as_of_now(homes_.at(number), number);
    for (int number : finals) keep_if_chosen(number, source_.stage_of(shape.step));
  }

  // A copy of a Carried value can wait for the exits, if they are all that comes before it.
  int first_use_stage(int carried) const {
    int loop = source_.steps[carried].loop;
    const SourceLoop &shape = source_.loops[loop];
    bool works_first = (nest_.early_exit && loop == 0);
    for (int number = shape.step + 1; number < shape.exits.back(); ++number)
      works_first |=
          source_.steps[number].kind == Step::Store || source_.steps[number].kind == Step::Loop ||
          source_.steps[number].kind == Step::Operation ||
          (source_.steps[number].kind == Step::Read && attempt_.choices.kept.count(number));
    for (const auto &[final, exit] : saved_at_) works_first |= source_.steps[final].inner == loop;
    return works_first ? 0 : static_cast<int>(shape.exits.size());
  }

  // The scalar of the enclosing level that a Carried value goes on from.
  std::optional<Reference> continued_scalar(int carried, const std::set<int> &taken) const {
    const Step &step = source_.steps[carried];
    const SourceLoop &shape = source_.loops[step.loop];
    if (shape.parent != outside_loops && !source_.loops[shape.parent].tests_last &&
        !(nest_.early_exit && shape.parent == 0) &&
        shape.step < source_.loops[shape.parent].exits.back())
      return std::nullopt;
    for (int number : Source::steps_in(step.value)) {
      const Step &earlier = source_.steps[number];
      if (!homes_.count(number) || earlier.loop != shape.parent || earlier.type != step.type)
        continue;
      int scalar = *homes_.at(number).scalar;
      bool is_same_variable = step.value == source_.value_of(number) ||
                              (!step.name.empty() && step.name == earlier.name);
      if (is_same_variable && !taken.count(scalar) && !updated_.count(scalar))
        return homes_.at(number);
    }
    return std::nullopt;
  }

  void start_scalars(int loop, const std::vector<int> &carried) {
    const SourceLoop &shape = source_.loops[loop];
    std::set<int> taken;
    for (int number : carried) {
      const Step &step = source_.steps[number];
      std::optional<Reference> continued = continued_scalar(number, taken);
      Reference home = continued ? *continued : new_scalar(number, step.name, step.type);
      home.step = number;
      taken.insert(*home.scalar);
      homes_[number] = home;
      update_at_[number] = update_place(number);
      if (!continued && open_loops_.empty() && attempt_.fixity(step.value) == Fixity::Fixed)
        nest_.arrays[*home.scalar].base = attempt_.at_entry().value(step.value);
      else
        assign_scalar(home, shape.parent, source_.stage_of(shape.step), step.value);
    }
  }

  // At the end of the body, unless stores follow that have no use for the old value.
  int update_place(int carried) const {
    const Step &step = source_.steps[carried];
    const SourceLoop &shape = source_.loops[step.loop];
    int early =
        std::max(step.next_known, shape.tests_last ? shape.step + 1 : shape.exits.back() + 1);
    auto uses_old = [&](const Expr &value) {
      if (!value) return false;
      std::vector<int> used = Source::steps_in(rewrite(value, [&](const Expr &node) {
        return node == step.next ? source_.value_of(shape.step) : node;
      }));
      return std::count(used.begin(), used.end(), carried) != 0;
    };
    bool stores_follow = false;
    for (int number = early; number < shape.end; ++number) {
      std::vector<Expr> operands = operands_of(source_.steps[number]);
      if (std::any_of(operands.begin(), operands.end(), uses_old)) return shape.end;
      stores_follow |= source_.steps[number].kind == Step::Store;
    }
    for (int other : shape.carried)
      if (other != carried && uses_old(source_.steps[other].next)) return shape.end;
    return stores_follow ? early : shape.end;
  }

  void update_scalars(int loop, int place) {
    const SourceLoop &shape = source_.loops[loop];
    for (int number : shape.carried) {
      if (!update_at_.count(number) || update_at_.at(number) != place) continue;
      const Reference &home = homes_.at(number);
      const Expr &next = source_.steps[number].next;
      assign_scalar(home, loop, shape.tests_last ? 0 : static_cast<int>(shape.exits.size()), next);
      updated_.insert(*home.scalar);
      if (attempt_.fixity(next) == Fixity::Varying && !attempt_.stored_as.count(next) &&
          (next->op != Op::Symbol || source_.step_of(next).loop == loop))
        attempt_.stored_as[next] = as_of_now(home, number);
    }
  }

  // Finds a scalar for each value that outlives the loop and has no closed form.
  std::vector<int> start_finals(int loop) {
    const SourceLoop &shape = source_.loops[loop];
    std::vector<int> finals;
    for (int number : needed_) {
      const Step &step = source_.steps[number];
      if (step.kind != Step::Final || step.inner != loop || attempt_.has_closed_form(number))
        continue;
      finals.push_back(number);
      auto leaves_it = [&](int carried) {
        return homes_.count(carried) &&
               step.value ==
                   (shape.tests_last ? source_.steps[carried].next : source_.value_of(carried));
      };
      auto carried = std::find_if(shape.carried.begin(), shape.carried.end(), leaves_it);
      if (carried != shape.carried.end()) {
        homes_[number] = homes_.at(*carried);
        continue;
      }
      homes_[number] = new_scalar(number, step.name, step.type);
      if (!open_loops_.empty())
        assign_scalar(homes_.at(number), shape.parent, source_.stage_of(shape.step),
                      constant(step.type, 0));
      saved_at_[number] = first_exit_after(loop, step.value);
    }
    return finals;
  }

  int first_exit_after(int loop, const Expr &value) const {
    const std::vector<int> &exits = source_.loops[loop].exits;
    int known = 0;
    for (int number : Source::steps_in(value)) {
      const Step &step = source_.steps[number];
      if (step.loop == loop)
        known = std::max(known, step.kind == Step::Final ? source_.loops[step.inner].step : number);
    }
    auto exit = std::lower_bound(exits.begin(), exits.end(), known);
    return exit == exits.end() ? exits.back() : *exit;
  }

  void walk_exit(int exit) {
    const Step &step = source_.steps[exit];
    for (const auto &[final, place] : saved_at_)
      if (place == exit)
        assign_scalar(homes_.at(final), step.loop, source_.stage_of(exit),
                      source_.steps[final].value);
    if (nest_.early_exit && step.loop == 0) add_leaves(step.value, step.where);
    if (exit == attempt_.first_unsure_exit && attempt_.phases[0] == 0)
      draft_.sure_statements = nest_.statements.size();
  }

  void add_leaves(const Expr &stays, const Location &where) {
    Reference leaves = as_of_now({}, source_.loops[0].step);
    leaves.scalar = nest_.early_exit->leaves;
    leaves.subscripts = {Affine::symbol(attempt_.counters[0])};
    size_t before = nest_.statements.size();
    bool may_leave = stays->op == Op::Constant;
    add_statements(0, 0, where, [&](Evaluator &at) {
      Expr target = at.scalar_cell(leaves, bool_type), value = unary(Op::Not, at.value(stays));
      may_leave |= !is_false(value);
      return Assignment{target, has_left_ ? binary(Op::Or, target, value) : value};
    });
    if (!may_leave) nest_.statements.resize(before);
    has_left_ |= may_leave;
  }

  // The original must be sure to start work, for the new code to touch its arrays.
  void prepare_early_exit() {
    const SourceLoop &shape = source_.loops[0];
    bool is_leading = true;
    for (int number = shape.step + 1; number < shape.end && !attempt_.first_unsure_exit; ++number) {
      const Step &step = source_.steps[number];
      is_leading &=
          step.kind < Step::Store || step.kind == Step::Exit || step.kind == Step::Witness;
      if (step.kind != Step::Exit || step.loop != 0) continue;
      Evaluator first(attempt_, {}, {}, Evaluator::FirstIteration);
      Expr stays = is_leading ? first.value(step.value) : Expr();
      if (stays && attempt_.is_invariant(stays)) {
        first.settle();
        attempt_.entry.require(stays, "the loop starts its first step");
        attempt_.last_sure_exit = number;
      } else {
        attempt_.first_unsure_exit = number;
      }
    }
    draft_.sure_statements = SIZE_MAX;
    nest_.early_exit = {attempt_.entry.counter_name("steps", attempt_.all_counters()),
                        to_expr(attempt_.most_steps()), static_cast<int>(nest_.arrays.size())};
    nest_.arrays.push_back({Array::Private, "leaves", {}, {Dimension{}}});
  }

  void add_output(int origin, const std::string &hint, const Positions &positions,
                  const Expr &source) {
    Expr value;
    attempt_.for_each_piece({}, positions, [&](Evaluator &at) {
      Expr here = at.value(source), applies = truth(true);
      for (const Affine &constraint : at.piece().constraints())
        applies = binary(Op::And, applies, is_nonnegative(constraint));
      value = value ? select(applies, here, value) : here;
    });
    draft_.outputs.push_back({origin, hint, value});
  }

  // Where the original loop takes over.
  Positions resume() {
    for (int number : source_.loops[0].carried)
      if (homes_.count(number)) attempt_.scalar_of[number] = as_of_now(homes_.at(number), number);
    if (nest_.early_exit) return {{0, Affine::symbol(nest_.early_exit->steps, attempt_.period(0))}};
    nest_.steps_ahead = attempt_.steps_ahead().str();
    return {{0, attempt_.steps_ahead()}};
  }

  void add_outputs() {
    const Positions end = source_.is_resumed ? resume() : Positions();
    for (size_t index = 0; index < source_.results.size(); ++index) {
      const Expr &result = source_.results[index];
      add_output(static_cast<int>(index),
                 result->op == Op::Symbol ? source_.step_of(result).name : "", end, result);
    }
    for (const auto &[store, pointer] : attempt_.stored_scalars) {
      add_output(store, source_.steps[store].name, end, source_.steps[store].value);
      draft_.outputs.back().pointer = pointer;
    }
  }

  Attempt &attempt_;
  const Source &source_;
  Draft draft_;
  Nest &nest_;
  std::set<int> needed_;
  std::vector<int> open_loops_;
  std::map<int, Reference> homes_; // the scalars of Carried and Final steps
  std::map<int, int> update_at_;   // the step before which each Carried scalar gets its next value
  std::map<int, int> saved_at_;    // the exit at which a Final with a scalar of its own is saved
  std::set<int> updated_;          // scalars that already hold the next iteration's value
  bool has_left_ = false;          // some statement has written EarlyExit::leaves
};

} // namespace

Draft draft_statements(Attempt &attempt) { return Drafter(attempt).run(); }

} // namespace looptile::lifting

// The steps of a function that the loops call, as if the Reader met them in place of the call.
#include "plugin/lift/reader.h"
#include "plugin/lift/tables.h"

namespace looptile::lifting {

class Reader::Replay {
public:
  Replay(Reader &reader, const Source &callee, std::string name, std::map<int, Expr> inputs)
      : reader_(reader), callee_(callee), name_(std::move(name)), values_(std::move(inputs)),
        guard_(reader.guard_), loops_{{outside_loops, reader.loop_}} {}

  Expr run(const Expr &result) {
    const Location where = reader_.where_;
    copy_steps(0, static_cast<int>(callee_.steps.size()));
    reader_.where_ = where;
    reader_.guard_ = guard_;
    return moved(result);
  }

private:
  Expr moved(const Expr &value) const {
    return !value ? value : rewrite(value, [&](const Expr &node) {
      return node->op == Op::Symbol ? values_.at(Source::number_of(node)) : node;
    });
  }

  void copy_steps(int first, int end) {
    for (int number = first; number < end; ++number) {
      const Step &step = callee_.steps[number];
      places_[number] = static_cast<int>(reader_.source_.steps.size());
      reader_.where_ = step.where;
      reader_.guard_ = both(step.loop == outside_loops ? guard_ : truth(true), moved(step.guard));
      if (step.kind == Step::Loop) {
        copy_loop(step.inner);
        number = callee_.loops[step.inner].end - 1;
      } else if (!values_.count(number)) {
        values_[number] = copy_of(step);
      }
    }
    places_[end] = static_cast<int>(reader_.source_.steps.size());
  }

  Expr copy_of(Step step) {
    step.value = moved(step.value);
    step.address = moved(step.address);
    if (step.address) step.access.cannot_trap |= reader_.lies_in_variable(step);
    if (step.allocated_in) step.allocated_in = loops_.at(*step.allocated_in);
    switch (step.kind) {
    case Step::Read: return reader_.read_place(step, NULL_TREE);
    case Step::Store: reader_.write_place(step, NULL_TREE); return {};
    case Step::Carried: return reader_.add_carried(step.name, step.value, NULL_TREE);
    case Step::Final: return reader_.after_loop(loops_.at(step.inner), step.value, step.name);
    case Step::Detour: reader_.add_detour(step.name.empty() ? "" : name_, step.value); return {};
    case Step::Exit:
      reader_.add_exit(step.value);
      at_exit_[reader_.loop_] = reader_.temporaries_;
      return {};
    default:
      return step.kind == Step::Operation && step.value->op == Op::Constant ? step.value
                                                                            : reader_.add(step);
    }
  }

  // The caller's Temporaries that the loop stores to.
  std::set<size_t> changed_in(const SourceLoop &loop) {
    std::set<size_t> changed;
    for (int number = loop.step; number < loop.end; ++number) {
      const Step &step = callee_.steps[number];
      if (step.kind != Step::Store) continue;
      auto [root, bytes] = root_of(step.address);
      if (!Source::is_step(root) || !values_.count(Source::number_of(root))) continue;
      if (Temporary *temporary =
              reader_.temporary_at(offset(moved(root), index_constant(bytes)), step.type))
        changed.insert(temporary - reader_.temporaries_.data());
    }
    return changed;
  }

  void copy_loop(int old) {
    const SourceLoop &loop = callee_.loops[old];
    std::vector<Temporary> &temporaries = reader_.temporaries_;
    const std::vector<Temporary> before = temporaries;
    const std::set<size_t> changed = changed_in(loop);
    const int index = loops_[old] = reader_.open_loop(callee_.place_of(old));
    std::map<size_t, Expr> carried;
    for (size_t place : changed) carried[place] = reader_.carry(temporaries[place]);

    copy_steps(loop.step + 1, loop.end);
    for (int number : loop.carried) {
      const Step &step = callee_.steps[number];
      reader_.set_next(values_.at(number), moved(step.next),
                       places_.count(step.next_known) && step.next_known > loop.step
                           ? places_.at(step.next_known)
                           : 0);
    }
    for (const auto &[place, value] : carried) reader_.set_next(value, temporaries[place].value);
    reader_.source_.loops[index].tests_last = loop.tests_last;
    reader_.close_loop(index);

    for (size_t place = 0; place < temporaries.size(); ++place) {
      Temporary &temporary = temporaries[place];
      if (changed.count(place) ? loop.exits.size() > 1 : temporary.value != before[place].value)
        reader_.refuse(Cause::Scalar,
                       name_ + " changes " + temporary.name + " in a loop of its own");
      temporary.value = before[place].value;
      temporary.born_under = before[place].born_under;
      if (changed.count(place))
        reader_.assign(temporary,
                       reader_.after_loop(index, at_exit_.at(index)[place].value, temporary.name));
    }
  }

  Reader &reader_;
  const Source &callee_;
  std::string name_;
  std::map<int, Expr> values_;        // by the callee's step
  Expr guard_;                        // of the call
  std::map<int, int> loops_, places_; // the caller's numbers for the callee's loops and steps
  std::map<int, std::vector<Temporary>> at_exit_;
};

void Reader::read_callee(gcall *call, const Callee &callee) {
  const std::string name = source_name(gimple_call_fndecl(call));
  std::map<int, Expr> inputs;
  for (const auto &[step, place] : callee.parameters) {
    if (place >= gimple_call_num_args(call) ||
        !scalar_type(TREE_TYPE(gimple_call_arg(call, place))) ||
        (inputs[step] = value_of(gimple_call_arg(call, place)))->type !=
            callee.source.steps[step].type)
      refuse(Cause::Call, "the loop calls " + name + " with other arguments than it takes");
  }
  for (const auto &[step, object] : callee.globals) inputs[step] = address_of_object(object);
  for (const auto &[step, bytes] : callee.tables)
    inputs[step] = address_of_object(constant_object(bytes));
  for (const auto &[word, function] : callee.functions)
    if (region_.callees.emplace(word, function).first->second != function)
      refuse(Cause::Call, "the loop calls two functions named " + word);
  note_errno(callee.sets_edom, callee.sets_erange);
  has_callees_ = true;

  Expr value = Replay(*this, callee.source, name, std::move(inputs)).run(callee.result);
  // Only a detour or a failed check in it can throw.
  if (stmt_ends_bb_p(call))
    for (edge way : gimple_bb(call)->succs)
      if (way->flags & EDGE_EH) region_.failures.insert(way);
  tree result = gimple_call_lhs(call);
  if (!result) return;
  if (TREE_CODE(result) != SSA_NAME || !value || value->type != type_of(TREE_TYPE(result)))
    refuse(Cause::Call, "the result of " + name + " is no plain number");
  define(result, {value});
}

} // namespace looptile::lifting

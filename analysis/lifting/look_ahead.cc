// Takes the scalars that decide a loop's exits and detours out of its body, as a StepsAhead.
#include "analysis/lifting/attempt.h"
#include "analysis/lifting/resume.h"
#include "analysis/nest/steps_ahead.h"

#include <algorithm>

namespace looptile::lifting {
namespace {

struct Unforeseen {
  std::string culprit;
};

// Each value is computed only where the source would get as far as its step, so that nothing traps.
class Slice {
public:
  Slice(Attempt &attempt, const std::set<int> &tests, const std::set<int> &speculated)
      : attempt_(attempt), source_(attempt.source), tests_(tests), speculated_(speculated) {}

  // The test, and all that it depends on in later iterations. Throws Unforeseen.
  void add(int test) {
    ahead.goes_on = reaches(test + 1);
    for (size_t scalar = 0; scalar < carried_.size(); ++scalar) {
      if (ahead.scalars[scalar].next) continue;
      Expr next = value(source_.steps[carried_[scalar]].next);
      ahead.scalars[scalar].next = next;
    }
  }

  StepsAhead ahead{truth(true), {}};
  std::set<int> reads;

private:
  Expr reaches(int step) {
    Expr passed = truth(true);
    for (auto test = tests_.begin(); test != tests_.end() && *test < step; ++test)
      passed = both(passed, value(source_.steps[*test].value));
    return passed;
  }

  Expr runs(int step) { return both(reaches(step), value(source_.steps[step].guard)); }

  // A speculated exit before it may keep the source from ever getting there.
  bool is_in_doubt(int step) const { return !speculated_.empty() && *speculated_.begin() < step; }

  Expr value(const Expr &source) {
    return rewrite(source, [&](const Expr &node) {
      if (node->op != Op::Symbol) return node;
      int number = Source::number_of(node);
      if (!values_.count(number)) values_.emplace(number, step_value(number));
      return values_.at(number);
    });
  }

  Expr step_value(int number) {
    const Step &step = source_.steps[number];
    if (step.kind == Step::Input && !step.allocated_in) return source_.value_of(number);
    if (step.loop == 0 && step.kind == Step::Carried) return current(number);
    if (step.loop == 0 && step.kind == Step::Read) return read(number);
    if (step.loop == 0 && step.kind == Step::Operation) return operation(number);
    throw Unforeseen{step.name};
  }

  Expr current(int carried) {
    const Step &step = source_.steps[carried];
    Expr first = step.value;
    if (const Step &origin = source_.step_of(first); origin.kind == Step::Read) {
      Expr is_used = truth(true);
      if (!origin.access.cannot_trap) {
        if (!origin.first_use || is_in_doubt(*origin.first_use)) throw Unforeseen{step.name};
        is_used = reaches(*origin.first_use);
      }
      first = load(step.type, origin.address, ahead.at_first(is_used));
    }
    carried_.push_back(carried);
    ahead.scalars.push_back({first, {}});
    return StepsAhead::current(carried_.size() - 1, step.type);
  }

  Expr read(int number) {
    const Step &step = source_.steps[number];
    Expr address = value(step.address);
    if (ahead.at_first(address) != address || !attempt_.is_never_overwritten(number) ||
        (!step.access.cannot_trap && is_in_doubt(number)))
      throw Unforeseen{step.name};
    reads.insert(number);
    return load(step.type, address, step.access.cannot_trap ? truth(true) : runs(number));
  }

  Expr operation(int number) {
    const Step &step = source_.steps[number];
    const Op op = step.value->op;
    const bool divides = op == Op::Div || op == Op::Rem;
    const bool is_float = step.type.is_float() || step.value[0]->type.is_float();
    // Iterations past a speculated exit must raise no flag.
    if (op == Op::Call || sets_errno(step) ||
        (is_float && !speculated_.empty() && source_.semantics.trapping))
      throw Unforeseen{step.name};
    Expr is_run = runs(number);
    std::vector<Expr> operands;
    for (const Expr &source : step.value->operands) {
      Expr operand = value(source), zero = constant(operand->type, 0);
      const bool is_divisor = divides && operands.size() == 1;
      // The guard has not yet shown that a divisor in memory stays as it is.
      Expr is_used =
          is_divisor && !is_float ? both(is_run, binary(Op::NotEqual, operand, zero)) : is_run;
      operands.push_back(select(is_used, operand, constant(operand->type, is_divisor)));
    }
    return with_operands(step.value, operands);
  }

  Attempt &attempt_;
  const Source &source_;
  const std::set<int> &tests_, &speculated_;
  std::map<int, Expr> values_;
  std::vector<int> carried_; // as ahead.scalars
};

Refusal unforeseen_detour(const Step &detour, const std::string &culprit) {
  const std::string cause = culprit.empty() ? "data" : culprit;
  if (detour.name.empty())
    return {Cause::DataExit, cause + " decides what some steps of the loop do", "", detour.where};
  return {Cause::Call, "the loop calls " + detour.name + " where " + cause + " says so",
          "call it at steps that a local counter chooses, or after the loop", detour.where};
}

} // namespace

void look_ahead(Source &source, const SourceOracle &oracle, int fewest_speculated) {
  std::vector<int> &exits = source.loops[0].exits;
  std::set<int> tests(exits.begin() + 1, exits.end()), speculated;
  for (int number = 0; number < static_cast<int>(source.steps.size()); ++number)
    if (source.steps[number].kind == Step::Detour) tests.insert(number);

  Choices choices;
  Attempt attempt(source, oracle, choices);
  std::optional<Slice> slice;
  // Each exit that is left to speculation puts what follows it in doubt.
  for (size_t tried = 0; !slice || tried != tests.size();) {
    tried = tests.size();
    slice.emplace(attempt, tests, speculated);
    for (int test : std::set(tests)) try {
        slice->add(test);
      } catch (const Unforeseen &unforeseen) {
        if (source.steps[test].kind == Step::Detour)
          throw unforeseen_detour(source.steps[test], unforeseen.culprit);
        speculated.insert(tests.extract(test));
        break;
      }
  }

  Step &bound = source.steps[*source.steps_ahead];
  bound.value = slice->ahead.as_value();
  source.fewest_steps = speculated.empty() ? 1 : fewest_speculated;
  source.foreseen_reads = slice->reads;
  source.has_one_way_out = speculated.empty();
  exits.resize(1);
  exits.insert(exits.end(), speculated.begin(), speculated.end());
  for (int test : tests) {
    source.steps[test].kind = Step::Operation;
    source.steps[test].value = truth(true);
  }
}

} // namespace looptile::lifting

#include "transform/plan/check.h"

#include "analysis/poly/budget.h"

#include <algorithm>

namespace looptile {
namespace {

constexpr int64_t most_tile_copies = 128;

[[noreturn]] void unfit(const std::string &reason) { throw Refusal{Cause::Plan, reason}; }

std::string name_of(int statement) { return "S" + std::to_string(statement); }

template <typename T, typename Test> void erase_if(std::vector<T> &items, Test test) {
  items.erase(std::remove_if(items.begin(), items.end(), test), items.end());
}

} // namespace

Ordering::Ordering(const Nest &nest, std::vector<Dependence> dependences, const Polyhedron &sizes)
    : nest_(&nest), open_(std::move(dependences)) {
  for (size_t number = 0; number < nest.statements.size(); number++) {
    const Statement &statement = nest.statements[number];
    Member member{{statement.domain & nest.context & sizes}, {}};
    if (member.parts.front().is_empty()) continue;
    for (const std::string &counter : nest.counters(statement))
      member.axes[counter] = Affine::symbol(counter);
    members_[static_cast<int>(number)] = std::move(member);
  }
  for (Dependence &dependence : open_) dependence.pairs &= sizes;
  erase_if(open_, [&](const Dependence &dependence) {
    return !members_.count(dependence.source) || !members_.count(dependence.sink);
  });
}

void Ordering::broken(const Dependence &dependence, const std::string &culprit) const {
  unfit(culprit + " breaks the dependence of " + reference_text(nest(), dependence.sink_cell) +
        " in " + name_of(dependence.sink) + " on " +
        reference_text(nest(), dependence.source_cell) + " in " + name_of(dependence.source));
}

Affine Ordering::coordinate(int statement, const std::string &axis) const {
  const Affine::Substitution &axes = members_.at(statement).axes;
  if (!axes.count(axis)) unfit(name_of(statement) + " has no axis " + axis);
  return axes.at(axis);
}

Affine Ordering::source_coordinate(const Dependence &dependence, const std::string &axis) const {
  return coordinate(dependence.source, axis);
}

Affine Ordering::sink_coordinate(const Dependence &dependence, const std::string &axis) const {
  return coordinate(dependence.sink, axis)
      .substituted(as_sink(nest(), nest().statements[dependence.sink]));
}

Affine Ordering::distance(const Dependence &dependence, const std::string &axis) const {
  return sink_coordinate(dependence, axis) - source_coordinate(dependence, axis);
}

void Ordering::define(const Step &step) {
  if (ends_.count(low_end(step.axis)) || nest().parameters.count(step.axis))
    unfit("the name " + step.axis + " is in use where an axis is defined");
  for (auto &[statement, member] : members_) {
    if (step.statement != Step::every_statement && step.statement != statement) continue;
    Names counters = nest().counter_set(nest().statements[statement]);
    for (const auto &term : step.value.terms())
      if (!counters.count(term.first) && !nest().parameters.count(term.first))
        unfit(name_of(statement) + " has no counter " + term.first.str());
    member.axes[step.axis] = step.value;
  }
}

void Ordering::iterate(const Step &step) {
  for (const Dependence &dependence : open_)
    if (!dependence.reorderable && !dependence.pairs.implies(distance(dependence, step.axis)))
      broken(dependence, "the axis " + step.axis);

  std::string level = "#" + std::to_string(depth_++);
  Affine low = Affine::symbol(low_end(step.axis) + level);
  Affine high = step.kind == Step::Loop ? low : Affine::symbol(high_end(step.axis) + level);
  ends_[low_end(step.axis)] = low;
  ends_[high_end(step.axis)] = high;

  for (auto &[statement, member] : members_)
    for (Polyhedron &part : member.parts)
      part.add_between(low, coordinate(statement, step.axis), high);
  for (Dependence &dependence : open_)
    dependence.pairs.add_between(low, source_coordinate(dependence, step.axis), high)
        .add_between(low, sink_coordinate(dependence, step.axis), high);
  if (step.kind == Step::Loop)
    erase_if(open_, [](const Dependence &dependence) { return dependence.pairs.is_empty(); });

  registers_.erase(step.axis);
  if (step.kind == Step::Register)
    registers_[step.axis] = Step::registers(step.axis, step.size, step.lanes);
}

void Ordering::check_pack(const Step &step) const {
  for (const Dependence &dependence : open_)
    if (dependence.kind == Dependence::Flow &&
        reference_text(nest(), dependence.sink_cell) == step.reference &&
        !dependence.pairs.is_empty())
      broken(dependence, "packing");
}

void Ordering::enter(const Step &step) {
  WorkBudget::spend(members_.size() + (step.iterates() ? 6 * open_.size() : 0));
  if (step.kind == Step::Define) define(step);
  if (step.kind == Step::Pack) check_pack(step);
  if (step.iterates()) iterate(step);
}

Ordering Ordering::without_instances() const {
  Ordering result(*nest_);
  result.ends_ = ends_;
  result.registers_ = registers_;
  result.depth_ = depth_;
  return result;
}

Ordering Ordering::only(const std::set<int> &statements) const {
  Ordering result = without_instances();
  for (const auto &member : members_)
    if (statements.count(member.first)) result.members_.insert(member);
  for (const Dependence &dependence : open_)
    if (statements.count(dependence.source) && statements.count(dependence.sink))
      result.open_.push_back(dependence);
  return result;
}

Polyhedron Ordering::condition_for(int statement, const Polyhedron &condition) const {
  Affine::Substitution values = ends_;
  for (const std::string &name : condition.symbols())
    if (!values.count(name) && !nest().parameters.count(name))
      values[name] = coordinate(statement, name);
  return condition.substituted(values);
}

std::pair<Ordering, Ordering> Ordering::split(const Polyhedron &condition) const {
  Ordering first = without_instances(), second = first;
  for (const auto &[statement, member] : members_) {
    Polyhedron meets = condition_for(statement, condition);
    Member inside{{}, member.axes};
    Member outside = inside;
    for (const Polyhedron &part : member.parts) {
      if (!(part & meets).is_empty()) inside.parts.push_back(part & meets);
      for (Polyhedron &rest : part.minus(meets)) outside.parts.push_back(std::move(rest));
    }
    if (!inside.parts.empty()) first.members_[statement] = std::move(inside);
    if (!outside.parts.empty()) second.members_[statement] = std::move(outside);
  }

  for (Dependence dependence : open_) {
    Polyhedron source_meets = condition_for(dependence.source, condition);
    Polyhedron sink_meets = condition_for(dependence.sink, condition)
                                .substituted(as_sink(nest(), nest().statements[dependence.sink]));
    std::vector<Polyhedron> from_second = dependence.pairs.minus(source_meets);
    dependence.pairs &= source_meets & sink_meets;
    if (!dependence.pairs.is_empty()) first.open_.push_back(dependence);
    for (const Polyhedron &pairs : from_second) {
      if (!dependence.reorderable && !(pairs & sink_meets).is_empty())
        broken(dependence, "the split at " + condition.str());
      dependence.pairs = pairs;
      if (second.members_.count(dependence.sink)) second.open_.push_back(dependence);
    }
  }
  return {std::move(first), std::move(second)};
}

void Ordering::check_sequence(const Step &step) const {
  std::map<int, size_t> position;
  for (size_t child = 0; child < step.children.size(); child++)
    for (int statement : statements_of(step.children[child]))
      if (!position.emplace(statement, child).second) unfit(name_of(statement) + " runs twice");
  for (const auto &member : members_)
    if (!position.count(member.first)) unfit(name_of(member.first) + " does not run");
  for (const Dependence &dependence : open_)
    if (position.at(dependence.source) > position.at(dependence.sink) &&
        !dependence.pairs.is_empty())
      broken(dependence, "the order of statements");
  for (const Step &child : step.children) only(statements_of(child)).check(child);
}

// A register tile runs its unrolled copies in order, and within each its vectors in order; the
// lanes of a vector all read before any writes.
void Ordering::check_run(const Step &step) const {
  for (const auto &member : members_)
    if (member.first != step.statement) unfit(name_of(member.first) + " does not run");
  int64_t copies = 1;
  std::string vector_axis;
  for (const auto &[axis, strip] : registers_) {
    copies *= strip.size;
    if (copies > most_tile_copies) unfit("a register tile has too many copies");
    if (strip.lanes > 1 && !vector_axis.empty()) unfit("a register tile has two vector axes");
    if (strip.lanes > 1) vector_axis = axis;
  }
  for (const Dependence &dependence : open_) {
    Polyhedron together = dependence.pairs;
    for (const auto &strip : registers_)
      if (strip.first != vector_axis || dependence.kind == Dependence::Anti)
        together.add_equal(distance(dependence, strip.first), 0);
    if (!dependence.reorderable && !together.is_empty())
      broken(dependence,
             vector_axis.empty() ? "a missing loop" : "the vector along " + vector_axis);
  }
}

void Ordering::check(const Step &step) const {
  if (members_.empty()) return;
  if (step.kind == Step::Run) return check_run(step);
  if (step.kind == Step::Sequence) return check_sequence(step);
  if (step.kind == Step::Split) {
    auto [first, second] = split(step.condition);
    first.check(step.children[0]);
    return second.check(step.children[1]);
  }
  Ordering inside = *this;
  inside.enter(step);
  inside.check(step.child());
}

void check_arm(const Nest &nest, const std::vector<Dependence> &dependences, const Arm &arm) {
  Polyhedron sizes = arm.condition.shadow(measure_symbols);
  for (const std::string &name : arm.tested_symbols())
    if (!measure_symbols.count(name) && !nest.parameters.count(name))
      unfit("the nest has no parameter " + name);
  for (int statement : statements_of(arm.root))
    if (static_cast<size_t>(statement) >= nest.statements.size())
      unfit("the nest has no statement " + name_of(statement));
  Ordering(nest, dependences, sizes).check(arm.root);
}

std::string reference_text(const Nest &nest, const Expr &cell) {
  return describe(nest, looptile::cell(cell->type, cell->access));
}

} // namespace looptile

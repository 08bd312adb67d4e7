#include "transform/reshape/duplication/duplication.h"

#include "transform/reshape/duplication/alternation.h"

#include <algorithm>

namespace looptile {
namespace {

constexpr size_t most_strips = 6;

void append(std::vector<Statement> &list, const std::vector<Statement> &more) {
  list.insert(list.end(), more.begin(), more.end());
}

// Unrolls a time loop by two: step first + 2*t + parity runs in iteration t.
class Unroller {
public:
  Unroller(Nest &nest, const LoopBody &time, Affine first_step)
      : nest_(nest), time_(time), step_(nest.loops[time.loop].counter),
        first_step_(std::move(first_step)) {
    for (int array = 0, count = array_count(nest); array < count; array++)
      if (is_local_to_a_step(array))
        twins_[array] = add_private(nest, nest.arrays[array].name + "_odd",
                                    nest.arrays[array].dimensions.size());
  }

  Statement copy(Statement statement, int parity) {
    substitute(statement, {{step_, first_step_ + Affine::symbol(step_, 2) + parity}});
    rewrite_cells(statement, [&](const Expr &old) {
      Access access = old->access;
      if (!twins_.count(access.array)) return old;
      access.subscripts[time_.level] = Affine::symbol(step_);
      if (parity == 1) access.array = twins_.at(access.array);
      return with_access(old, access);
    });
    for (size_t level = time_.level + 1; parity == 1 && level < statement.loops.size(); level++) {
      int &loop = statement.loops[level];
      if (odd_loops_.emplace(loop, nest_.loops.size()).second)
        nest_.loops.push_back(Loop(nest_.loops[loop]));
      loop = odd_loops_.at(loop);
    }
    return statement;
  }

private:
  // Such an array keeps the counter itself as a subscript, so that lowering can still shrink it.
  bool is_local_to_a_step(int array) const {
    if (nest_.arrays[array].kind != Array::Private || is_observable(nest_, array)) return false;
    std::vector<Reference> references = references_to(nest_, array);
    return std::all_of(references.begin(), references.end(), [&](const Reference &reference) {
      const std::vector<Affine> &subscripts = reference.cell->access.subscripts;
      return time_.holds(reference.statement) && subscripts.size() > time_.level &&
             subscripts[time_.level] == Affine::symbol(step_);
    });
  }

  Nest &nest_;
  LoopBody time_;
  std::string step_;
  Affine first_step_;
  std::map<int, int> twins_, odd_loops_;
};

std::vector<Statement> in_step(const std::vector<Alternation> &alternations,
                               const Statement &statement, int s, int parity) {
  std::vector<Statement> pieces{statement};
  for (const Alternation &alternation : alternations) {
    std::vector<Statement> finer;
    for (const Statement &piece : pieces) append(finer, alternation.in_step(piece, s, parity));
    pieces = std::move(finer);
  }
  return pieces;
}

// `a = next` may copy a boundary too, which the step does not compute. Those strips become
// statements of their own.
void split_copy_back(Nest &nest, LoopBody &time, int copy) {
  const Statement whole = nest.statements[copy];
  if (!is_plain_copy(whole)) return;
  int writer = TimeStep{nest, time}.main_writer(whole.value->access.array);
  if (writer < 0 || writer > copy) return;
  auto computed = cells_named(nest, {writer, nest.statements[writer].target, true}, time.level + 1);
  if (!computed) return;
  Polyhedron bulk = computed->substituted(at_cell(whole.value->access.subscripts));
  CellSet strips = without(nest, {whole.domain}, bulk);
  if (strips.empty() || strips.size() > most_strips) return;
  Nest split = nest;
  LoopBody longer = time;
  split.statements[copy].domain = (whole.domain & bulk).given(nest.context);
  for (const Polyhedron &strip : strips)
    split.statements.insert(split.statements.begin() + copy, whole)->domain = strip;
  longer.end += static_cast<int>(strips.size());
  if (!find_buffer_pair({split, longer}, copy + static_cast<int>(strips.size()))) return;
  nest = std::move(split);
  time = longer;
}

std::vector<BufferPair> disjoint_pairs(const TimeStep &step) {
  std::vector<BufferPair> pairs;
  std::set<int> taken;
  for (int s = step.body.end - 1; s >= step.body.first; s--) {
    std::optional<BufferPair> pair = find_buffer_pair(step, s);
    if (!pair || (!pairs.empty() && pair->first_step != pairs.front().first_step)) continue;
    find_history(step, *pair);
    std::set<int> arrays = pair->arrays();
    if (std::any_of(arrays.begin(), arrays.end(), [&](int array) { return taken.count(array); }))
      continue;
    taken.merge(arrays);
    pairs.push_back(*pair);
  }
  return pairs;
}

bool duplicate_in(Nest &original, const LoopBody &loop) {
  Nest nest = original;
  LoopBody time = loop;
  for (int s = time.end - 1; s >= time.first; s--) split_copy_back(nest, time, s);
  std::vector<BufferPair> pairs = disjoint_pairs({nest, time});
  if (pairs.empty()) return false;
  Nest result = nest;
  Unroller unroller(result, time, pairs.front().first_step);
  std::vector<Alternation> alternations;
  for (const BufferPair &pair : pairs)
    if (auto alternation = Alternation::make(result, time, pair))
      alternations.push_back(*alternation);
  if (alternations.empty()) return false;

  std::vector<Statement> statements(nest.statements.begin(), nest.statements.begin() + time.first);
  for (const Alternation &alternation : alternations)
    append(statements, alternation.set_up(result));
  for (int parity : {0, 1})
    for (int s = time.first; s < time.end; s++)
      for (const Statement &piece : in_step(alternations, nest.statements[s], s, parity))
        statements.push_back(unroller.copy(piece, parity));
  for (const Alternation &alternation : alternations)
    append(statements, alternation.wind_up(result));
  statements.insert(statements.end(), nest.statements.begin() + time.end, nest.statements.end());
  result.statements = std::move(statements);
  original = std::move(result);
  return true;
}

} // namespace

bool duplicate_odd_even(Nest &nest) { return rewrite_loops(nest, duplicate_in); }

} // namespace looptile

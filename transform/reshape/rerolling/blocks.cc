#include "analysis/poly/budget.h"
#include "transform/reshape/normal/rewrites.h"
#include "transform/reshape/rerolling/rerolling.h"
#include "transform/reshape/support/edit.h"
#include "transform/reshape/support/names.h"
#include "transform/reshape/support/views.h"

#include <algorithm>

namespace looptile {
namespace {

constexpr int64_t largest_block = 32;

// Whether a counter inside the loop takes exactly `size` values, and is in `form`.
bool has_block_counter(const Nest &nest, const LoopBody &body, const Statement &statement,
                       const Affine &form, int64_t size) {
  if (size < 2 || size > largest_block) return false;
  for (size_t level = body.level + 1; level < statement.loops.size(); level++) {
    const std::string &counter = nest.loops[statement.loops[level]].counter;
    if (form.coefficient(counter) != 1) continue;
    auto low = statement.domain.minimum(Affine::symbol(counter));
    auto high = statement.domain.maximum(Affine::symbol(counter));
    if (low && high && *high - *low + 1 == size) return true;
  }
  return false;
}

// How many steps of the dimension after `d` make one of `d`; 0 unless that is a constant.
int64_t row_length(const Array &array, size_t d) {
  if (array.kind != Array::Memory || has_own_rows(array) || d + 1 >= array.dimensions.size())
    return 0;
  int64_t outer = integer_value(array.dimensions[d].stride).value_or(0),
          inner = integer_value(array.dimensions[d + 1].stride).value_or(0);
  return inner > 0 && outer % inner == 0 ? outer / inner : 0;
}

struct Blocks {
  bool are_found = false;
  std::map<int, size_t> split_dimensions; // by array, the `ii` of y[ii][i]
};

Blocks blocks_of(const Nest &nest, const LoopBody &body) {
  const std::string &counter = nest.loops[body.loop].counter;
  Blocks blocks;
  for (int s = body.first; s < body.end; s++)
    for (const Expr &cell : nest.statements[s].cells()) {
      const std::vector<Affine> &subscripts = cell->access.subscripts;
      for (size_t d = 0; d < subscripts.size(); d++) {
        int64_t step = subscripts[d].coefficient(counter);
        int64_t length = step == 1 ? row_length(nest.array_of(cell), d) : 0;
        if (!has_block_counter(nest, body, nest.statements[s], subscripts[length ? d + 1 : d],
                               length ? length : step))
          continue;
        blocks.are_found = true;
        if (length) blocks.split_dimensions.emplace(cell->access.array, d);
      }
    }
  return blocks;
}

void join_dimensions(Nest &nest, int array, size_t d) {
  int64_t length = row_length(nest.arrays[array], d);
  Array joined = nest.arrays[array];
  joined.dimensions.erase(joined.dimensions.begin() + static_cast<int>(d));
  int view = add_view(nest, array, std::move(joined));
  for (Statement &statement : nest.statements)
    rewrite_cells(statement, [&](const Expr &cell) {
      if (cell->access.array != array) return cell;
      std::vector<Affine> subscripts = cell->access.subscripts;
      subscripts[d + 1] += subscripts[d] * length;
      subscripts.erase(subscripts.begin() + static_cast<int>(d));
      return with_access(cell, {view, subscripts, cell->access.field});
    });
  pass_on_name(nest, array, view);
}

// The expression that is `first` where the counter is 0, and should be `second` where it is 1.
Expr interpolated(const Expr &first, const Expr &second, const std::string &counter) {
  WorkBudget::spend(1);
  if (first == second || first->op != second->op ||
      first->operands.size() != second->operands.size() ||
      first->access.array != second->access.array)
    return first;
  ExprNode node = *first;
  for (size_t place = 0; place < node.operands.size(); place++)
    node.operands[place] = interpolated(first[place], second[place], counter);
  for (size_t d = 0; d < node.access.subscripts.size(); d++) {
    Affine &subscript = node.access.subscripts[d];
    subscript += Affine::symbol(counter, (second->access.subscripts[d] - subscript).constant());
  }
  return Expr(std::move(node));
}

// Makes one loop of the shifted copies that follow statement `s`. They share their outer loops, and
// have any others to themselves. Gives the number of statements that have gone.
int roll_copies(Nest &nest, const LoopBody &body, int s) {
  const Statement first = nest.statements[s];
  size_t level = shared_depth(first, nest.statements[s + 1]);
  auto is_alone = [&](int number) {
    return shared_depth(nest.statements[number], nest.statements[number - 1]) <= level &&
           (number + 1 == statement_count(nest) ||
            shared_depth(nest.statements[number], nest.statements[number + 1]) <= level);
  };
  if (s > 0 && !is_alone(s)) return 0;
  std::vector<Statement> copies;
  for (int next = s + 1; next < body.end && is_alone(next); next++) {
    Statement copy = nest.statements[next];
    if (copy.loops.size() != first.loops.size() || shared_depth(first, copy) != level) break;
    Affine::Substitution renamed;
    for (size_t inner = level; inner < first.loops.size(); inner++)
      renamed[nest.loops[copy.loops[inner]].counter] =
          Affine::symbol(nest.loops[first.loops[inner]].counter);
    substitute(copy, renamed);
    if (!(copy.domain == first.domain)) break;
    copies.push_back(std::move(copy));
  }
  if (copies.empty()) return 0;

  std::string counter = unused_symbol(nest, "copy");
  Statement rolled = first;
  rolled.target = interpolated(first.target, copies[0].target, counter);
  rolled.value = interpolated(first.value, copies[0].value, counter);
  int count = 0;
  for (const Statement &copy : copies) {
    Affine::Substitution turn{{counter, count + 1}};
    if (substituted(rolled.target, turn) != copy.target ||
        substituted(rolled.value, turn) != copy.value)
      break;
    count++;
  }
  if (count == 0 || rolled.target == first.target) return 0;
  rolled.domain.add_between(0, Affine::symbol(counter), count);
  rolled.loops.insert(rolled.loops.begin() + static_cast<int>(level),
                      add_loop(nest, counter, first.where));
  nest.statements[s] = rolled;
  nest.statements.erase(nest.statements.begin() + s + 1, nest.statements.begin() + s + 1 + count);
  return count;
}

bool unblock_mixed_body(Nest &nest, const LoopBody &loop) {
  Blocks blocks = blocks_of(nest, loop);
  if (!blocks.are_found) return false;
  Nest trial = nest;
  LoopBody body = loop;
  // Each pass rolls one more dimension of the block.
  for (int end = 0; end != body.end;) {
    end = body.end;
    for (int s = body.first; s + 1 < body.end; s++) body.end -= roll_copies(trial, body, s);
  }
  if (body.end == loop.end && blocks.split_dimensions.empty()) return false;
  for (const auto &[array, d] : blocks.split_dimensions) join_dimensions(trial, array, d);
  if (!unblock(trial)) return false;
  for (const LoopBody &left : loop_bodies(trial))
    if (left.loop == loop.loop) return false;
  nest = std::move(trial);
  return true;
}

} // namespace

bool unblock_mixed_bodies(Nest &nest) {
  return !nest.early_exit && rewrite_loops(nest, unblock_mixed_body);
}

} // namespace looptile

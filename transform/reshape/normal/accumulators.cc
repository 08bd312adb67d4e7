#include "transform/reshape/normal/rewrites.h"
#include "transform/reshape/support/edit.h"
#include "transform/reshape/support/regions.h"

#include <algorithm>

namespace looptile {
namespace {

// A statement that stores a result of the accumulator, and so ends the life of the cell's old
// value.
struct FinalStore {
  int statement;
  bool is_copy;
  // These three are over the coordinates of an accumulator's cell.
  Affine::Substitution counters;
  Polyhedron cells;
  Expr home;
};

std::optional<FinalStore> final_store(const Nest &nest, const Reference &read) {
  const Statement &statement = nest.statements[read.statement];
  const Expr &target = statement.target;
  // A step that may end the loop keeps its sums apart from the other steps'; see privatise.
  if (read.writes || target->access.array == read.cell->access.array ||
      target->type != read.cell->type || !is_true(target[0]) || is_gathered(target) ||
      (nest.early_exit && statement.loops.size() == 1))
    return std::nullopt;
  std::vector<Affine> coordinates = cell_coordinates(read.cell->access.subscripts.size());
  auto counters = solve_for(nest.counter_set(statement), read.cell->access.subscripts, coordinates);
  if (!counters) return std::nullopt;
  Instance instance = instance_at(nest, read.statement, *counters);
  return FinalStore{
      read.statement, statement.value == read.cell && is_true(read.cell[0]), *counters,
      instance.domain & all_equal(instance.sees(read.cell)->access.subscripts, coordinates),
      instance.sees(target)};
}

// Decides whether the accumulator can live in `home`.
class Mapping {
public:
  Mapping(const Nest &nest, int array, const Expr &home, const std::vector<FinalStore> &candidates)
      : nest_(nest), mapped_(nest), references_(references_to(nest, array)), home_(home) {
    for (const FinalStore &store : candidates)
      if (store.home->access.array == home->access.array &&
          store.home->access.field == home->access.field &&
          (store.cells & nest.context)
              .implies(all_equal(store.home->access.subscripts, home->access.subscripts)))
        stores_.push_back(store);
    for (Statement &statement : mapped_.statements)
      rewrite_cells(statement, [&](const Expr &old) {
        return old->access.array == array ? with_access(old, home_of(old)->access) : old;
      });
  }

  bool is_legal() const {
    return std::all_of(references_.begin(), references_.end(),
                       [&](const Reference &reference) { return is_legal(reference); });
  }

  Nest result() { return std::move(mapped_); }

private:
  Expr home_of(const Expr &cell) const {
    return substituted(home_, at_cell(cell->access.subscripts));
  }

  bool is_legal(const Reference &reference) const {
    Instance user = any_instance(nest_, reference.statement);
    Affine::Substitution here = at_cell(reference.cell->access.subscripts);
    CellSet stored;
    for (const FinalStore &store : stores_) {
      stored.push_back(store.cells.substituted(here));
      Affine::Substitution counters = store.counters;
      for (auto &counter : counters) counter.second = counter.second.substituted(here);
      Instance storer = instance_at(nest_, store.statement, counters);
      Polyhedron known = nest_.context & user.domain & stored.back();
      if (known.is_empty()) continue;
      bool comes_after = may_precede(nest_, known, storer, user);
      if (reference.writes && (comes_after || clobbers(known, user, storer, reference.cell)))
        return false;
      if (comes_after &&
          (!store.is_copy ||
           is_touched_between(mapped_, known, storer, user, home_of(reference.cell), Touch::Write)))
        return false;
    }
    return !reference.writes || (user.domain & nest_.context).is_covered_by(stored);
  }

  // Whether anything else uses the home of `cell` from its write until its final store.
  bool clobbers(const Polyhedron &known, const Instance &writer, const Instance &storer,
                const Expr &cell) const {
    Expr home = home_of(cell);
    for (const Expr &read : nest_.statements[storer.statement].reads())
      if (auto same = meeting(storer.sees(read), home); same && !(known & *same).is_empty())
        return true;
    return is_touched_between(nest_, known, writer, storer, home, Touch::Read) ||
           is_touched_between(nest_, known, writer, storer, home, Touch::Write) ||
           shares_home(known, writer, storer, cell);
  }

  bool shares_home(const Polyhedron &known, const Instance &writer, const Instance &storer,
                   const Expr &cell) const {
    for (const Reference &other : references_) {
      if (!other.writes) continue;
      Instance rival = any_instance(nest_, other.statement, "'");
      Expr rival_cell = rival.sees(other.cell);
      auto same_home = meeting(home_of(rival_cell), home_of(cell));
      if (!same_home) continue;
      for (const Polyhedron &different :
           (known & rival.domain & *same_home)
               .minus(all_equal(rival_cell->access.subscripts, cell->access.subscripts)))
        if (may_run_between(nest_, different, writer, rival, storer)) return true;
    }
    return false;
  }

  const Nest &nest_;
  Nest mapped_;
  std::vector<Reference> references_;
  Expr home_;
  std::vector<FinalStore> stores_;
};

bool map_accumulator(Nest &nest, int array) {
  std::vector<Reference> references = references_to(nest, array);
  std::vector<FinalStore> stores;
  size_t deepest = 0;
  for (const Reference &reference : references) {
    const Expr &first = references.front().cell;
    if (is_gathered(reference.cell) || reference.cell->type != first->type ||
        reference.cell->access.field != first->access.field)
      return false;
    deepest = std::max(deepest, nest.statements[reference.statement].loops.size());
    if (auto store = final_store(nest, reference)) stores.push_back(*store);
  }
  for (const FinalStore &store : stores) {
    // A temporary of one loop body is better off in a register.
    if (!store.is_copy && nest.statements[store.statement].loops.size() == deepest) continue;
    Mapping mapping(nest, array, store.home, stores);
    if (!mapping.is_legal()) continue;
    nest = mapping.result();
    return true;
  }
  return false;
}

} // namespace

bool map_accumulators(Nest &nest) {
  bool changed = false;
  for (int array = array_count(nest) - 1; array >= 0; array--)
    if (nest.arrays[array].kind == Array::Private && !is_observable(nest, array))
      changed = map_accumulator(nest, array) || changed;
  return changed;
}

} // namespace looptile

#include "transform/reshape/duplication/buffer_pair.h"

#include <algorithm>

namespace looptile {
namespace {

bool is_like(const Expr &cell, const Expr &model) {
  return !is_gathered(cell) && cell->type == model->type &&
         cell->access.field == model->access.field;
}

bool is_of(const BufferAccess &access, const Expr &model) {
  return access.reference.cell->access.array == model->access.array;
}

// An access to the array on one side of a copy, placed by the cell on the other side.
std::optional<BufferAccess> seen_through(const TimeStep &step, int copy, const Expr &own_side,
                                         const Expr &state_side, const Reference &reference) {
  std::optional<Instance> copier = step.visitor(copy, own_side, reference.cell->access.subscripts);
  if (!copier) return std::nullopt;
  Polyhedron known = step.known_of(reference.statement);
  return BufferAccess{reference, copier->sees(state_side)->access.subscripts, false,
                      !(known & copier->domain).is_empty(), !known.implies(copier->domain)};
}

void place_in_box(const TimeStep &step, const Polyhedron &box, BufferAccess &access) {
  Polyhedron known = step.known_of(access.reference.statement),
             here = box.substituted(at_cell(access.place));
  access.is_outside = !known.implies(here);
  access.is_inside = !(known & here).is_empty();
}

bool may_come_first(const TimeStep &step, const BufferAccess &first, const BufferAccess &second) {
  return step.may_come_first(first.reference.statement, first.place, second.reference.statement,
                             second.place);
}

class PairFinder {
public:
  PairFinder(const TimeStep &step, int copy, bool copies_back)
      : step_(step), nest_(step.nest), copy_(nest_.statements[copy]),
        state_(copies_back ? copy_.target : copy_.value),
        temporary_(copies_back ? copy_.value : copy_.target) {
    pair_.copy = copy;
    pair_.flip = copies_back ? copy : step.main_writer(state_->access.array);
  }

  std::optional<BufferPair> find() {
    if (pair_.flip < 0 || !find_boxes() || !find_accesses()) return std::nullopt;
    bool holds = pair_.copies_back() ? can_drop_copy_back() : can_drop_opening_copy();
    return holds ? std::optional(pair_) : std::nullopt;
  }

private:
  bool find_boxes() {
    const Expr &flipped = nest_.statements[pair_.flip].target;
    std::optional<Sweep> copy = step_.sweep_of(pair_.copy, state_),
                         flip = step_.sweep_of(pair_.flip, flipped);
    if (!copy || !flip || copy->first_step != flip->first_step ||
        copy->last_step != flip->last_step || !(flip->box & nest_.context).implies(copy->box))
      return false;
    Reference flipping{pair_.flip, flipped, true};
    flip_ = {flipping, flipped->access.subscripts};
    pair_.first_step = copy->first_step;
    pair_.last_step = copy->last_step;
    Access coordinates = state_->access;
    coordinates.subscripts = cell_coordinates(coordinates.subscripts.size());
    pair_.state = with_access(state_, coordinates);
    pair_.temporary = copy->instance.sees(temporary_);
    pair_.box = flip->box;
    pair_.copied = copy->box;
    Polyhedron steps;
    steps.add_between(pair_.first_step, Affine::symbol(step_.counter()), pair_.last_step);
    for (int s = step_.body.first; s < step_.body.end; s++)
      if (!step_.known_of(s).implies(steps)) return false;
    return true;
  }

  bool find_accesses() {
    bool &is_live = pair_.is_temporary_live;
    is_live = is_observable(nest_, temporary_->access.array) ||
              nest_.array_of(temporary_).kind == Array::Memory;
    for (const Expr &model : {state_, temporary_})
      for (const Reference &reference : references_to(nest_, model->access.array)) {
        if (!step_.body.holds(reference.statement)) {
          is_live = is_live || model == temporary_;
          continue;
        }
        if (!is_like(reference.cell, model)) return false;
        if (reference.statement == pair_.copy) continue;
        if (!(model == state_ ? add_state_access(reference) : add_temporary_access(reference)))
          return false;
      }
    return !is_live || !mentions(temporary_, step_.counter());
  }

  bool add_state_access(const Reference &reference) {
    BufferAccess access{reference, reference.cell->access.subscripts};
    place_in_box(step_, pair_.box, access);
    bool follows_flip = may_come_first(step_, flip_, access);
    bool is_flip = reference.statement == pair_.flip;
    access.is_new = is_flip ? reference.writes : follows_flip;
    pair_.accesses.push_back(access);
    return !follows_flip || !(is_flip || may_come_first(step_, access, flip_));
  }

  bool add_temporary_access(const Reference &reference) {
    std::optional<BufferAccess> access =
        seen_through(step_, pair_.copy, temporary_, state_, reference);
    if (!access) return false;
    // A cell that is never copied back stays where it is.
    if (access->is_outside)
      return pair_.copies_back() && !access->is_inside && never_meets_copy(reference);
    place_in_box(step_, pair_.box, *access);
    access->is_new = pair_.copies_back();
    pair_.accesses.push_back(*access);
    return true;
  }

  bool never_meets_copy(const Reference &reference) const {
    Instance copier = any_instance(nest_, pair_.copy, "'");
    auto same = meeting(copier.sees(temporary_), reference.cell);
    return !same || (step_.known_of(reference.statement) & copier.domain & *same).is_empty();
  }

  // After the copy the two arrays share their cells, so they must not differ while both matter.
  bool can_drop_copy_back() const {
    bool state_changes = false, temporary_matters = pair_.is_temporary_live;
    std::vector<Reference> references{{pair_.copy, temporary_, false}};
    for (const BufferAccess &access : pair_.accesses) {
      if (is_of(access, state_)) {
        state_changes |= access.reference.writes && access.is_new;
        continue;
      }
      references.push_back(access.reference);
      if (!may_come_first(step_, flip_, access)) continue;
      if (access.reference.writes) return false;
      temporary_matters = true;
    }
    return !(state_changes && temporary_matters) &&
           is_written_before_read(nest_, references, step_.body.level + 1);
  }

  // Until the flip the two arrays share their cells. Outside the box the copy stays, and an access
  // that straddles may find either array there.
  bool can_drop_opening_copy() const {
    auto is_served = [&](const BufferAccess &access) {
      const Reference &reference = access.reference;
      if (reference.statement < pair_.copy ||
          shared_depth(nest_.statements[reference.statement], copy_) > step_.body.level + 1)
        return false;
      if (reference.writes)
        return is_of(access, state_) && !access.straddles() && access.is_new == access.is_inside;
      return !access.straddles() || finds_both_equal_outside(access);
    };
    return std::all_of(pair_.accesses.begin(), pair_.accesses.end(), is_served);
  }

  bool finds_both_equal_outside(const BufferAccess &read) const {
    auto spoils = [&](const BufferAccess &write) {
      return write.reference.writes && write.is_outside && may_come_first(step_, write, read);
    };
    return step_.known_of(read.reference.statement)
               .implies(pair_.copied.substituted(at_cell(read.place))) &&
           std::none_of(pair_.accesses.begin(), pair_.accesses.end(), spoils);
  }

  const TimeStep &step_;
  const Nest &nest_;
  const Statement &copy_;
  Expr state_, temporary_;
  BufferAccess flip_;
  BufferPair pair_;
};

// The accesses to the target of statement `copy` that the other buffer can serve: nothing unless
// that is all of those inside the box.
std::optional<std::vector<BufferAccess>> history_reads(const TimeStep &step, const BufferPair &pair,
                                                       int copy) {
  const Statement &statement = step.nest.statements[copy];
  Reference saved{copy, statement.value, false};
  BufferAccess saving{saved, statement.value->access.subscripts};
  std::vector<BufferAccess> reads;
  for (const Reference &reference : references_to(step.nest, statement.target->access.array)) {
    if (!step.body.holds(reference.statement) || reference.statement == copy) continue;
    auto read = seen_through(step, copy, statement.target, statement.value, reference);
    if (reference.writes || !is_like(reference.cell, statement.target) || !read || read->is_outside)
      return std::nullopt;
    place_in_box(step, pair.box, *read);
    if (!read->is_inside) continue;
    auto overwrites = [&](const BufferAccess &write) {
      return write.reference.writes && write.is_inside && may_come_first(step, write, *read);
    };
    if (read->is_outside || may_come_first(step, saving, *read) ||
        std::any_of(pair.accesses.begin(), pair.accesses.end(), overwrites))
      return std::nullopt;
    read->is_new = true;
    reads.push_back(*read);
  }
  return reads;
}

// Whether the last step left the same value in both arrays at each cell outside the box.
bool finds_copied_boundary(const TimeStep &step, const BufferPair &pair, const BufferAccess &read) {
  const Nest &nest = step.nest;
  Affine::Substitution here = at_cell(read.place);
  Expr twin = substituted(pair.temporary, here);
  Instance reader = any_instance(nest, read.reference.statement);
  Polyhedron known =
      step.known_of(reader.statement).add(Affine::symbol(step.counter()) - pair.first_step - 1);
  CellSet served{pair.box.substituted(here)};
  for (int s = step.body.first; s < step.body.end; s++) {
    const Statement &statement = nest.statements[s];
    if (s == pair.copy || !is_plain_copy(statement) ||
        statement.target->access.array != pair.state->access.array)
      continue;
    std::optional<Instance> copier = step.visitor(s, statement.target, read.place, 1);
    if (!copier || statement.value->access.array != twin->access.array) continue;
    Polyhedron copied = known & copier->domain;
    auto changes = [&](const Expr &cell) {
      return is_touched_between(nest, copied, *copier, reader, cell, Touch::Write);
    };
    if (copied.implies(
            all_equal(copier->sees(statement.value)->access.subscripts, twin->access.subscripts)) &&
        !changes(read.reference.cell) && !changes(twin))
      served.push_back(copier->domain);
  }
  return known.is_covered_by(served);
}

} // namespace

std::set<int> BufferPair::arrays() const {
  std::set<int> all{state->access.array, temporary->access.array};
  if (history) all.insert(history->cell->access.array);
  return all;
}

std::optional<BufferPair> find_buffer_pair(const TimeStep &step, int copy) {
  const Statement &statement = step.nest.statements[copy];
  if (!is_plain_copy(statement) || statement.loops.size() <= step.body.level + 1)
    return std::nullopt;
  if (auto pair = PairFinder(step, copy, true).find()) return pair;
  return PairFinder(step, copy, false).find();
}

void find_history(const TimeStep &step, BufferPair &pair) {
  auto changes_state = [&](const BufferAccess &access) {
    return is_of(access, pair.state) && access.reference.writes && access.is_inside;
  };
  if (!pair.copies_back() || std::any_of(pair.accesses.begin(), pair.accesses.end(), changes_state))
    return;
  for (auto saving = pair.accesses.begin(); saving != pair.accesses.end(); ++saving) {
    int s = saving->reference.statement;
    const Statement &statement = step.nest.statements[s];
    if (!is_of(*saving, pair.state) || saving->reference.writes || saving->is_new ||
        !is_plain_copy(statement) || pair.arrays().count(statement.target->access.array) ||
        mentions(statement.target, step.counter()))
      continue;
    std::optional<Sweep> sweep = step.sweep_of(s, statement.value);
    if (!sweep || sweep->first_step != pair.first_step || sweep->last_step != pair.last_step ||
        !(pair.box & step.nest.context).implies(sweep->box))
      continue;
    // Each cell of the state must have a cell of its own there.
    if (!step.sweep_of(s, statement.target)) continue;
    if (auto reads = history_reads(step, pair, s)) {
      pair.history = History{s, sweep->instance.sees(statement.target)};
      pair.accesses.erase(saving);
      pair.accesses.insert(pair.accesses.end(), reads->begin(), reads->end());
      return;
    }
  }
}

bool shares_boundary(const TimeStep &step, const BufferPair &pair) {
  return std::all_of(pair.accesses.begin(), pair.accesses.end(), [&](const BufferAccess &access) {
    return !access.straddles() || (!access.reference.writes && !access.is_new &&
                                   finds_copied_boundary(step, pair, access));
  });
}

} // namespace looptile

#include "transform/reshape/duplication/buffer_pair.h"

#include <algorithm>

namespace looptile {
namespace {

// A statement that visits each cell of a box once in every step.
struct Sweep {
  Instance instance; // the one at the cell's coordinates
  Polyhedron box;
  Affine first_step, last_step;
};

class PairFinder {
public:
  PairFinder(const Nest &nest, const LoopBody &time, int copy, bool copies_back)
      : nest_(nest), time_(time), step_(nest.loops[time.loop].counter),
        copy_(nest.statements[copy]), state_(copies_back ? copy_.target : copy_.value),
        temporary_(copies_back ? copy_.value : copy_.target) {
    pair_.copy = copy;
    pair_.flip = copies_back ? copy : main_writer();
  }

  std::optional<BufferPair> find() {
    if (pair_.flip < 0 || !find_boxes() || !find_accesses()) return std::nullopt;
    bool holds = pair_.copies_back() ? can_drop_copy_back() : can_drop_opening_copy();
    return holds ? std::optional(pair_) : std::nullopt;
  }

private:
  int main_writer() const {
    int best = -1;
    for (int s = time_.first; s < time_.end; s++)
      if (nest_.statements[s].target->access.array == state_->access.array &&
          (best < 0 || nest_.statements[s].loops.size() > nest_.statements[best].loops.size()))
        best = s;
    return best;
  }

  // The instance of a statement, in the current step, whose `cell` has those subscripts.
  std::optional<Instance> visitor(int s, const Expr &cell,
                                  const std::vector<Affine> &subscripts) const {
    std::vector<std::string> names = nest_.counters(nest_.statements[s]);
    Affine::Substitution outer;
    for (size_t level = 0; level <= time_.level; level++)
      outer[names[level]] = Affine::symbol(names[level]);
    auto counters =
        solve_for({names.begin(), names.end()}, cell->access.subscripts, subscripts, outer);
    if (!counters) return std::nullopt;
    Instance instance = instance_at(nest_, s, *counters);
    instance.domain &= all_equal(instance.sees(cell)->access.subscripts, subscripts);
    return instance;
  }

  std::optional<Sweep> sweep_of(int s, const Expr &cell) const {
    auto instance = visitor(s, cell, cell_coordinates(cell->access.subscripts.size()));
    if (!instance || !is_true(cell[0]) || mentions(cell, step_)) return std::nullopt;
    Names coordinates;
    for (const auto &coordinate : at_cell(cell->access.subscripts))
      coordinates.insert(coordinate.first);
    Polyhedron box, points = instance->domain.given(nest_.context);
    std::vector<Affine> firsts, lasts;
    for (const Affine &constraint : points.constraints()) {
      int64_t factor = constraint.coefficient(step_);
      if (factor == 0) {
        box.add(constraint);
        continue;
      }
      auto is_mentioned = [&](const std::string &name) { return constraint.mentions(name); };
      if (std::abs(factor) != 1 ||
          std::any_of(coordinates.begin(), coordinates.end(), is_mentioned))
        return std::nullopt;
      (factor > 0 ? firsts : lasts).push_back(constraint.without(step_) * -factor);
    }
    if (firsts.size() != 1 || lasts.size() != 1) return std::nullopt;
    return Sweep{*instance, box, firsts[0], lasts[0]};
  }

  bool find_boxes() {
    std::optional<Sweep> copy = sweep_of(pair_.copy, state_);
    std::optional<Sweep> flip = sweep_of(pair_.flip, nest_.statements[pair_.flip].target);
    if (!copy || !flip || copy->first_step != flip->first_step ||
        copy->last_step != flip->last_step || !(flip->box & nest_.context).implies(copy->box))
      return false;
    pair_.first_step = copy->first_step;
    pair_.last_step = copy->last_step;
    pair_.state = with_access(state_, {state_->access.array,
                                       cell_coordinates(state_->access.subscripts.size()),
                                       state_->access.field});
    pair_.temporary = copy->instance.sees(temporary_);
    pair_.box = flip->box;
    pair_.copied = copy->box;
    Polyhedron steps =
        Polyhedron().add_between(pair_.first_step, Affine::symbol(step_), pair_.last_step);
    for (int s = time_.first; s < time_.end; s++)
      if (!known_of(s).implies(steps)) return false;
    return true;
  }

  Polyhedron known_of(int s) const { return nest_.statements[s].domain & nest_.context; }

  bool is_state(const BufferAccess &access) const {
    return access.reference.cell->access.array == state_->access.array;
  }

  bool find_accesses() {
    pair_.is_temporary_live = is_observable(nest_, temporary_->access.array);
    for (const Expr &model : {state_, temporary_})
      for (const Reference &reference : references_to(nest_, model->access.array)) {
        const Expr &cell = reference.cell;
        if (!time_.holds(reference.statement)) {
          pair_.is_temporary_live |= model == temporary_ && !reference.writes;
          continue;
        }
        if (is_gathered(cell) || cell->type != model->type ||
            cell->access.field != model->access.field)
          return false;
        if (reference.statement != pair_.copy && !add_access(reference)) return false;
      }
    return !pair_.is_temporary_live || !mentions(temporary_, step_);
  }

  bool add_access(const Reference &reference) {
    BufferAccess access{reference, reference.cell->access.subscripts};
    Polyhedron known = known_of(reference.statement);
    if (!is_state(access)) {
      std::optional<Instance> copier = visitor(pair_.copy, temporary_, access.place);
      if (!copier || !known.implies(copier->domain)) return false;
      access.place = copier->sees(state_)->access.subscripts;
    }
    Polyhedron box = pair_.box.substituted(at_cell(access.place));
    access.is_outside = !known.implies(box);
    access.is_inside = !(known & box).is_empty();
    if (!is_state(access)) {
      access.is_new = pair_.copies_back();
    } else if (reference.statement == pair_.flip) {
      access.is_new = reference.writes;
      if (may_meet_flip(access, After)) return false;
    } else {
      access.is_new = may_meet_flip(access, After);
      if (access.is_new && may_meet_flip(access, Before)) return false;
    }
    pair_.accesses.push_back(std::move(access));
    return true;
  }

  enum Side { Before, After };

  // Whether the access may come on that side of the flip of its cell.
  bool may_meet_flip(const BufferAccess &access, Side side) const {
    Instance user = any_instance(nest_, access.reference.statement);
    Instance flip = *visitor(pair_.flip, nest_.statements[pair_.flip].target, access.place);
    Polyhedron known = known_of(user.statement) & flip.domain;
    return side == Before ? may_precede(nest_, known, user, flip)
                          : may_precede(nest_, known, flip, user);
  }

  // After the copy the two arrays share their cells, so they must not differ while both matter.
  bool can_drop_copy_back() const {
    bool state_changes = false, temporary_matters = pair_.is_temporary_live;
    std::vector<Reference> references{{pair_.copy, temporary_, false}};
    for (const BufferAccess &access : pair_.accesses) {
      if (is_state(access)) {
        state_changes |= access.reference.writes && access.is_new;
        continue;
      }
      references.push_back(access.reference);
      if (!may_meet_flip(access, After)) continue;
      if (access.reference.writes) return false;
      temporary_matters = true;
    }
    return !(state_changes && temporary_matters) &&
           is_written_before_read(nest_, references, time_.level + 1);
  }

  // Until the flip the two arrays share their cells. Outside the box the copy stays, and an access
  // that straddles may find either array there.
  bool can_drop_opening_copy() const {
    return std::all_of(
        pair_.accesses.begin(), pair_.accesses.end(), [&](const BufferAccess &access) {
          const Reference &reference = access.reference;
          if (reference.statement < pair_.copy ||
              shared_depth(nest_.statements[reference.statement], copy_) > time_.level + 1)
            return false;
          if (reference.writes)
            return is_state(access) && !access.straddles() && access.is_new == access.is_inside;
          return !access.straddles() || finds_both_equal_outside(access);
        });
  }

  bool finds_both_equal_outside(const BufferAccess &read) const {
    Instance reader = any_instance(nest_, read.reference.statement);
    Polyhedron known = known_of(reader.statement);
    if (!known.implies(pair_.copied.substituted(at_cell(read.place)))) return false;
    return std::none_of(
        pair_.accesses.begin(), pair_.accesses.end(), [&](const BufferAccess &write) {
          if (!write.reference.writes || !write.is_outside) return false;
          Instance writer = any_instance(nest_, write.reference.statement, "'");
          std::vector<Polyhedron> ways = orderings(nest_, writer, reader);
          Polyhedron same =
              all_equal(writer.sees(write.reference.cell)->access.subscripts, read.place);
          return std::any_of(
              ways.begin() + static_cast<int>(time_.level) + 1, ways.end(),
              [&](auto &way) { return !(known & writer.domain & same & way).is_empty(); });
        });
  }

  const Nest &nest_;
  LoopBody time_;
  std::string step_;
  const Statement &copy_;
  Expr state_, temporary_;
  BufferPair pair_;
};

} // namespace

std::optional<BufferPair> find_buffer_pair(const Nest &nest, const LoopBody &time, int copy) {
  const Statement &statement = nest.statements[copy];
  if (statement.value->op != Op::Cell || statement.loops.size() <= time.level + 1 ||
      statement.value->access.array == statement.target->access.array)
    return std::nullopt;
  for (const Expr &cell : {statement.target, statement.value})
    if (!is_true(cell[0]) || is_gathered(cell)) return std::nullopt;
  if (auto pair = PairFinder(nest, time, copy, true).find()) return pair;
  return PairFinder(nest, time, copy, false).find();
}

} // namespace looptile

// The iterations of each loop, as convex pieces.
#include "analysis/lifting/evaluator.h"

#include <algorithm>

namespace looptile::lifting {
namespace {

constexpr size_t most_pieces = 128;
// A piece that exists only while some size is this small is not worth a statement.
constexpr int64_t negligible_size = 2;

Refusal too_many_cases() { return too_large("cases in one statement", most_pieces); }

void add_merging(std::vector<Polyhedron> &pieces, Polyhedron piece, const Polyhedron &known) {
  for (auto other = pieces.begin(); other != pieces.end(); ++other)
    if (std::optional<Polyhedron> both = convex_union(*other, piece, known)) {
      pieces.erase(other);
      return add_merging(pieces, *both, known);
    }
  pieces.push_back(std::move(piece));
}

} // namespace

int Attempt::period(int loop) const {
  return choices.periods.count(loop) ? choices.periods.at(loop) : 1;
}

Positions Attempt::positions(int loop) const {
  Positions around;
  for (int outer : source.loops_around(loop))
    around[outer] = Affine::symbol(counters[outer], period(outer)) +
                    (phases.count(outer) ? phases.at(outer) : 0);
  for (int outer : source.loops_around(loop))
    for (size_t digit = 1; widths.count(outer) && digit < digits.at(outer).size(); ++digit)
      around[digit_key(outer, digit)] = Affine::symbol(digits.at(outer)[digit]);
  return around;
}

void Attempt::for_each_piece(const Polyhedron &domain, const Positions &positions,
                             const std::function<void(Evaluator &)> &work) {
  size_t splits = 0;
  for (std::vector<Polyhedron> open{domain}; !open.empty();) {
    Polyhedron piece = std::move(open.back());
    open.pop_back();
    if ((piece & entry.known()).is_empty()) continue;
    try {
      Evaluator evaluator(*this, piece, positions);
      work(evaluator);
      evaluator.settle();
    } catch (const Split &split) {
      if (++splits >= most_pieces) throw too_many_cases();
      avoid_small_sizes(piece, split.nonnegative);
      for (const Affine &side : {split.nonnegative, violated(split.nonnegative)})
        open.push_back(Polyhedron(piece).add(side));
    }
  }
}

// Borders meet only in grids of one or two cells, and the original loops can have those.
void Attempt::avoid_small_sizes(const Polyhedron &piece, const Affine &split) {
  auto is_a_counter = [&](const std::string &name) { return is_counter(name); };
  if (!Polynomial(split).mentions(is_a_counter)) return;
  for (const std::string &name : piece.symbols()) {
    Polyhedron whole = piece & entry.known();
    Affine size = Affine::symbol(name);
    if (is_counter(name) || !whole.implies(size - 1) || whole.maximum(size)) continue;
    for (const Affine &side : {split, violated(split)})
      if (Polyhedron(whole).add(side).implies(Affine(negligible_size) - size)) {
        int64_t largest = Polyhedron(whole).add(side).maximum(size).value_or(0);
        entry.require(size - largest - 1, name + " is more than " + std::to_string(largest));
      }
  }
}

const std::vector<Polyhedron> &Attempt::pieces(int loop, int stage) {
  auto [known, is_new] = pieces_.try_emplace({loop, stage, positions(loop)});
  if (is_new) known->second = find_pieces(loop, stage);
  if (!known->second)
    throw Refusal{Cause::Bound, "the bounds of the loop depend on what it reads",
                  "read them into local variables before the loops", source.place_of(loop)};
  return *known->second;
}

std::vector<Polyhedron> Attempt::find_pieces(int loop, int stage) {
  if (loop == outside_loops) return {Polyhedron()};
  Affine counter = Affine::symbol(counters[loop]);
  if (choices.leaves_early && loop == 0)
    return {Polyhedron().add_between(0, counter, most_steps() - 1)};

  const SourceLoop &shape = source.loops[loop];
  Affine position = positions(loop).at(loop);
  std::vector<Polyhedron> found;
  for (const Polyhedron &outer : pieces(shape.step))
    for_each_piece(outer, positions(shape.parent), [&](Evaluator &at) {
      if (is_false(at.value(source.steps[shape.step].guard))) return;
      Iteration iteration = at.iteration(loop);
      Polyhedron bounds{period(loop) > 1 ? counter : counter - iteration.start};
      for (size_t exit = 0; exit < iteration.stays.size(); ++exit)
        for (const Affine &stays : iteration.stays[exit]) {
          auto stays_at = [&](const Affine &place) {
            return stays.substituted({{iteration.probe, place}});
          };
          if (exit < static_cast<size_t>(stage))
            bounds.add(stays_at(position));
          else if (at.assume(stays_at(iteration.start - 1)))
            bounds.add(stays_at(position - 1));
          else
            bounds.add(iteration.start - position);
        }
      if (!(at.piece() & bounds & entry.known()).is_empty())
        add_merging(found, at.piece() & bounds, entry.known());
    });
  if (widths.count(loop))
    for (Polyhedron &piece : found) piece = in_digits(loop, piece);
  return found;
}

std::optional<std::vector<Polyhedron>> Attempt::where_run(int step) {
  int loop = source.steps[step].loop;
  // A step before the last exit may be part of the bounds, so only the first iteration is sure.
  bool is_in_header = loop != outside_loops && step < source.loops[loop].exits.back();
  std::vector<Polyhedron> found;
  bool depends_on_data = false;
  auto note = [&](const Polyhedron &piece, const Expr &runs) {
    depends_on_data |= !integer_value(runs);
    if (is_true(runs)) found.push_back(piece);
  };
  if (!is_in_header) {
    for (const Polyhedron &piece : pieces(step))
      for_each_piece(piece, positions(loop),
                     [&](Evaluator &at) { note(at.piece(), at.mask(step)); });
    return depends_on_data ? std::nullopt : std::optional(found);
  }
  const SourceLoop &shape = source.loops[loop];
  for (const Polyhedron &piece : pieces(shape.step))
    for_each_piece(piece, positions(shape.parent), [&](Evaluator &outside) {
      Expr runs = outside.mask(shape.step);
      if (!is_true(runs)) return note(outside.piece(), runs);
      Positions first = positions(shape.parent);
      bool is_plain = source.stage_of(step) == 0 && is_true(source.steps[step].guard);
      if (!is_plain) first[loop] = outside.start(loop);
      Evaluator at(*this, outside.piece(), first);
      for (int exit : shape.exits)
        if (exit < step && exit > last_sure_exit)
          runs = binary(Op::And, runs, at.value(source.steps[exit].value));
      runs = binary(Op::And, runs, at.value(source.steps[step].guard));
      at.settle();
      note(at.piece(), runs);
    });
  return depends_on_data ? std::nullopt : std::optional(found);
}

void Attempt::settle_check(int check) {
  settled_checks_.insert(check);
  const Step &step = source.steps[check];
  try {
    for (const Polyhedron &piece : pieces(check))
      for_each_piece(piece, positions(step.loop), [&](Evaluator &at) {
        if (!is_false(at.mask(check))) at.demand(step.value, true, step.name);
      });
  } catch (const NotAffine &) {
    throw Refusal{Cause::Check, "only the data can show that " + step.name,
                  "check before the loops, or compile without assertions", step.where};
  }
}

Affine Attempt::most_steps() {
  if (most_steps_) return *most_steps_;
  Iteration iteration;
  try {
    iteration = Evaluator(*this, {}, {}).iteration(0);
  } catch (const Split &) {
    throw Refusal{Cause::Bound, "the bounds of the loop differ from case to case", "",
                  source.place_of(0)};
  }
  Expr fewest;
  std::vector<Affine> limits;
  for (const std::vector<Affine> &bounds : iteration.stays)
    for (const Affine &bound : bounds) {
      int64_t step = -bound.coefficient(iteration.probe);
      limits.push_back(
          entry.floor_quotient(bound.without(iteration.probe) + step, step * period(0)));
      Expr limit = looptile::to_expr(limits.back());
      fewest = fewest ? binary(Op::Min, fewest, limit) : limit;
    }
  most_steps_ = entry.parameter(fewest, "most_steps");
  for (const Affine &limit : limits)
    if (limit.constant() <= coefficient_limit) entry.note(limit - *most_steps_);
  entry.require(*most_steps_ - 1, "the loop may take a whole step");
  return *most_steps_;
}

} // namespace looptile::lifting

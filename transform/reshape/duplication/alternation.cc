#include "transform/reshape/duplication/alternation.h"

#include <algorithm>

namespace looptile {
namespace {

// Enough for the edges and corners of one stencil in two dimensions.
constexpr size_t most_extra_pieces = 8;
// Speculation has a checkpoint to pay for, so there duplication must come cheap: no more pieces
// than one dimension needs, and no third copy of the state.
constexpr size_t most_speculated_pieces = 2;

bool uses_second_buffer(const BufferAccess &access, int parity) {
  return access.is_inside && access.is_new == (parity == 0);
}

// Where the box is wide enough for no instance to reach across two opposite edges.
Polyhedron where_box_is_wide(const Nest &nest, const BufferPair &pair) {
  auto reach_across = [&](const Affine &edge) {
    int64_t reach = 0;
    for (const BufferAccess &access : pair.accesses)
      if (access.straddles()) {
        const Polyhedron &domain = nest.statements[access.reference.statement].domain;
        reach =
            std::max(reach, -domain.minimum(edge.substituted(at_cell(access.place))).value_or(0));
      }
    return reach;
  };
  auto is_known_on_entry = [&](const auto &term) {
    return nest.parameters.count(term.first) &&
           !(nest.early_exit && term.first == nest.early_exit->steps);
  };
  Polyhedron wide;
  for (const Affine &low : pair.box.constraints())
    for (const Affine &high : pair.box.constraints()) {
      Affine width = low + high;
      if (low < high && !width.is_constant() &&
          std::all_of(width.terms().begin(), width.terms().end(), is_known_on_entry) &&
          !std::all_of(low.terms().begin(), low.terms().end(), is_known_on_entry))
        wide.add(width - reach_across(low) - reach_across(high));
    }
  return wide.given(nest.context);
}

} // namespace

Alternation::Alternation(const Nest &nest, const LoopBody &time, const BufferPair &pair)
    : pair_(pair), outer_loops_(nest.statements[pair.copy].loops),
      where_(nest.statements[pair.copy].where), context_(nest.context), second_(pair.temporary) {
  outer_loops_.resize(time.level);
}

std::optional<Alternation> Alternation::make(Nest &nest, const LoopBody &time,
                                             const BufferPair &pair) {
  Alternation made(nest, time, pair);
  if (!pair.copies_back()) {
    Polyhedron copied = Polyhedron(pair.copied).add(pair.last_step - pair.first_step);
    if (!made.is_written_outside()) made.boundary_ = without(nest, {copied}, pair.box);
    if (pair.is_temporary_live) return made;
  } else if (pair.is_temporary_live &&
             (shares_boundary({nest, time}, pair) || made.try_splitting(nest))) {
    return made;
  } else if ((nest.early_exit && pair.is_temporary_live) || !made.try_mirroring(nest)) {
    return std::nullopt;
  }
  const std::vector<Affine> &coordinates = pair.state->access.subscripts;
  int second = add_private(nest, nest.array_of(pair.state).name + "_odd", coordinates.size());
  made.second_ = with_access(pair.state, {second, coordinates});

  return made;
}

bool Alternation::is_written_outside() const {
  return std::any_of(pair_.accesses.begin(), pair_.accesses.end(), [](const BufferAccess &access) {
    return access.reference.writes && access.is_outside;
  });
}

bool Alternation::try_splitting(Nest &nest) {

  Polyhedron wide = where_box_is_wide(nest, pair_);
  Alternation split = *this;
  split.splits_ = true;
  split.context_ &= wide;
  std::set<int> statements;
  for (const BufferAccess &access : pair_.accesses) statements.insert(access.reference.statement);
  size_t count = 0;
  for (int s : statements)
    for (int parity : {0, 1}) {
      count += split.pieces(nest.statements[s].domain, s, parity).size();
      if (count >
          2 * statements.size() + (nest.early_exit ? most_speculated_pieces : most_extra_pieces))
        return false;
    }
  if (split.context_.is_empty()) return false;
  for (const Affine &constraint : wide.constraints())
    nest.entry.push_back({"", is_nonnegative(constraint), "the grid is wider than its stencil"});
  nest.context = split.context_;
  *this = std::move(split);
  return true;
}

bool Alternation::try_mirroring(const Nest &nest) {
  std::vector<Reference> reads;
  for (const BufferAccess &access : pair_.accesses) {
    const Reference &reference = access.reference;
    if (reference.writes && access.is_outside && (access.is_inside || !is_true(reference.cell[0])))
      return false;
    if (access.straddles()) reads.push_back(reference);
  }
  std::optional<CellSet> cells = cells_touched(nest, reads, outer_loops_.size());
  if (cells) boundary_ = coalesced(nest, without(nest, *cells, pair_.box));
  return cells.has_value();
}

// The bulk comes first.
std::vector<Polyhedron> Alternation::pieces(const Polyhedron &domain, int s, int parity) const {
  std::vector<Polyhedron> found{domain};
  for (const BufferAccess &access : pair_.accesses) {
    if (!splits_ || access.reference.statement != s || !access.straddles() ||
        !uses_second_buffer(access, parity))
      continue;
    Polyhedron edges = pair_.box.substituted(at_cell(access.place));
    for (const Affine &edge : edges.constraints())
      for (size_t k = found.size(); k-- > 0 && found.size() <= 4 * most_extra_pieces;) {
        Polyhedron known = found[k] & context_;
        if (known.implies(edge) || known.implies(violated(edge))) continue;
        found.push_back(Polyhedron(found[k]).add(violated(edge)).given(context_));
        found[k].add(edge);
      }
  }
  return found;
}

Statement Alternation::renamed(Statement statement, int s, int parity) const {
  auto buffer_for = [&](const Expr &old, bool writes) {
    for (const BufferAccess &access : pair_.accesses) {
      const Reference &reference = access.reference;
      if (reference.statement != s || reference.writes != writes ||
          !(reference.cell->access == old->access))
        continue;
      Affine::Substitution here = at_cell(access.place);
      bool is_second = uses_second_buffer(access, parity);
      if (is_second && splits_ && access.is_outside)
        is_second = (statement.domain & context_).implies(pair_.box.substituted(here));
      if (!access.is_inside) is_second = old->access.array != pair_.state->access.array;
      return with_access(old, substituted(is_second ? second_ : pair_.state, here)->access);
    }
    return old;
  };
  rewrite_reads(statement, [&](const Expr &read) { return buffer_for(read, false); });
  statement.target = buffer_for(statement.target, true);
  return statement;
}

// What is left of a copy from the state: its part outside the box.
std::vector<Statement> Alternation::strips(const Statement &copy, const Expr &target) const {
  std::vector<Statement> strips;
  Affine::Substitution here = at_cell(copy.value->access.subscripts);
  for (const Polyhedron &strip : copy.domain.minus(pair_.box.substituted(here)))
    if (!(strip & context_).is_empty())
      strips.push_back(
          {copy.loops, strip.given(context_), substituted(target, here), copy.value, copy.where});
  return strips;
}

std::vector<Statement> Alternation::in_step(const Statement &statement, int s, int parity) const {
  if (pair_.history && s == pair_.history->copy) return strips(statement, pair_.history->cell);
  if (s == pair_.copy && (pair_.copies_back() || !is_written_outside())) return {};
  if (s == pair_.copy) return strips(statement, second_);
  std::vector<Statement> statements;
  for (const Polyhedron &domain : pieces(statement.domain, s, parity)) {
    Statement piece = statement;
    piece.domain = domain;
    statements.push_back(renamed(piece, s, parity));
  }
  bool mirrors = pair_.copies_back() && !boundary_.empty();
  for (const BufferAccess &access : pair_.accesses)
    if (mirrors && access.reference.statement == s && access.reference.writes && access.is_outside)
      statements.push_back({statement.loops, statement.domain,
                            substituted(second_, at_cell(access.place)), statement.target,
                            statement.where});
  return statements;
}

std::vector<Statement> Alternation::set_up(Nest &nest) const {
  std::vector<Statement> sweeps;
  for (const Polyhedron &piece : boundary_)
    sweeps.push_back(sweep(nest, {outer_loops_, piece, second_, pair_.state, where_},
                           pair_.state->access.subscripts.size()));
  if (pair_.history) sweeps.push_back(over_box(nest, {{second_, pair_.history->cell}}).front());
  return sweeps;
}

// Runs `assignments` on each cell of the box, if there is a step at all.
std::vector<Statement> Alternation::over_box(Nest &nest, const Assignments &assignments) const {
  size_t dimensions = pair_.state->access.subscripts.size();
  Polyhedron cells = Polyhedron(pair_.box).add(pair_.last_step - pair_.first_step);
  const Statement model =
      sweep(nest, {outer_loops_, cells, pair_.state, pair_.state, where_}, dimensions);
  Affine::Substitution here = at_cell(model.target->access.subscripts);
  std::vector<Statement> statements;
  for (const auto &[target, value] : assignments)
    statements.push_back(
        {model.loops, model.domain, substituted(target, here), substituted(value, here), where_});
  return statements;
}

// One sweep serves an odd and an even number of steps, so that planning sees it whatever it
// guesses.
std::vector<Statement> Alternation::wind_up(Nest &nest) const {
  Expr parity = binary(Op::And, to_expr(pair_.last_step - pair_.first_step), index_constant(1));
  Expr is_odd = binary(Op::Equal, parity, index_constant(0));
  Expr latest = select(is_odd, second_, pair_.state), older = select(is_odd, pair_.state, second_);
  if (!pair_.copies_back() && pair_.is_temporary_live) {
    std::vector<Affine> subscripts;
    for (int loop : outer_loops_) subscripts.push_back(Affine::symbol(nest.loops[loop].counter));
    subscripts.insert(subscripts.end(), pair_.state->access.subscripts.begin(),
                      pair_.state->access.subscripts.end());
    Expr held = cell(older->type, {add_private(nest, "held", subscripts.size()), subscripts});
    return over_box(nest, {{held, older}, {pair_.state, latest}, {second_, held}});
  }
  Assignments assignments;
  if (pair_.history) assignments.emplace_back(pair_.history->cell, older);
  assignments.emplace_back(pair_.state, latest);
  if (pair_.is_temporary_live) assignments.emplace_back(pair_.temporary, pair_.state);
  return over_box(nest, assignments);
}

} // namespace looptile

#include "transform/lower/scope.h"

#include "analysis/poly/shadows.h"

#include <algorithm>

namespace looptile {
namespace {

// The open symbols in `form` with their coefficients, the smallest first.
std::vector<std::pair<std::string, int64_t>> open_terms(const Affine &form, const Names &open) {
  std::vector<std::pair<std::string, int64_t>> terms;
  for (const auto &term : form.terms())
    if (open.count(term.first)) terms.emplace_back(term);
  std::stable_sort(terms.begin(), terms.end(),
                   [](auto &a, auto &b) { return std::abs(a.second) < std::abs(b.second); });
  return terms;
}

} // namespace

Piece Piece::of(int number, const Statement &statement, const std::vector<std::string> &counters) {
  Piece piece{number, statement.target, statement.value, {}, statement.domain, {}, {}};
  for (const std::string &counter : counters) {
    piece.open.insert(counter);
    piece.counters[counter] = piece.axes[counter] = Affine::symbol(counter);
  }
  return piece;
}

void Piece::substitute(const Affine::Substitution &values) {
  domain = domain.substituted(values);
  for (Affine::Substitution *forms : {&counters, &axes})
    for (auto &form : *forms) form.second = form.second.substituted(values);
}

void Piece::fix(const std::string &axis, const Affine &value) {
  // Euclid's steps change the open symbols unimodularly until one has a unit coefficient.
  for (;;) {
    Affine equation = axes.at(axis) - value;
    auto terms = open_terms(equation, open);
    if (terms.empty()) {
      domain.add_equal(equation, 0);
      axes[axis] = value; // so that a loop can solve for its offset, once that is released
      return;
    }
    auto [name, factor] = terms.front();
    if (std::abs(factor) == 1) {
      open.erase(name);
      return substitute({{name, equation.without(name) * -factor}});
    }
    if (terms.size() == 1) throw Refusal{Cause::Plan, "the axis " + axis + " skips values"};
    Affine reduced =
        Affine::symbol(name) - Affine::symbol(terms[1].first, terms[1].second / factor);
    substitute({{name, reduced}});
  }
}

std::vector<Expr> Piece::cells() const {
  std::vector<Expr> all = Statement{{}, {}, target, value}.reads();
  all.insert(all.begin(), target);
  return all;
}

std::vector<Affine> Piece::subscripts(const Expr &cell) const {
  std::vector<Affine> forms = cell->access.subscripts;
  for (Affine &form : forms) form = form.substituted(counters);
  return forms;
}

Expr Strip::lane_numbers(int bits) const {
  std::vector<Expr> numbers(lanes);
  for (int lane = 0; lane < lanes; lane++) numbers[lane] = constant({Type::Signed, bits}, lane);
  return concat(numbers);
}

Expr Strip::filled_lanes(int bits) const {
  if (!is_partial()) return truth(true, lanes);
  return binary(Op::LessEqual, lane_numbers(bits),
                broadcast(convert({Type::Signed, bits}, to_expr(last)), lanes));
}

Element Element::moved(const Affine::Substitution &values) const {
  Element result = *this;
  for (Affine &subscript : result.access.subscripts) subscript = subscript.substituted(values);
  return result;
}

Element Element::lane(const Affine &index) const {
  Element result{access, type.with_lanes(1), std::vector<int64_t>(step.size())};
  for (size_t d = 0; d < step.size(); d++) result.access.subscripts[d] += index * step[d];
  return result;
}

bool operator<(const Element &a, const Element &b) {
  auto key = [](const Element &e) {
    return std::tie(e.access.array, e.access.subscripts, e.access.field, e.type.kind, e.type.bits,
                    e.type.lanes, e.step);
  };
  return key(a) < key(b);
}

const Strip *Scope::vector_strip() const {
  for (const Strip &strip : tile)
    if (strip.lanes > 1) return &strip;
  return nullptr;
}

Names Scope::tile_axes() const {
  Names names;
  for (const Strip &strip : tile) names.insert(strip.axis);
  return names;
}

Names Scope::offsets() const {
  Names names;
  for (const Strip &strip : tile) names.insert(strip.offset);
  return names;
}

bool Scope::is_uniform(const Polyhedron &condition) const {
  Names symbols = condition.symbols();
  return std::none_of(tile.begin(), tile.end(),
                      [&](const Strip &strip) { return symbols.count(strip.offset); });
}

std::vector<Affine::Substitution> Scope::copies() const {
  std::vector<Strip> order = tile;
  std::stable_partition(order.begin(), order.end(), [](auto &strip) { return strip.lanes == 1; });
  std::vector<Affine::Substitution> all(1);
  for (const Strip &strip : order) {
    std::vector<Affine::Substitution> longer;
    for (const Affine::Substitution &outer : all)
      for (int64_t copy = 0; copy < strip.copies; copy++) {
        longer.push_back(outer);
        longer.back()[strip.offset] = copy * strip.lanes;
      }
    all = std::move(longer);
  }
  return all;
}

Element Scope::element(const Piece &piece, const Expr &cell,
                       const Affine::Substitution &copy) const {
  const Strip *vector = vector_strip();
  Element result{{cell->access.array, piece.subscripts(cell), cell->access.field}, cell->type, {}};
  for (const Affine &subscript : result.access.subscripts) {
    result.step.push_back(vector ? subscript.coefficient(vector->offset) : 0);
    if (vector && result.step.back() != 0) result.type.lanes = vector->lanes;
  }
  return result.moved(copy);
}

Polyhedron Scope::for_whole_tile(const Polyhedron &condition) const {
  Polyhedron result;
  for (Affine constraint : condition.constraints()) {
    for (const Strip &strip : tile) {
      Affine worst = constraint.coefficient(strip.offset) < 0 ? strip.last : 0;
      constraint = constraint.substituted({{strip.offset, worst}});
    }
    result.add(constraint);
  }
  return result;
}

void Scope::set_ends(const std::string &axis, const Affine &low, const Affine &high) {
  ends[low_end(axis)] = low;
  ends[high_end(axis)] = high;
}

void Scope::release(const std::string &axis) {
  auto strip = std::find_if(tile.begin(), tile.end(), [&](auto &s) { return s.axis == axis; });
  if (strip == tile.end()) return;
  for (Piece &piece : pieces) {
    piece.open.insert(strip->offset);
    piece.domain &= strip->box();
  }
  known = quick_shadow(std::move(known), {strip->offset});
  tile.erase(strip);
}

void Scope::drop_empty_pieces() {
  auto is_empty = [&](const Piece &piece) { return (piece.domain & known).is_empty(); };
  pieces.erase(std::remove_if(pieces.begin(), pieces.end(), is_empty), pieces.end());
}

Piece Scope::twin(const Piece &piece, const Names &also) const {
  Piece result = piece;
  for (const Strip &strip : tile) result.domain &= strip.box();
  Affine::Substitution primed;
  for (const Names &names : {piece.open, offsets(), also})
    for (const std::string &name : names) primed[name] = Affine::symbol(name + "'");
  result.substitute(primed);
  return result;
}

} // namespace looptile

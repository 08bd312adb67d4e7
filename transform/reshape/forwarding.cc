#include "transform/reshape/forwarding.h"

#include "transform/reshape/support/edit.h"
#include "transform/reshape/support/invariants.h"
#include "transform/reshape/support/regions.h"

#include <algorithm>

namespace looptile {
namespace {

constexpr size_t most_cases = 27; // of one statement

bool is_plain(const Expr &value) {
  return value->op == Op::Cell && is_true(value[0]) && !is_gathered(value);
}

class Forwarder {
public:
  // `snapshots` has the latest copy of each array that this rewrite has made.
  Forwarder(Nest &nest, int first, std::map<int, int> &snapshots)
      : nest_(nest), first_(first), end_(first), snapshots_(snapshots) {}

  bool run() {
    if (!find_pieces()) return false;
    Nest before = nest_;
    assume_conforming();
    std::map<int, int> snapshots = snapshots_;
    const int source = statement(first_).value->access.array;
    if (find_readers() &&
        (!is_written(source, end_, last_of_loops(readers_.back())) || read_from_snapshot(source)) &&
        split_readers()) {
      nest_.statements.erase(nest_.statements.begin() + first_, nest_.statements.begin() + end_);
      return true;
    }
    nest_ = std::move(before);
    snapshots_ = std::move(snapshots);
    return false;
  }

private:
  Statement &statement(int number) const { return nest_.statements[number]; }
  int copy() const { return statement(first_).target->access.array; }

  bool is_written(int array, int first, int last) const {
    return std::any_of(nest_.statements.begin() + first, nest_.statements.begin() + last + 1,
                       [&](const Statement &each) { return each.target->access.array == array; });
  }

  // The last statement that shares an inner loop with this one.
  int last_of_loops(int number) const {
    int last = number;
    while (last + 1 < statement_count(nest_) &&
           shared_depth(statement(number), statement(last + 1)) > depth_)
      last++;
    return last;
  }

  // They have their inner loops to themselves, and write each cell once.
  bool find_pieces() {
    const Statement &first = statement(first_);
    auto is_piece = [&](const Statement &each) {
      return each.loops == first.loops && each.target == first.target && is_plain(each.value) &&
             each.value->access.array == first.value->access.array &&
             each.value->access.array != copy();
    };
    while (end_ < statement_count(nest_) && is_piece(statement(end_))) end_++;
    if (end_ - first_ < 2 || end_ == statement_count(nest_) || !is_plain(first.target))
      return false;
    depth_ = shared_depth(first, statement(end_));
    for (int a = first_; a < end_; a++)
      for (int b = first_; b < a; b++)
        if (!(statement(a).domain & statement(b).domain & nest_.context).is_empty()) return false;
    return depth_ < first.loops.size() &&
           (first_ == 0 || shared_depth(statement(first_ - 1), first) <= depth_);
  }

  // The operands of an array expression have one shape, though each has bounds of its own.
  void assume_conforming() {
    const std::vector<Reference> all = references_to(nest_, copy());
    auto read = std::find_if(all.begin(), all.end(),
                             [&](const Reference &each) { return each.statement >= end_; });
    if (read == all.end() || read->writes) return;
    const std::vector<Affine> &subscripts = read->cell->access.subscripts;
    for (size_t d = 0; d < subscripts.size(); d++) {
      std::optional<Affine> written;
      for (int piece = first_; piece < end_; piece++)
        if (std::optional<Affine> last =
                last_of(piece, statement(piece).target->access.subscripts[d]);
            last && (!written || (*last - *written).constant() > 0))
          written = last;
      if (std::optional<Affine> wanted = last_of(read->statement, subscripts[d]); wanted && written)
        assume_zero(*wanted - *written);
    }
  }

  // The greatest value of a subscript, over the parameters.
  std::optional<Affine> last_of(int number, const Affine &subscript) const {
    for (const Affine &bound : statement(number).domain.constraints())
      if (const Affine last = bound + subscript;
          !last.is_constant() &&
          std::all_of(last.terms().begin(), last.terms().end(),
                      [&](auto &term) { return nest_.parameters.count(term.first); }))
        return last;
    return std::nullopt;
  }

  void assume_zero(const Affine &gap) {
    auto solved = std::find_if(gap.terms().begin(), gap.terms().end(),
                               [](auto &term) { return term.second == 1; });
    if (solved == gap.terms().end() || gap.constant() != 0) return;
    require_on_entry(nest_, binary(Op::Equal, to_expr(gap), index_constant(0)),
                     "the arrays conform");
    const Affine::Substitution same{{solved->first, -gap.without(solved->first)}};
    for (Statement &each : nest_.statements) substitute(each, same);
    nest_.context = nest_.context.substituted(same);
  }

  // Nothing else sees the copy: it is Private, or its one reader overwrites it cell by cell.
  bool find_readers() {
    const std::vector<Reference> all = references_to(nest_, copy());
    const bool is_private =
        nest_.arrays[copy()].kind == Array::Private && !is_observable(nest_, copy());
    std::vector<Reference> overwriting;
    for (const Reference &reference : all) {
      const int s = reference.statement;
      if (s < first_ && is_private) return false;
      if (s < end_ || (!readers_.empty() && !overwriting.empty() && !is_case(s))) continue;
      if (shared_depth(statement(first_), statement(s)) != depth_ || !is_plain(reference.cell) ||
          reference.cell->type != statement(first_).target->type ||
          reference.cell->access.field != statement(first_).target->access.field)
        return false;
      if (reference.writes) overwriting.push_back(reference);
      if (readers_.empty() || readers_.back() != s) readers_.push_back(s);
    }
    return !readers_.empty() && (overwriting.empty() ? is_private : is_overwritten_by_readers());
  }

  bool is_case(int number) const {
    return number == readers_.back() ||
           (statement(number).loops == statement(readers_.back()).loops &&
            statement(number).target == statement(readers_.back()).target &&
            std::all_of(readers_.begin(), readers_.end(), [&](int reader) {
              return (statement(number).domain & statement(reader).domain & nest_.context)
                  .is_empty();
            }));
  }

  bool is_overwritten_by_readers() const {
    CellSet overwritten;
    for (int reader : readers_) {
      const Statement &use = statement(reader);
      const std::vector<Expr> reads = use.reads();
      auto is_elsewhere = [&](const Expr &read) {
        return read->access.array == copy() && read != use.target;
      };
      std::optional<Polyhedron> cells = cells_named(nest_, {reader, use.target, true}, depth_);
      if (use.target->access.array != copy() || use.loops != statement(readers_[0]).loops ||
          !cells || use.loops.size() != statement(first_).loops.size() || !writes_once(reader) ||
          std::any_of(reads.begin(), reads.end(), is_elsewhere))
        return false;
      overwritten.push_back(*cells);
    }
    for (const Reference &other : references_to(nest_, copy()))
      if (other.statement > readers_.back() && other.statement <= last_of_loops(readers_.back()))
        return false;
    for (int piece = first_; piece < end_; piece++)
      if (auto cells = cells_named(nest_, {piece, statement(piece).target, true}, depth_);
          !cells || !(*cells & nest_.context).is_covered_by(overwritten))
        return false;
    return true;
  }

  // The counters of the instance that writes these subscripts, in the same outer iteration.
  std::optional<Affine::Substitution> writer_of(int number,
                                                const std::vector<Affine> &subscripts) const {
    Affine::Substitution shared;
    const std::vector<std::string> counters = nest_.counters(statement(number));
    for (size_t level = 0; level < depth_; level++)
      shared[counters[level]] = Affine::symbol(counters[level]);
    return solve_for(nest_.counter_set(statement(number)),
                     statement(number).target->access.subscripts, subscripts, shared);
  }

  bool writes_once(int number) const {
    return writer_of(number, cell_coordinates(statement(number).target->access.subscripts.size()))
        .has_value();
  }

  bool read_from_snapshot(int source) {
    std::vector<Reference> reads;
    for (int piece = first_; piece < end_; piece++)
      reads.push_back({piece, statement(piece).value, false});
    std::optional<CellSet> cells = cells_touched(nest_, reads, depth_);
    if (cells) cells = coalesced(nest_, *cells);
    if (!cells || cells->size() != 1) return false;
    std::vector<Affine> outer;
    for (size_t level = 0; level < depth_; level++)
      outer.push_back(Affine::symbol(nest_.counters(statement(first_))[level]));
    auto in_snapshot = [&](const Expr &read) {
      Access access{snapshots_.at(source), outer};
      access.subscripts.insert(access.subscripts.end(), read->access.subscripts.begin(),
                               read->access.subscripts.end());
      return with_access(read, access);
    };
    if (!has_snapshot(source, cells->front())) {
      const Expr like = statement(first_).value;
      const size_t dimensions = like->access.subscripts.size();
      snapshots_[source] =
          add_private(nest_, nest_.arrays[source].name + "_old", depth_ + dimensions);
      const Expr own =
          with_access(like, {source, cell_coordinates(dimensions), like->access.field});
      Statement filling{statement(first_).loops, cells->front(), in_snapshot(own), own,
                        statement(first_).where};
      filling.loops.resize(depth_);
      filling = sweep(nest_, filling, dimensions);
      nest_.statements.insert(nest_.statements.begin() + first_++, filling);
      end_++;
      for (int &reader : readers_) reader++;
    }
    for (int piece = first_; piece < end_; piece++)
      statement(piece).value = in_snapshot(statement(piece).value);
    return true;
  }

  bool has_snapshot(int source, const Polyhedron &cells) const {
    if (!snapshots_.count(source)) return false;
    const int filling = references_to(nest_, snapshots_.at(source)).front().statement;
    const Expr &saved = statement(filling).value, &wanted = statement(first_).value;
    std::optional<Polyhedron> held = cells_named(nest_, {filling, saved, false}, depth_);
    return filling < first_ && shared_depth(statement(filling), statement(first_)) == depth_ &&
           statement(filling).target->access.subscripts.size() ==
               depth_ + saved->access.subscripts.size() &&
           saved->type == wanted->type && saved->access.field == wanted->access.field &&
           !is_written(source, filling, first_) && held && (cells & nest_.context).implies(*held);
  }

  bool split_readers() {
    for (auto reader = readers_.rbegin(); reader != readers_.rend(); ++reader) {
      std::vector<Statement> cases{statement(*reader)};
      for (const Expr &read : statement(*reader).reads())
        if (read->access.array == copy() && !split_by(read, cases)) return false;
      auto place = nest_.statements.erase(nest_.statements.begin() + *reader);
      nest_.statements.insert(place, cases.begin(), cases.end());
    }
    return true;
  }

  bool split_by(const Expr &read, std::vector<Statement> &cases) const {
    std::vector<Statement> finer;
    std::vector<std::pair<Polyhedron, Expr>> parts;
    std::vector<Polyhedron> covered;
    for (int piece = first_; piece < end_; piece++) {
      std::optional<Affine::Substitution> counters = writer_of(piece, read->access.subscripts);
      if (!counters) return false;
      const Instance writer = instance_at(nest_, piece, *counters);
      covered.push_back(writer.domain &
                        all_equal(writer.sees(statement(piece).target)->access.subscripts,
                                  read->access.subscripts));
      parts.emplace_back(covered.back(), writer.sees(statement(piece).value));
    }
    for (const Statement &whole : cases) {
      const Polyhedron known = whole.domain & nest_.context;
      auto holds_all = [&](const auto &part) { return known.implies(part.first); };
      const auto sole = std::find_if(parts.begin(), parts.end(), holds_all);
      if (sole == parts.end() && !known.is_covered_by(covered)) return false;
      for (auto part = parts.begin(); part != parts.end(); ++part) {
        if (sole != parts.end() ? part != sole : (known & part->first).is_empty()) continue;
        Statement &finer_case = finer.emplace_back(whole);
        if (part != sole) finer_case.domain = (whole.domain & part->first).given(nest_.context);
        rewrite_reads(finer_case,
                      [&](const Expr &old) { return old == read ? part->second : old; });
      }
    }
    cases = std::move(finer);
    return cases.size() * readers_.size() <= 2 * most_cases;
  }

  Nest &nest_;
  int first_, end_;  // the pieces
  size_t depth_ = 0; // of the loops that they share with their readers
  std::vector<int> readers_;
  std::map<int, int> &snapshots_;
};

} // namespace

bool forward_copies(Nest &nest) {
  bool changed = false;
  std::map<int, int> snapshots;
  for (int first = 0; first < statement_count(nest);)
    if (Forwarder(nest, first, snapshots).run())
      changed = true;
    else
      first++;
  return changed;
}

} // namespace looptile

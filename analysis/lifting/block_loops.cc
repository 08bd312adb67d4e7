// Loops that the author has blocked, with a size that is known only at run time.
#include "analysis/facts/dependences.h"
#include "analysis/lifting/draft.h"

#include <algorithm>

namespace looptile::lifting {
namespace {

// What the blocks of one loop have cut.
struct Axis {
  Location where;
  std::set<int> outer_loops;         // those around the loop over blocks
  std::map<int, Affine> coordinates; // of each statement in it
};

[[noreturn]] void refuse(const Location &where, const std::string &problem) {
  throw Refusal{Cause::Bound, "the loop steps by a variable, and " + problem,
                "step the counter by a constant", where};
}

class Unblocker {
public:
  Unblocker(Entry &entry, Nest &nest, const BlockLoop &blocks)
      : entry_(entry), nest_(nest), blocks_(blocks), name_(nest.loops[blocks.loop].counter),
        start_(Affine::symbol(name_)), axis_{nest.loops[blocks.loop].where, {}, {}} {}

  Axis run() {
    find_range();
    drop_private_subscripts();
    for (size_t number = 0; number < nest_.statements.size(); number++) {
      Statement &statement = nest_.statements[number];
      auto place = std::find(statement.loops.begin(), statement.loops.end(), blocks_.loop);
      if (place == statement.loops.end()) continue;
      axis_.outer_loops = {statement.loops.begin(), place};
      const ptrdiff_t depth = place - statement.loops.begin();
      std::vector<std::string> counters = nest_.counters(statement);
      counters.erase(counters.begin(), counters.begin() + depth + 1);
      axis_.coordinates[static_cast<int>(number)] = unblock(statement, counters);
      statement.loops.erase(statement.loops.begin() + depth);
    }
    return axis_;
  }

private:
  [[noreturn]] void refuse_shape() const {
    refuse(axis_.where, "its body is not just a loop over each block");
  }

  void find_range() {
    if (blocks_.pieces.size() != 1) refuse_shape();
    std::vector<Affine> lows;
    for (const Affine &bound : blocks_.pieces.front().constraints()) {
      int64_t factor = bound.coefficient(name_);
      if (std::abs(factor) > 1) refuse_shape();
      if (factor != 0) (factor > 0 ? lows : highs_).push_back(bound.without(name_) * -factor);
    }
    if (lows.size() != 1 || highs_.empty()) refuse_shape();
    low_ = lows.front();
    if (blocks_.type.bits == 64) return;
    // The step past the last block must not wrap.
    auto is_fixed = [&](const Affine &high) { return !has_counters(high); };
    auto high = std::find_if(highs_.begin(), highs_.end(), is_fixed);
    if (high != highs_.end())
      entry_.require(Affine((int64_t{1} << (blocks_.type.bits - 1)) - 1) - *high - blocks_.size,
                     name_ + " does not wrap");
    else if (blocks_.type.kind != Type::Signed || blocks_.type.bits < 32)
      refuse_shape();
  }

  bool has_counters(const Affine &form) const {
    return std::any_of(form.terms().begin(), form.terms().end(),
                       [&](const auto &term) { return entry_.is_counter(term.first); });
  }

  // A scalar of one iteration has every counter around it as a subscript.
  void drop_private_subscripts() {
    std::map<int, ptrdiff_t> places;
    auto shortened = [&](const Expr &node) {
      if (node->op != Op::Cell || nest_.array_of(node).kind != Array::Private) return node;
      Access access = node->access;
      auto place = std::find(access.subscripts.begin(), access.subscripts.end(), start_);
      if (place == access.subscripts.end()) return node;
      places[access.array] = place - access.subscripts.begin();
      access.subscripts.erase(place);
      return cell(node->type, access, node[0], node[1]);
    };
    for (Statement &statement : nest_.statements)
      if (std::count(statement.loops.begin(), statement.loops.end(), blocks_.loop))
        for (Expr *root : {&statement.target, &statement.value}) *root = rewrite(*root, shortened);
    for (const auto &[array, place] : places)
      nest_.arrays[array].dimensions.erase(nest_.arrays[array].dimensions.begin() + place);
    for (const Statement &statement : nest_.statements)
      for (const Expr &cell : statement.cells())
        if (cell->access.subscripts.size() != nest_.array_of(cell).dimensions.size())
          refuse_shape();
  }

  // Returns the statement's coordinate on the axis.
  Affine unblock(Statement &statement, const std::vector<std::string> &inner_counters) {
    for (const std::string &counter : inner_counters)
      // It starts at the block's start, or else at 0 in each block.
      for (int64_t restarts : {0, 1}) {
        Statement moved = statement;
        Affine::Substitution running_on{{counter, Affine::symbol(counter) - start_ * restarts}};
        moved.domain = moved.domain.substituted(running_on);
        for (Expr *root : {&moved.target, &moved.value}) *root = substituted(*root, running_on);
        if (std::optional<Affine> coordinate = coordinate_along(moved.domain, counter);
            coordinate && !uses_start(moved) && cover_axis(moved.domain, *coordinate)) {
          statement = std::move(moved);
          return *coordinate;
        }
      }
    refuse_shape();
  }

  bool uses_start(const Statement &statement) const {
    Names used;
    for (const Expr &root : {statement.target, statement.value}) collect_symbols(root, used);
    return used.count(name_) != 0;
  }

  std::optional<Affine> coordinate_along(const Polyhedron &domain,
                                         const std::string &counter) const {
    for (const Affine &bound : domain.constraints())
      if (bound.linear_part() == Affine::symbol(counter) - start_) return bound + start_;
    return std::nullopt;
  }

  // Where the domain is just the blocks of a range of `coordinate`, it becomes that range.
  bool cover_axis(Polyhedron &domain, const Affine &coordinate) {
    Polyhedron rest, blocks;
    for (const Affine &bound : domain.constraints())
      if (!bound.mentions(name_)) rest.add(bound);
    blocks.add_between(start_, coordinate, start_ + blocks_.size - 1).add(start_ - low_);
    for (const Affine &high : highs_) blocks.add(high - start_);
    if (!(domain & entry_.known()).implies(blocks) ||
        !(rest & blocks & entry_.known()).implies(domain))
      return false;
    rest.add(coordinate - low_);
    for (const Affine &high : highs_) {
      if ((rest & entry_.known()).implies(high - coordinate)) continue;
      if (blocks_.ends_on_start && highs_.size() == 1) {
        end_with(high + blocks_.size - 1, coordinate, rest);
        continue;
      }
      // Without a `min`, the last block must end with the range.
      Affine length = high - low_ + 1;
      if (has_counters(length) || highs_.size() > 1) return false;
      Expr beyond = binary(Op::Rem, to_expr(length), to_expr(blocks_.size));
      entry_.require(binary(Op::Equal, beyond, index_constant(0)),
                     length.str() + " is a multiple of " + blocks_.size.str());
      rest.add(high - coordinate);
    }
    domain = rest;
    return true;
  }

  // Blocks that a `min` cuts short mostly reach as far as it lets them.
  void end_with(const Affine &last, const Affine &coordinate, Polyhedron &range) {
    for (const Affine &bound : range.constraints())
      if (const Affine cut = bound + coordinate; !has_counters(cut) && !has_counters(last))
        return entry_.require(last - cut, "the blocks cover the range");
    range.add(last - coordinate);
  }

  Entry &entry_;
  Nest &nest_;
  const BlockLoop &blocks_;
  std::string name_;
  Affine start_, low_;
  std::vector<Affine> highs_;
  Axis axis_;
};

// Blocks run in the order of the axis, whatever loops lie between.
bool is_kept_by_blocks(const Nest &nest, const Dependence &dependence, const Axis &axis) {
  const Statement &sink = nest.statements[dependence.sink];
  if (dependence.reorderable || !axis.coordinates.count(dependence.source) ||
      !axis.coordinates.count(dependence.sink) ||
      (dependence.level < shared_depth(nest.statements[dependence.source], sink) &&
       axis.outer_loops.count(sink.loops[dependence.level])))
    return true;
  return dependence.pairs.implies(
      axis.coordinates.at(dependence.sink).substituted(as_sink(nest, sink)) -
      axis.coordinates.at(dependence.source));
}

} // namespace

void remove_block_loops(Attempt &attempt, Draft &draft) {
  if (draft.block_loops.empty()) return;
  Nest &nest = draft.nest;
  std::vector<Axis> axes;
  for (auto blocks = draft.block_loops.rbegin(); blocks != draft.block_loops.rend(); ++blocks)
    axes.push_back(Unblocker(attempt.entry, nest, *blocks).run());
  nest.context = attempt.entry.known();
  for (const Dependence &dependence : find_dependences(nest))
    for (const Axis &axis : axes)
      if (!is_kept_by_blocks(nest, dependence, axis))
        refuse(axis.where, "the size of its blocks may change the results");
}

} // namespace looptile::lifting

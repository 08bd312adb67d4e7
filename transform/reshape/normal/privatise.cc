#include "transform/reshape/normal/rewrites.h"
#include "transform/reshape/support/edit.h"
#include "transform/reshape/support/regions.h"

#include <algorithm>

namespace looptile {
namespace {

constexpr size_t most_copy_outs = 3;

bool is_uniform(const std::vector<Reference> &references) {
  return std::all_of(references.begin(), references.end(), [&](const Reference &reference) {
    const Expr &first = references.front().cell;
    return !is_gathered(reference.cell) && reference.cell->type == first->type &&
           reference.cell->access.field == first->access.field;
  });
}

template <typename Test>
std::vector<Reference> those(std::vector<Reference> references, Test test) {
  references.erase(std::remove_if(references.begin(), references.end(), std::not_fn(test)),
                   references.end());
  return references;
}

std::vector<Reference> references_in(const Nest &nest, int array, const LoopBody &body) {
  return those(references_to(nest, array), [&](auto &any) { return body.holds(any.statement); });
}

bool is_subscripted_by(const std::vector<Reference> &references, const std::string &counter) {
  return std::any_of(references.begin(), references.end(), [&](const Reference &reference) {
    const std::vector<Affine> &subscripts = reference.cell->access.subscripts;
    return std::any_of(subscripts.begin(), subscripts.end(),
                       [&](const Affine &subscript) { return subscript.mentions(counter); });
  });
}

// Whether an iteration of the loop may read what an earlier one left in the array.
bool carries_values(const Nest &nest, int array, const LoopBody &body) {
  std::vector<Reference> references = references_in(nest, array, body);
  for (const Reference &write : references)
    for (const Reference &read : references) {
      if (!write.writes || read.writes) continue;
      Instance writer = any_instance(nest, write.statement);
      Instance reader = any_instance(nest, read.statement, "'");
      auto same = meeting(write.cell, reader.sees(read.cell));
      if (same && !(nest.context & writer.domain & reader.domain & *same &
                    orderings(nest, writer, reader)[body.level])
                       .is_empty())
        return !is_written_before_read(nest, references, body.level + 1);
    }
  return false;
}

// Whether the iterations fill the array from different data, and without waiting for each other.
bool fills_independently(const Nest &nest, int array, const LoopBody &body) {
  std::vector<int> sources{array};
  bool varies = false;
  for (size_t next = 0; next < sources.size(); next++) {
    int source = sources[next];
    if (next > 0 && carries_values(nest, source, body)) return false;
    for (int s = body.first; s < body.end; s++) {
      const Statement &statement = nest.statements[s];
      if (statement.target->access.array != source) continue;
      for (const Expr &read : statement.reads()) {
        varies = varies || (nest.array_of(read).kind == Array::Memory &&
                            mentions(read, nest.loops[body.loop].counter));
        if (std::find(sources.begin(), sources.end(), read->access.array) == sources.end())
          sources.push_back(read->access.array);
      }
    }
  }
  return varies;
}

// Gives each iteration of one loop, and of those around it, its own copy of an array.
class Privatiser {
public:
  Privatiser(Nest &nest, int array, const LoopBody &body)
      : nest_(nest), array_(array), body_(body), inside_(references_in(nest, array, body)),
        writes_(those(inside_, [](auto &any) { return any.writes; })),
        loops_(nest.statements[body.first].loops), is_needed_later_(is_observable(nest, array)) {
    loops_.resize(body.level + 1);
  }

  bool run() {
    if (writes_.empty() || writes_.size() == inside_.size() || !is_uniform(inside_)) return false;
    for (const Reference &other : references_to(nest_, array_)) {
      if (body_.holds(other.statement)) continue;
      is_needed_later_ = is_needed_later_ || !other.writes;
      first_level_ = std::max(first_level_, shared_depth(nest_.statements[other.statement],
                                                         nest_.statements[body_.first]));
    }
    if (!is_worthwhile() || !is_written_before_read(nest_, inside_, loops_.size())) return false;
    std::optional<CellSet> copied = is_needed_later_ ? last_writes() : CellSet();
    if (!copied || copied->size() > most_copy_outs) return false;
    apply(*copied);
    return true;
  }

private:
  const std::string &counter(size_t level) const { return nest_.loops[loops_[level]].counter; }

  bool is_worthwhile() const {
    bool is_scalar = std::all_of(inside_.begin(), inside_.end(), [&](const Reference &reference) {
      std::vector<std::string> counters = nest_.counters(nest_.statements[reference.statement]);
      return std::none_of(counters.begin(), counters.end(),
                          [&](auto &name) { return is_subscripted_by({reference}, name); });
    });
    for (const LoopBody &outer : loop_bodies(nest_))
      if (outer.holds(body_.first) && first_level_ <= outer.level && outer.level <= body_.level &&
          !is_subscripted_by(writes_, counter(outer.level)) &&
          (is_scalar || fills_independently(nest_, array_, outer)))
        return true;
    return false;
  }

  // The iterations and cells that no later iteration writes again before anything else can look.
  std::optional<CellSet> last_writes() const {
    std::optional<CellSet> written = cells_touched(nest_, writes_, loops_.size());
    if (!written) return std::nullopt;
    CellSet last = *written;
    // Any step of a loop that may end early can be the last.
    for (size_t level = std::max<size_t>(first_level_, nest_.early_exit ? 1 : 0);
         level < loops_.size(); level++) {
      Affine::Substitution later;
      Names primed;
      for (size_t inner = level; inner < loops_.size(); inner++) {
        later[counter(inner)] = Affine::symbol(counter(inner) + "'");
        primed.insert(counter(inner) + "'");
      }
      Affine is_later = later[counter(level)] - Affine::symbol(counter(level)) - 1;
      for (const Polyhedron &piece : *written) {
        auto overwritten = piece.substituted(later).add(is_later).projection(primed);
        if (!overwritten) return std::nullopt;
        last = without(nest_, last, *overwritten);
      }
    }
    return last;
  }

  void apply(const CellSet &copied) {
    std::vector<Affine> iteration;
    for (size_t level = 0; level < loops_.size(); level++)
      if (!is_subscripted_by(writes_, counter(level)))
        iteration.push_back(Affine::symbol(counter(level)));
    const Expr &model = writes_.front().cell;
    size_t dimensions = model->access.subscripts.size();
    int own = add_private(nest_, nest_.arrays[array_].name + "_own", iteration.size() + dimensions);
    auto privatised = [&](const Expr &old) {
      if (old->access.array != array_) return old;
      Access access{own, iteration};
      for (const Affine &subscript : old->access.subscripts) access.subscripts.push_back(subscript);
      return with_access(old, access);
    };
    for (int s = body_.first; s < body_.end; s++) rewrite_cells(nest_.statements[s], privatised);
    Expr shared = cell(model->type, {array_, cell_coordinates(dimensions), model->access.field});
    Location where = nest_.statements[writes_.front().statement].where;
    for (const Polyhedron &piece : copied) {
      Statement copy = sweep(nest_, {loops_, piece, shared, privatised(shared), where}, dimensions);
      nest_.statements.insert(nest_.statements.begin() + body_.end, copy);
    }
  }

  Nest &nest_;
  int array_;
  LoopBody body_;
  std::vector<Reference> inside_, writes_;
  std::vector<int> loops_;
  bool is_needed_later_;
  size_t first_level_ = 0; // of the outermost loop that holds no other use of the array
};

bool privatise_in(Nest &nest, const LoopBody &body) {
  std::set<int> written;
  for (int s = body.first; s < body.end; s++)
    written.insert(nest.statements[s].target->access.array);
  bool changed = false;
  for (int array : written) {
    LoopBody grown = body;
    grown.end = body.first;
    while (grown.end < statement_count(nest) &&
           shared_depth(nest.statements[body.first], nest.statements[grown.end]) > body.level)
      grown.end++;
    changed = Privatiser(nest, array, grown).run() || changed;
  }
  return changed;
}

bool make_private(Nest &nest, int array) {
  if (nest.arrays[array].kind == Array::Private || is_observable(nest, array) ||
      !nest.is_written(array))
    return false;
  std::vector<Reference> references = references_to(nest, array);
  if (!is_uniform(references) || !is_written_before_read(nest, references, 0)) return false;
  Array &old = nest.arrays[array];
  old = {Array::Private, old.name, {}, std::vector<Dimension>(old.dimensions.size())};
  for (Statement &statement : nest.statements)
    rewrite_cells(statement, [&](const Expr &any) {
      return any->access.array == array ? with_access(any, {array, any->access.subscripts}) : any;
    });
  return true;
}

} // namespace

bool privatise(Nest &nest) {
  bool changed = false;
  for (int array = 0; array < array_count(nest); array++)
    changed = make_private(nest, array) || changed;
  return rewrite_loops(nest, privatise_in) || changed;
}

} // namespace looptile

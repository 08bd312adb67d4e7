#include "analysis/facts/dependences.h"

#include "analysis/facts/reduction.h"
#include "analysis/poly/budget.h"

#include <algorithm>

namespace looptile {
namespace {

struct Reference {
  Expr cell;
  bool writes;
};

// Gathered reads of one array all have the same dependences.
bool are_alike(const Expr &a, const Expr &b) {
  return a->access.array == b->access.array && is_gathered(a) && is_gathered(b);
}

bool same_element(const Expr &a, const Expr &b) {
  return a->access == b->access && a->type == b->type && a[1] == b[1];
}

std::vector<Reference> references_of(const Statement &statement) {
  std::vector<Reference> references{{statement.target, true}};
  for (const Expr &read : statement.reads())
    if (std::none_of(references.begin() + 1, references.end(), [&](const Reference &known) {
          return same_element(known.cell, read) || are_alike(known.cell, read);
        }))
      references.push_back({read, false});
  return references;
}

class DependenceFinder {
public:
  DependenceFinder(const Nest &nest, std::optional<size_t> level) : nest_(nest), level_(level) {}

  std::vector<Dependence> find(const std::set<int> &statements) {
    const Phase phase(Phase::Dependences);
    std::map<int, std::vector<Reference>> references;
    for (int number : statements) references[number] = references_of(nest_.statements[number]);
    for (const auto &[source, sources] : references)
      for (const auto &[sink, sinks] : references)
        for (const Reference &first : sources)
          for (const Reference &second : sinks)
            if ((first.writes || second.writes) && may_meet(first.cell, second.cell))
              add_levels(source, first, sink, second);
    return std::move(found_);
  }

private:
  static bool may_meet(const Expr &a, const Expr &b) {
    return a->access.array == b->access.array &&
           (is_gathered(a) || is_gathered(b) || fields_overlap(a, b));
  }

  void add_levels(int source, const Reference &first, int sink, const Reference &second) {
    const Statement &from = nest_.statements[source], &to = nest_.statements[sink];
    WorkBudget::spend(from.domain.constraints().size() + to.domain.constraints().size());
    Affine::Substitution renamed = as_sink(nest_, to);
    Polyhedron pairs = nest_.context & from.domain & to.domain.substituted(renamed);
    if (!is_gathered(first.cell) && !is_gathered(second.cell))
      for (size_t d = 0; d < first.cell->access.subscripts.size(); d++)
        pairs.add_equal(first.cell->access.subscripts[d],
                        second.cell->access.subscripts[d].substituted(renamed));

    auto kind = !first.writes   ? Dependence::Anti
                : second.writes ? Dependence::Output
                                : Dependence::Flow;
    bool reorderable = source == sink && !is_gathered(from.target) &&
                       same_element(first.cell, from.target) &&
                       same_element(second.cell, from.target) && reorderable_reduction(nest_, from);
    auto add = [&](size_t level, Polyhedron ordered) {
      if (!is_empty(ordered))
        found_.push_back(
            {kind, source, sink, first.cell, second.cell, level, std::move(ordered), reorderable});
    };
    size_t depth = shared_depth(from, to);
    for (size_t level = 0; level < depth; level++) {
      const std::string &counter = nest_.loops[from.loops[level]].counter;
      Affine distance = Affine::symbol(sink_name(counter)) - Affine::symbol(counter);
      // The subscripts often say outright that the distance is 0.
      const std::vector<Affine> &known = pairs.constraints();
      if (level_.value_or(level) == level && !std::count(known.begin(), known.end(), -distance))
        add(level, Polyhedron(pairs).add(distance - 1));
      pairs.add_equal(distance, 0);
    }
    if (source < sink && !level_) add(depth, pairs);
  }

  // The flow, anti and output dependences of an update ask the same question.
  bool is_empty(const Polyhedron &pairs) {
    auto [answer, is_new] = emptiness_.try_emplace(pairs.constraints());
    if (is_new) answer->second = pairs.is_empty();
    return answer->second;
  }

  const Nest &nest_;
  std::optional<size_t> level_; // the only one wanted
  std::map<std::vector<Affine>, bool> emptiness_;
  std::vector<Dependence> found_;
};

} // namespace

std::vector<Dependence> find_dependences(const Nest &nest) {
  std::set<int> all;
  while (all.size() < nest.statements.size()) all.insert(static_cast<int>(all.size()));
  return DependenceFinder(nest, std::nullopt).find(all);
}

std::vector<Dependence> carried_dependences(const Nest &nest, const std::set<int> &statements,
                                            size_t level) {
  return DependenceFinder(nest, level).find(statements);
}

Affine::Substitution as_sink(const Nest &nest, const Statement &statement) {
  Affine::Substitution renamed;
  for (const std::string &counter : nest.counters(statement))
    renamed[counter] = Affine::symbol(sink_name(counter));
  return renamed;
}

bool fields_overlap(const Expr &a, const Expr &b) {
  return a->access.field < b->access.field + b->type.bytes() &&
         b->access.field < a->access.field + a->type.bytes();
}

} // namespace looptile

#include "transform/reshape/normal/rewrites.h"
#include "transform/reshape/support/edit.h"
#include "transform/reshape/support/regions.h"

#include <algorithm>

namespace looptile {
namespace {

// Whether, where two instances agree on `a` and `b`, they agree on the counter too.
bool determines(const Nest &nest, const std::string &counter, int first,
                const std::vector<Affine> &a, int second, std::vector<Affine> b) {
  Instance other = any_instance(nest, second, "'");
  for (Affine &form : b) form = form.substituted(other.counters);
  return (nest.context & nest.statements[first].domain & other.domain & all_equal(a, b))
      .implies(all_equal({Affine::symbol(counter)}, {other.counters.at(counter)}));
}

class LoopDropper {
public:
  LoopDropper(const Nest &nest, const LoopBody &body)
      : original_(nest), nest_(nest), body_(body), counter_(nest.loops[body.loop].counter) {
    for (int s = 0; s < statement_count(nest); s++) images_.push_back(any_instance(nest, s));
  }

  std::optional<Nest> run() {
    count_from_the_origin();
    for (int array = 0; array < array_count(nest_); array++)
      if (nest_.arrays[array].kind == Array::Private) drop_subscript(array);
    for (int s = body_.first; s < body_.end; s++)
      if (!is_determined(s)) return std::nullopt;
    for (int s = body_.first; s < body_.end; s++) {
      if (!nest_.statements[s].domain.projection({counter_}))
        name_quotients(nest_, {body_.loop, body_.level, s, s + 1});
      Statement &statement = nest_.statements[s];
      auto domain = statement.domain.projection({counter_});
      if (!domain) return std::nullopt;
      statement.domain = domain->given({});
      statement.loops.erase(statement.loops.begin() + static_cast<int>(body_.level));
    }
    if (!keeps_dependences(original_, nest_, images_)) return std::nullopt;
    return std::move(nest_);
  }

private:
  // Turns a counter that restarts in each block, as in a[32*ii+i], into one that runs on.
  void count_from_the_origin() {
    for (const LoopBody &inner : loop_bodies(nest_)) {
      if (!body_.holds(inner.first) || inner.level <= body_.level) continue;
      std::optional<int64_t> block = block_size(inner);
      if (!block) continue;
      const std::string &name = nest_.loops[inner.loop].counter;
      Affine start = Affine::symbol(counter_, *block);
      for (int s = inner.first; s < inner.end; s++) {
        substitute(nest_.statements[s], {{name, Affine::symbol(name) - start}});
        images_[s].counters[name] += start;
      }
    }
  }

  std::optional<int64_t> block_size(const LoopBody &inner) const {
    const std::string &name = nest_.loops[inner.loop].counter;
    for (int s = inner.first; s < inner.end; s++) {
      const Statement &statement = nest_.statements[s];
      for (const Expr &cell : statement.cells())
        for (const Affine &subscript : cell->access.subscripts) {
          int64_t outer = subscript.coefficient(counter_), own = subscript.coefficient(name);
          if (outer == 0 || own == 0 || outer % own != 0) continue;
          auto low = statement.domain.minimum(Affine::symbol(name));
          auto high = statement.domain.maximum(Affine::symbol(name));
          if (low && high && *high - *low + 1 == std::abs(outer / own)) return outer / own;
        }
    }
    return std::nullopt;
  }

  // A scalar of one iteration has the counter as a subscript, which its other subscripts may make
  // needless.
  void drop_subscript(int array) {
    std::vector<Reference> references = references_to(nest_, array);
    if (references.empty()) return;
    const std::vector<Affine> model = references.front().cell->access.subscripts;
    auto place = std::find(model.begin(), model.end(), Affine::symbol(counter_)) - model.begin();
    if (place == static_cast<int>(model.size())) return;
    auto shortened = [&](const Expr &cell) {
      std::vector<Affine> subscripts = cell->access.subscripts;
      for (size_t d = 0; d < model.size(); d++)
        subscripts[d] += Affine::symbol(counter_, -model[d].coefficient(counter_));
      subscripts.erase(subscripts.begin() + place);
      return subscripts;
    };
    for (const Reference &a : references)
      if (!body_.holds(a.statement) || a.cell->access.subscripts[place] != model[place]) return;
    for (const Reference &a : references)
      for (const Reference &b : references)
        if (a.writes && !determines(nest_, counter_, a.statement, shortened(a.cell), b.statement,
                                    shortened(b.cell)))
          return;
    for (int s = body_.first; s < body_.end; s++)
      rewrite_cells(nest_.statements[s], [&](const Expr &old) {
        if (old->access.array != array) return old;
        return with_access(old, {array, shortened(old), old->access.field});
      });
    nest_.arrays[array].dimensions.pop_back();
  }

  bool is_determined(int s) {
    Statement &statement = nest_.statements[s];
    if (auto value = fixed_value(statement.domain, counter_)) {
      substitute(statement, {{counter_, *value}});
      return true;
    }
    if (mentions(statement.target, counter_) || mentions(statement.value, counter_)) return false;
    std::vector<Affine> others;
    for (const std::string &name : nest_.counters(statement))
      if (name != counter_) others.push_back(Affine::symbol(name));
    return determines(nest_, counter_, s, others, s, others);
  }

  const Nest &original_;
  Nest nest_;
  LoopBody body_;
  std::string counter_;
  std::vector<Instance> images_;
};

// A quick test that rules out nearly every loop.
bool may_be_needless(const Nest &nest, const LoopBody &body, const Statement &statement) {
  const std::string &counter = nest.loops[body.loop].counter;
  if (fixed_value(statement.domain, counter)) return true;
  std::vector<Affine> forms = statement.domain.constraints();
  for (const Expr &read : statement.reads())
    forms.insert(forms.end(), read->access.subscripts.begin(), read->access.subscripts.end());
  const std::vector<Affine> &written = statement.target->access.subscripts;
  forms.insert(forms.end(), written.begin(), written.end());
  return std::any_of(forms.begin(), forms.end(),
                     [&](const Affine &form) { return std::abs(form.coefficient(counter)) > 1; });
}

bool drop_loop(Nest &nest, const LoopBody &body) {
  if (nest.early_exit && body.level == 0) return false;
  for (int s = body.first; s < body.end; s++)
    if (!may_be_needless(nest, body, nest.statements[s])) return false;
  std::optional<Nest> dropped = LoopDropper(nest, body).run();
  // Later stages need at least one loop.
  if (!dropped || loop_bodies(*dropped).empty()) return false;
  nest = std::move(*dropped);
  return true;
}

} // namespace

bool unblock(Nest &nest) { return rewrite_loops(nest, drop_loop); }

} // namespace looptile

#include "transform/schedule/nest_variant.h"

#include "transform/code/ranges.h"

#include <algorithm>

namespace looptile {

NestVariant::NestVariant(Nest nest, std::vector<std::string> reshapes, const Request &request,
                         const Sizes &sizes)
    : nest_(std::move(nest)), reshapes_(std::move(reshapes)), request_(request),
      shapes_(shapes_of(nest_, request.machine)) {
  add_search(sizes);
}

const std::vector<Dependence> &NestVariant::dependences() const {
  if (!dependences_) dependences_ = find_dependences(nest_);
  return *dependences_;
}

bool NestVariant::has_arms() const {
  return std::any_of(shapes_.begin(), shapes_.end(), [](const StatementShape &shape) {
    const Arithmetic &cheapest = shape.cheapest_path, &dearest = shape.dearest_path;
    return shape.is_masked || cheapest.operations() + cheapest.divisions + cheapest.calls <
                                  dearest.operations() + dearest.divisions + dearest.calls;
  });
}

NestVariant::Search &NestVariant::add_search(const Sizes &sizes) {
  // Enough to see a corner that has a hundredth of the instances.
  constexpr int samples = 1024;
  auto model = std::make_unique<Model>(shapes_, completed(sizes, nest_), samples);
  Space space{nest_, request_, model->root().instances(),
              users_footprint(model->root(), request_.machine)};
  searches_.push_back({std::move(model), space});
  return searches_.back();
}

PartialSchedule NestVariant::start(Search &search) const {
  search.space.counts = {};
  PartialSchedule whole{&search.space, Ordering(nest_, dependences()), search.model->root()};
  whole.site = whole.site.only(whole.statements());
  return whole;
}

const Site &NestVariant::site_at(const Sizes &sizes) const {
  constexpr int samples = 64;
  auto known = coarse_models_.find(sizes);
  if (known == coarse_models_.end())
    known = coarse_models_.try_emplace(sizes, shapes_, completed(sizes, nest_), samples).first;
  return known->second.root();
}

Features NestVariant::features_at(const Step &root, const Sizes &sizes) const {
  return features_of_arm(nest_, root, site_at(sizes), request_.machine);
}

Names conditional_parameters(const Nest &nest) {
  Names conditional;
  for (const EntryStep &step : nest.entry)
    if (step.name != nest.steps_ahead)
      visit(step.value, [&](const Expr &node) {
        if ((node->op == Op::Load && !is_true(node[1])) ||
            (node->op == Op::Symbol && conditional.count(node->name)))
          conditional.insert(step.name);
      });
  conditional.erase("");
  return conditional;
}

Nest assuming_work(Nest nest) {
  const Names conditional = conditional_parameters(nest);
  std::vector<const Statement *> deepest_first;
  for (const Statement &statement : nest.statements) deepest_first.push_back(&statement);
  std::stable_sort(deepest_first.begin(), deepest_first.end(),
                   [](auto *a, auto *b) { return a->loops.size() > b->loops.size(); });
  SizeFamily family(nest);
  Affine::Substitution typical;
  for (const auto &[name, size] : family.at(1000)) typical[name] = size;
  for (const Statement *statement : deepest_first) {
    Polyhedron runs = statement->domain.shadow(nest.counter_set(*statement)).given(nest.context);
    for (const Affine &constraint : runs.constraints()) {
      // Only that a loop is not empty: a statement may also be there for odd or small sizes alone.
      bool is_count =
          std::all_of(constraint.terms().begin(), constraint.terms().end(), [&](auto &term) {
            return !conditional.count(term.first) &&
                   (term.second < 0 || family.counts().count(term.first));
          });
      constexpr int64_t smallest_size = 4;
      if (!is_count || constraint.constant() < -smallest_size ||
          constraint.substituted(typical).constant() < 2 ||
          (nest.early_exit && constraint.mentions(nest.early_exit->steps)) ||
          Polyhedron(nest.context).add(constraint).is_empty())
        continue;
      nest.context.add(constraint);
      nest.entry.push_back({{}, is_nonnegative(constraint), "no loop is empty"});
    }
  }
  return nest;
}

} // namespace looptile

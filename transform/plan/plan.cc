#include "transform/plan/plan.h"

#include <algorithm>

namespace looptile {
namespace {

// `k<i.lo`, `n>=8`: no side has a negative term.
std::string print_constraint(const Affine &constraint) {
  Affine smaller;
  for (const auto &[name, factor] : constraint.terms())
    if (factor < 0) smaller += Affine::symbol(name, -factor);
  Affine larger = constraint + smaller;
  if (smaller.is_constant())
    return larger.linear_part().str() + ">=" + std::to_string(-larger.constant());
  if (larger.constant() == -1) return smaller.str() + "<" + larger.linear_part().str();
  return smaller.str() + "<=" + larger.str();
}

std::string print_condition(const Polyhedron &condition) {
  std::string text;
  for (const Affine &constraint : condition.constraints())
    text += (text.empty() ? "" : "&") + print_constraint(constraint);
  return "(" + text + ")";
}

std::string print_children(const Step &step) {
  std::string text;
  for (const Step &child : step.children) text += (text.empty() ? "" : ";") + print_step(child);
  return "[" + text + "]";
}

bool covers(const Step &define, int statement) {
  return define.statement == Step::every_statement || define.statement == statement;
}

// Whether a step from here down goes by the statement's present coordinate on the axis.
bool uses_axis(const Step &step, int statement, const std::string &axis) {
  if (!statements_of(step).count(statement) ||
      (step.kind == Step::Define && step.axis == axis && covers(step, statement)))
    return false;
  if ((step.kind != Step::Define && step.axis == axis) || step.condition.symbols().count(axis))
    return true;
  return std::any_of(step.children.begin(), step.children.end(),
                     [&](const Step &child) { return uses_axis(child, statement, axis); });
}

using Coordinates = std::map<std::pair<int, std::string>, Affine>;

Step without_idle_defines(Step step, Coordinates defined) {
  if (step.kind == Step::Define) {
    bool matters = false;
    for (int statement : statements_of(step)) {
      auto known = defined.find({statement, step.axis});
      Affine present = known == defined.end() ? Affine::symbol(step.axis) : known->second;
      matters |= covers(step, statement) && present != step.value &&
                 uses_axis(step.child(), statement, step.axis);
    }
    if (!matters) return without_idle_defines(std::move(step.children.front()), std::move(defined));
    for (int statement : statements_of(step))
      if (covers(step, statement)) defined[{statement, step.axis}] = step.value;
  }
  for (Step &child : step.children) child = without_idle_defines(std::move(child), defined);
  return step;
}

} // namespace

std::string print_token(const Step &step) {
  std::string statement = "S" + std::to_string(step.statement), size = std::to_string(step.size);
  switch (step.kind) {
  case Step::Loop: return step.axis;
  case Step::Tile: return step.axis + "/" + size;
  case Step::Register:
    return step.axis + "*" + size + (step.lanes > 1 ? "v" + std::to_string(step.lanes) : "") +
           (step.is_lean ? "e" : "");
  case Step::Define:
    return (step.statement == Step::every_statement ? "" : statement + ".") + step.axis + "=" +
           step.value.str();
  case Step::Pack: return "+" + step.reference + (step.axis.empty() ? "" : "/" + step.axis);
  case Step::Split: return "if" + print_condition(step.condition) + print_children(step);
  case Step::Sequence: return print_children(step);
  case Step::Run: return statement;
  }
  return {};
}

Step Step::pack(const std::string &reference, const std::string &panel_axis) {
  Step step{Pack, panel_axis};
  step.reference = reference;
  return step;
}

Step Step::split(const Polyhedron &condition, Step first, Step second) {
  Step step{Split};
  step.condition = condition;
  step.children.push_back(std::move(first));
  step.children.push_back(std::move(second));
  return step;
}

Step Step::sequence(std::vector<Step> children) {
  if (children.size() == 1) return std::move(children.front());
  Step step;
  step.children = std::move(children);
  return step;
}

Names Arm::tested_symbols() const {
  Names names = condition.symbols();
  for (const Polyhedron &alternative : alternatives) names.merge(alternative.symbols());
  return names;
}

Step nested(std::vector<Step> outer, Step inner) {
  for (auto step = outer.rbegin(); step != outer.rend(); ++step) {
    step->children.clear();
    step->children.push_back(std::move(inner));
    inner = std::move(*step);
  }
  return inner;
}

void visit(const Step &root, const std::function<void(const Step &)> &visitor) {
  visitor(root);
  for (const Step &child : root.children) visit(child, visitor);
}

bool has_step(const Step &root, Step::Kind kind) {
  auto has = [&](const Step &child) { return has_step(child, kind); };
  return root.kind == kind || std::any_of(root.children.begin(), root.children.end(), has);
}

bool has_loops(const Step &root) {
  return root.iterates() || std::any_of(root.children.begin(), root.children.end(), has_loops);
}

std::set<int> statements_of(const Step &root) {
  std::set<int> statements;
  visit(root, [&](const Step &step) {
    if (step.kind == Step::Run) statements.insert(step.statement);
  });
  return statements;
}

Step without_idle_defines(Step root) { return without_idle_defines(std::move(root), {}); }

std::string print_step(const Step &root) {
  return print_token(root) + (root.kind < Step::Split ? "," + print_step(root.child()) : "");
}

Polyhedron common_bounds(const Plan &plan) {
  std::optional<Polyhedron> common;
  for (const Arm &arm : plan.arms)
    for (const Polyhedron &alternative :
         arm.alternatives.empty() ? std::vector<Polyhedron>(1) : arm.alternatives) {
      Polyhedron way = arm.condition & alternative, kept;
      for (const Affine &bound : way.constraints())
        for (const Affine &other : (common ? *common : way).constraints())
          if (!bound.mentions(footprint_symbol) && bound.linear_part() == other.linear_part())
            kept.add(bound.constant() > other.constant() ? bound : other);
      common = kept;
    }
  return common.value_or(Polyhedron());
}

std::string print_plan(const Plan &plan) {
  std::string text = "v1:";
  for (const std::string &name : plan.reshapes) text += name + "!";
  for (const Arm &arm : plan.arms) {
    if (&arm != &plan.arms.front()) text += "|";
    std::string tests = print_condition(arm.condition);
    for (const Polyhedron &alternative : arm.alternatives) tests += print_condition(alternative);
    if (tests != "()") text += "?" + tests + ",";
    text += print_step(arm.root);
  }
  return text;
}

} // namespace looptile

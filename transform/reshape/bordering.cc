#include "transform/reshape/bordering.h"

#include "analysis/poly/budget.h"
#include "analysis/poly/unions.h"
#include "transform/code/ranges.h"
#include "transform/reshape/support/edit.h"
#include "transform/reshape/support/views.h"

#include <algorithm>

namespace looptile {
namespace {

// Stands for a subscript while statements are joined. Either arm may name another one.
struct Choice {
  Affine test, if_nonnegative, otherwise;

  auto key() const { return std::tie(test, if_nonnegative, otherwise); }
};

class Joiner {
public:
  explicit Joiner(Nest &nest) : nest_(nest) {}

  // One test at a time, so that parallel cases end up with equal choices.
  bool run() {
    std::set<Affine> tests;
    for (const Statement &statement : nest_.statements)
      for (const Affine &bound : statement.domain.constraints())
        if (!runs_along_rows(statement, bound)) tests.insert(std::min(bound, violated(bound)));
    for (const Affine &test : tests) join_across(test);
    for (Statement &statement : nest_.statements)
      rewrite_reads(statement, [&](const Expr &read) { return displaced(statement, read); });
    return !choices_.empty();
  }

private:
  bool runs_along_rows(const Statement &statement, const Affine &test) const {
    for (const Expr &cell : statement.cells())
      if (nest_.array_of(cell).kind == Array::Memory && !cell->access.subscripts.empty())
        for (const std::string &counter : nest_.counters(statement))
          if (test.mentions(counter) && cell->access.subscripts.back().mentions(counter))
            return true;
    return false;
  }

  // The cases of one statement are consecutive.
  void join_across(const Affine &test) {
    std::vector<Statement> &all = nest_.statements;
    for (size_t first = 0; first < all.size(); first++) {
      const std::vector<Affine> &bounds = all[first].domain.constraints();
      auto side = std::find_if(bounds.begin(), bounds.end(), [&](const Affine &bound) {
        return bound == test || bound == violated(test);
      });
      if (side == bounds.end() || runs_along_rows(all[first], test)) continue;
      for (size_t other = first + 1; other < all.size() && all[other].loops == all[first].loops &&
                                     all[other].target == all[first].target;
           other++) {
        const std::vector<Affine> &others = all[other].domain.constraints();
        if (std::count(others.begin(), others.end(), violated(*side)) &&
            try_to_join(first, other, test, *side == test))
          break;
      }
    }
  }

  bool try_to_join(size_t first, size_t other, const Affine &test, bool first_passes) {
    std::vector<Statement> &all = nest_.statements;
    const Statement &passing = all[first_passes ? first : other],
                    &failing = all[first_passes ? other : first];
    const std::vector<Choice> before = choices_;
    joined_.clear();
    Expr value = joined(test, passing.value, failing.value);
    std::optional<Polyhedron> domain =
        value && value != passing.value && differs_only_by(test, passing.domain, failing.domain)
            ? convex_union(passing.domain, failing.domain, nest_.context)
            : std::nullopt;
    auto start = all.begin() + static_cast<ptrdiff_t>(first),
         end = all.begin() + static_cast<ptrdiff_t>(other);
    // Joining moves the later one past those between.
    auto is_case = [&](const Statement &between) {
      return (between.domain & end->domain & nest_.context).is_empty();
    };
    if (!domain || !std::all_of(start, end, is_case)) {
      choices_ = before;
      return false;
    }
    start->value = value;
    start->domain = *domain;
    all.erase(end);
    return true;
  }

  // A quick test for a convex union: neither has another bound that shuts the other out.
  static bool differs_only_by(const Affine &test, const Polyhedron &a, const Polyhedron &b) {
    return std::none_of(a.constraints().begin(), a.constraints().end(), [&](const Affine &bound) {
      return bound != test &&
             std::count(b.constraints().begin(), b.constraints().end(), violated(bound));
    });
  }

  // Null unless the two differ only in the rows that they read.
  Expr joined(const Affine &test, const Expr &a, const Expr &b) {
    if (a == b) return a;
    if (auto known = joined_.find({a, b}); known != joined_.end()) return known->second;
    WorkBudget::spend(2);
    if (a->op != b->op || a->type != b->type || a->bits != b->bits || a->name != b->name ||
        a->picks != b->picks || a->operands.size() != b->operands.size())
      return {};
    ExprNode node = *a;
    for (size_t place = 0; place < node.operands.size(); place++)
      if (!(node.operands[place] = joined(test, a[place], b[place]))) return {};
    if (a->op == Op::Cell && !join_subscripts(test, node.access, b->access)) return {};
    return joined_[{a, b}] = Expr(std::move(node));
  }

  bool join_subscripts(const Affine &test, Access &a, const Access &b) {
    if (a == b) return true;
    const Array &array = nest_.arrays[a.array];
    if (a.array != b.array || a.field != b.field || array.kind != Array::Memory ||
        has_own_rows(array) || a.subscripts.back() != b.subscripts.back())
      return false;
    for (size_t d = 0; d < a.subscripts.size(); d++)
      if (a.subscripts[d] != b.subscripts[d])
        a.subscripts[d] = name_of({test, a.subscripts[d], b.subscripts[d]});
    return true;
  }

  Affine name_of(const Choice &choice) {
    auto known = std::find_if(choices_.begin(), choices_.end(),
                              [&](const Choice &other) { return other.key() == choice.key(); });
    if (known == choices_.end()) known = choices_.insert(known, choice);
    return Affine::symbol("#" + std::to_string(known - choices_.begin()));
  }

  const Choice *choice_of(const Affine &subscript) const {
    if (subscript.is_constant()) return nullptr;
    const std::string &name = subscript.terms().front().first;
    return name[0] == '#' ? &choices_[std::stoul(name.substr(1))] : nullptr;
  }

  // The case that holds inside: it follows the counters, and has no size added.
  Affine usual_case(const Affine &subscript, const Names &counters) const {
    const Choice *choice = choice_of(subscript);
    if (!choice) return subscript;
    auto oddness = [&](const Affine &form) {
      int count = 0;
      for (const auto &[name, factor] : form.terms())
        count += counters.count(name) ? (factor > 0 ? -3 : -2) : 1;
      return count;
    };
    return std::min(usual_case(choice->if_nonnegative, counters),
                    usual_case(choice->otherwise, counters),
                    [&](const Affine &a, const Affine &b) { return oddness(a) < oddness(b); });
  }

  Expr distance(const Affine &subscript, const Affine &from) const {
    const Choice *choice = choice_of(subscript);
    if (!choice) return to_expr(subscript - from);
    return select(is_nonnegative(choice->test), distance(choice->if_nonnegative, from),
                  distance(choice->otherwise, from));
  }

  Expr displaced(const Statement &statement, const Expr &read) const {
    Access access = read->access;
    Expr bytes = read[1];
    for (size_t d = 0; d < access.subscripts.size(); d++) {
      Affine chosen = access.subscripts[d];
      if (!choice_of(chosen)) continue;
      access.subscripts[d] = usual_case(chosen, nest_.counter_set(statement));
      bytes = binary(
          Op::Add, bytes,
          times(distance(chosen, access.subscripts[d]), nest_.array_of(read).dimensions[d].stride));
    }
    return cell(read->type, access, read[0], bytes);
  }

  Nest &nest_;
  std::vector<Choice> choices_;
  std::map<std::pair<Expr, Expr>, Expr> joined_;
};

} // namespace

// Lifting refuses any other displacement that is neither data nor bounded.
bool has_chosen_rows(const Nest &nest) {
  for (const Statement &statement : nest.statements)
    for (const Expr &read : statement.reads())
      if (is_gathered(read) && cells_of(read[1]).empty() && !nest.array_of(read).displacements)
        return true;
  return false;
}

void drop_decided_choices(Nest &nest) {
  for (Statement &statement : nest.statements) {
    const Polyhedron known = statement.domain & nest.context;
    std::map<Expr, Expr> outcomes;
    auto decided = [&](const Expr &node) {
      if (node->op != Op::LessEqual || node[0]->type != index_type) return node;
      auto [outcome, is_new] = outcomes.try_emplace(node, node);
      std::optional<Affine> low = as_affine(node[0]), high = as_affine(node[1]);
      if (is_new && low && high && known.implies(*high - *low)) outcome->second = truth(true);
      if (is_new && low && high && known.implies(*low - *high - 1)) outcome->second = truth(false);
      return outcome->second;
    };
    rewrite_reads(statement, [&](const Expr &read) {
      return is_gathered(read) && cells_of(read[1]).empty()
                 ? cell(read->type, read->access, read[0], rewrite(read[1], decided))
                 : read;
    });
  }
}

bool join_border_rows(Nest &nest) { return !nest.early_exit && Joiner(nest).run(); }

} // namespace looptile

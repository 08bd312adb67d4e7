#include "transform/reshape/choices/shared_loads.h"

#include "analysis/poly/budget.h"
#include "transform/reshape/support/edit.h"

#include <algorithm>

namespace looptile {
namespace {

// Masks are compared by truth tables over this many tests at most.
constexpr size_t most_tests = 10;

bool is_alternative(const Expr &cell) { return !cell->name.empty(); }

bool is_connective(const Expr &mask) {
  return mask->op == Op::And || mask->op == Op::Or || mask->op == Op::Not;
}

// The mask, and all that its connectives join, operands first.
void collect_parts(const Expr &mask, std::vector<Expr> &parts) {
  if (std::count(parts.begin(), parts.end(), mask)) return;
  if (is_connective(mask))
    for (const Expr &operand : mask->operands) collect_parts(operand, parts);
  parts.push_back(mask);
}

bool implies(const Expr &premise, const Expr &conclusion) {
  if (premise == conclusion || is_true(conclusion)) return true;
  std::vector<Expr> parts;
  collect_parts(premise, parts);
  collect_parts(conclusion, parts);
  auto is_test = [](const Expr &part) { return !is_connective(part) && !integer_value(part); };
  auto tests = static_cast<size_t>(std::count_if(parts.begin(), parts.end(), is_test));
  if (tests > most_tests) return false;
  for (unsigned row = 0; row < 1U << tests; row++) {
    WorkBudget::spend(1);
    std::map<Expr, bool> holds;
    unsigned next = 0;
    for (const Expr &part : parts)
      holds[part] = is_test(part)         ? (row >> next++ & 1U) != 0
                    : part->op == Op::And ? holds[part[0]] && holds[part[1]]
                    : part->op == Op::Or  ? holds[part[0]] || holds[part[1]]
                    : part->op == Op::Not ? !holds[part[0]]
                                          : is_true(part);
    if (holds[premise] && !holds[conclusion]) return false;
  }
  return true;
}

// True or a part of the mask, where one of those says the same.
Expr simplest(const Expr &mask) {
  std::vector<Expr> parts{truth(true)};
  collect_parts(mask, parts);
  return *std::find_if(parts.begin(), parts.end(), [&](const Expr &part) {
    return implies(part, mask) && implies(mask, part);
  });
}

// `first` has no alternative under it.
void share(Statement &statement, const Expr &first) {
  auto is_same_cell = [&](const Expr &read) {
    return read->access == first->access && read->type == first->type && !is_gathered(read);
  };
  auto is_member = [&](const Expr &read) { return is_alternative(read) && is_same_cell(read); };
  Expr mask = first[0];
  for (const Expr &read : statement.reads()) {
    if (!is_same_cell(read) || !(is_alternative(read) || is_true(read[0]))) continue;
    // A mask that needs the shared load cannot be a part of its mask.
    std::vector<Expr> needed = cells_of(read[0]);
    if (std::none_of(needed.begin(), needed.end(), is_member)) mask = either(mask, read[0]);
  }
  Expr shared = cell(first->type, first->access, simplest(mask));
  rewrite_reads(statement, [&](const Expr &read) {
    if (!is_member(read)) return read;
    if (implies(read[0], shared[0])) return shared;
    return read == first ? cell(read->type, read->access, read[0]) : read;
  });
}

} // namespace

Expr alternative_load(Type type, const Access &access, const Expr &mask) {
  ExprNode node = *cell(type, access, mask);
  node.name = "alternative";
  return Expr(std::move(node));
}

void share_alternative_loads(Statement &statement) {
  for (;;) {
    std::vector<Expr> reads = statement.reads();
    auto first = std::find_if(reads.begin(), reads.end(), is_alternative);
    if (first == reads.end()) return;
    share(statement, *first);
  }
}

} // namespace looptile

#include "transform/reshape/normal/rewrites.h"
#include "transform/reshape/support/edit.h"
#include "transform/reshape/support/instances.h"

#include <algorithm>

namespace looptile {
namespace {

bool changes_nothing(const Statement &statement) {
  const Expr &target = statement.target;
  return statement.value == target || integer_value(target[0]) == 0 ||
         statement.value == cell(target->type, target->access, truth(true), target[1]);
}

bool is_read_by_another(const Nest &nest, int s) {
  const Expr &target = nest.statements[s].target;
  Instance writer = any_instance(nest, s);
  std::vector<Reference> references = references_to(nest, target->access.array);
  return std::any_of(references.rbegin(), references.rend(), [&](const Reference &read) {
    if (read.writes || read.statement == s) return false;
    Instance reader = any_instance(nest, read.statement, "'");
    auto same = meeting(target, reader.sees(read.cell));
    return same &&
           may_precede(nest, nest.context & writer.domain & reader.domain & *same, writer, reader);
  });
}

bool is_needless(const Nest &nest, int s) {
  const Statement &statement = nest.statements[s];
  if ((statement.domain & nest.context).is_empty()) return true;
  if (may_set_errno(statement.value) || may_set_errno(statement.target)) return false;
  return changes_nothing(statement) ||
         (!is_observable(nest, statement.target->access.array) && !is_read_by_another(nest, s));
}

} // namespace

bool prune(Nest &nest) {
  int before = statement_count(nest);
  // Later stages need at least one statement.
  for (int s = before - 1; s >= 0 && statement_count(nest) > 1; s--)
    if (is_needless(nest, s)) nest.statements.erase(nest.statements.begin() + s);
  return statement_count(nest) != before;
}

} // namespace looptile

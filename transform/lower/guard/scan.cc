#include "transform/lower/guard/scan.h"

#include "transform/lower/address.h"
#include "transform/lower/guard/hull.h"

namespace looptile {
namespace {

void for_each_point(const Polyhedron &points, std::vector<std::string> counters, CodeBuilder &code,
                    const CodeBuilder::Body &body) {
  if (counters.empty()) return code.if_then(is_inside(points), body);
  std::string innermost = counters.back();
  counters.pop_back();
  for_each_point(points.shadow({innermost}), counters, code, [&] {
    Extent extent = extent_in(points, innermost);
    Expr counter = symbol(index_type, innermost);
    code.assign(counter, extent.low);
    code.count_up(counter, code.variable("last", extent.high), 1, body);
  });
}

} // namespace

void for_each_value(const Nest &nest, const Scan &scan, CodeBuilder &code,
                    const std::function<void(const Expr &value)> &body) {
  Affine::Substitution renamed;
  std::vector<std::string> counters;
  for (const std::string &counter : scan.counters) {
    counters.push_back(code.fresh(index_type, counter)->name);
    renamed[counter] = Affine::symbol(counters.back());
  }
  Expr value = rewrite(substituted(scan.value, renamed), [&](const Expr &node) {
    if (node->op != Op::Cell) return node;
    const Access &access = node->access;
    return load(node->type, address_of(nest, access.array, access.subscripts, access.field));
  });
  for_each_point(scan.points.substituted(renamed), counters, code, [&] { body(value); });
}

} // namespace looptile

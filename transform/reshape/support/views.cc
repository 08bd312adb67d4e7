#include "transform/reshape/support/views.h"

#include "transform/reshape/support/edit.h"
#include "transform/reshape/support/instances.h"
#include "transform/reshape/support/names.h"

#include <algorithm>

namespace looptile {
namespace {

bool have_one_layout(const Array &a, const Array &b) {
  return a.kind == Array::Memory && b.kind == Array::Memory && a.base == b.base &&
         std::equal(a.dimensions.begin(), a.dimensions.end(), b.dimensions.begin(),
                    b.dimensions.end(), [](const Dimension &x, const Dimension &y) {
                      return x.stride == y.stride && x.row_pointer == y.row_pointer &&
                             x.square == y.square;
                    });
}

} // namespace

int add_view(Nest &nest, int array, Array view) {
  int number = array_count(nest);
  for (int other = 0; other < number && !nest.is_written(array); other++)
    if (have_one_layout(nest.arrays[other], view) && !nest.is_written(other) &&
        nest.arrays[other].apart_from == view.apart_from)
      return other;
  view.name = unused_array_name(nest, view.name);
  if (view.base != nest.arrays[array].base) view.table.clear();
  nest.arrays.push_back(std::move(view));
  for (Array &other : nest.arrays)
    if (other.apart_from.count(array)) other.apart_from.insert(number);
  for (HoistedLoad &load : nest.hoisted_loads)
    if (load.apart_from.count(array)) load.apart_from.insert(number);
  return number;
}

void pass_on_name(Nest &nest, int array, int view) {
  if (references_to(nest, array).empty())
    std::swap(nest.arrays[array].name, nest.arrays[view].name);
}

bool has_own_rows(const Array &array) {
  return std::any_of(array.dimensions.begin(), array.dimensions.end(),
                     [](const Dimension &dimension) { return dimension.has_own_rows(); });
}

} // namespace looptile

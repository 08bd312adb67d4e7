#include "analysis/poly/isl_sets.h"

#include "analysis/poly/budget.h"
#include "analysis/nest/refusal.h"

#include <isl/aff.h>
#include <isl/ilp.h>
#include <isl/local_space.h>
#include <isl/mat.h>
#include <isl/options.h>
#include <isl/space.h>
#include <isl/val.h>

#include <algorithm>
#include <climits>

namespace looptile {
namespace {

using IslMatrix = IslHandle<isl_mat, isl_mat_free>;
using IslValue = IslHandle<isl_val, isl_val_free>;

isl_ctx *shared_context() {
  static isl_ctx *const context = [] {
    isl_ctx *fresh = isl_ctx_alloc();
    isl_options_set_on_error(fresh, ISL_ON_ERROR_CONTINUE);
    return fresh;
  }();
  return context;
}

int64_t to_integer(const IslValue &value) {
  if (isl_val_cmp_si(value.get(), LONG_MAX) > 0 || isl_val_cmp_si(value.get(), -LONG_MAX) < 0)
    throw Refusal{Cause::HugeConstant, "a bound or subscript has a constant beyond 64 bits"};
  return isl_val_get_num_si(value.get());
}

} // namespace

IslQuestion::IslQuestion(std::vector<std::string> columns, unsigned long operations)
    : context_(shared_context()), columns_(std::move(columns)) {
  isl_ctx_reset_error(context_);
  isl_ctx_reset_operations(context_);
  isl_ctx_set_max_operations(context_, operations);
}

void IslQuestion::check() const {
  if (isl_ctx_last_error(context_) != isl_error_none)
    throw Refusal{Cause::Budget, "its bounds and subscripts are too intricate to analyse",
                  "move the inner loops into a function of their own"};
}

bool IslQuestion::answer(isl_bool truth) const {
  check();
  return truth == isl_bool_true;
}

isl_mat *IslQuestion::to_rows(const std::vector<Affine> &forms) const {
  isl_mat *rows = isl_mat_alloc(context_, forms.size(), columns_.size() + 1);
  for (size_t row = 0; row < forms.size(); row++)
    for (size_t column = 0; column <= columns_.size(); column++) {
      int64_t entry = column ? forms[row].coefficient(columns_[column - 1]) : forms[row].constant();
      int r = static_cast<int>(row), c = static_cast<int>(column);
      rows = entry == static_cast<int>(entry)
                 ? isl_mat_set_element_si(rows, r, c, static_cast<int>(entry))
                 : isl_mat_set_element_val(rows, r, c, isl_val_int_from_si(context_, entry));
    }
  return rows;
}

IslBasicSet IslQuestion::to_isl(const Polyhedron &points) const {
  WorkBudget::spend(points.constraints().size() * (columns_.size() + 1));
  IslBasicSet set(isl_basic_set_from_constraint_matrices(
      isl_space_set_alloc(context_, 0, columns_.size()), to_rows({}), to_rows(points.constraints()),
      isl_dim_cst, isl_dim_set, isl_dim_param, isl_dim_div));
  check();
  return set;
}

Polyhedron IslQuestion::from_isl(const IslBasicSet &points) const {
  if (answer(isl_basic_set_plain_is_empty(points.get()))) return {-1};
  Polyhedron result;
  for (bool equalities : {true, false}) {
    auto matrix_of =
        equalities ? isl_basic_set_equalities_matrix : isl_basic_set_inequalities_matrix;
    IslMatrix rows(matrix_of(points.get(), isl_dim_cst, isl_dim_set, isl_dim_param, isl_dim_div));
    check();
    for (int row = 0; row < isl_mat_rows(rows.get()); row++) {
      Affine form;
      for (int column = 0; column < isl_mat_cols(rows.get()); column++) {
        IslValue entry(isl_mat_get_element_val(rows.get(), row, column));
        check();
        form += column ? Affine::symbol(columns_[column - 1], to_integer(entry))
                       : Affine(to_integer(entry));
      }
      equalities ? result.add_equal(form, 0) : result.add(form);
    }
  }
  return result;
}

std::optional<int64_t> IslQuestion::minimum(const Polyhedron &points, const Affine &value) const {
  IslSet set(isl_set_from_basic_set(to_isl(points).release()));
  isl_aff *form = isl_aff_zero_on_domain(isl_local_space_from_space(isl_set_get_space(set.get())));
  for (size_t column = 0; column < columns_.size(); column++)
    form = isl_aff_set_coefficient_val(
        form, isl_dim_in, static_cast<int>(column),
        isl_val_int_from_si(context_, value.coefficient(columns_[column])));
  IslHandle<isl_aff, isl_aff_free> objective(form);
  IslValue least(isl_set_min_val(set.get(), objective.get()));
  if (!answer(isl_val_is_int(least.get()))) return std::nullopt;
  return checked_add(to_integer(least), value.constant());
}

} // namespace looptile

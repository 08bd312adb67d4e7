#include "analysis/poly/elimination.h"

#include <algorithm>
#include <array>
#include <numeric>

namespace looptile {
namespace {

constexpr size_t most_columns = 32, most_rows = 200;
// Within these, no combination of two rows overflows.
constexpr int64_t largest_factor = 1 << 14, largest_constant = int64_t{1} << 46;

// factors . x + constant >= 0
struct Row {
  std::array<int32_t, most_columns> factors = {};
  int64_t constant = 0;
  uint32_t columns = 0;     // a bit for each factor that is not 0
  bool is_equality = false; // its negation is a row too
};

using Rows = SmallVector<Row, 48>;

template <typename Visitor> void for_each_bit(uint32_t bits, const Visitor &visitor) {
  for (; bits != 0; bits &= bits - 1) visitor(__builtin_ctz(bits));
}

class System {
public:
  // The symbol `kept` is not eliminated.
  System(const std::vector<const Affine *> &forms, Name kept) {
    SmallVector<Name, most_columns> names{kept};
    for (const Affine *form : forms) {
      Row row;
      row.constant = form->constant();
      bool fits = true;
      for (const auto &[name, factor] : form->terms()) {
        size_t column = std::find(names.begin(), names.end(), name) - names.begin();
        if (column == names.size()) names.emplace_back(name);
        fits &= column < most_columns && std::abs(factor) <= largest_factor;
        if (!fits) break;
        row.factors[column] = static_cast<int32_t>(factor);
        row.columns |= 1U << column;
      }
      if (fits) add(row);
      is_exact_ &= fits;
    }
  }

  std::optional<bool> is_empty() {
    auto has_others = [](const Row &row) { return row.columns != kept_column; };
    while (!is_contradictory_ && std::any_of(rows_.begin(), rows_.end(), has_others)) {
      if (rows_.size() > most_rows) return std::nullopt;
      eliminate_cheapest();
    }
    // A row that was left out or weakened can hide a contradiction, but cannot make one.
    return is_contradictory_ || is_exact_ ? std::optional(is_contradictory_) : std::nullopt;
  }

  // Once is_empty() has said no, where the kept symbol has lower bounds alone.
  std::optional<int64_t> least_kept() const {
    return rows_.empty() ? std::nullopt : std::optional(-rows_.front().constant);
  }

private:
  static constexpr uint32_t kept_column = 1;

  struct Usage {
    int lower = 0, upper = 0;
    bool has_steep_lower = false, has_steep_upper = false, has_unit_equality = false;

    // Between a bound with a factor of 1 and any other, a real solution means an integer one.
    bool is_exact() const { return has_unit_equality || !has_steep_lower || !has_steep_upper; }
    int growth() const { return has_unit_equality ? -2 : lower * upper - lower - upper; }
  };

  // Puts the row in lowest terms, and says whether the numbers are then small enough to keep.
  static bool reduce(Row &row) {
    int32_t divisor = 0, largest = 0;
    for_each_bit(row.columns, [&](int column) {
      if (divisor != 1) divisor = std::gcd(divisor, row.factors[column]);
      largest = std::max(largest, std::abs(row.factors[column]));
    });
    if (divisor > 1) {
      for_each_bit(row.columns, [&](int column) { row.factors[column] /= divisor; });
      row.constant = floor_divide(row.constant, divisor);
    }
    return largest / divisor <= largest_factor && std::abs(row.constant) <= largest_constant;
  }

  void add(Row row) {
    if (row.columns == 0) {
      is_contradictory_ |= row.constant < 0;
      return;
    }
    if (!reduce(row)) {
      is_exact_ = false;
      return;
    }
    Row *parallel = nullptr, *opposite = nullptr;
    for (Row &other : rows_) {
      if (other.columns != row.columns) continue;
      bool is_opposite = true;
      for_each_bit(row.columns, [&](int c) { is_opposite &= other.factors[c] == -row.factors[c]; });
      if (is_opposite) opposite = &other;
      if (other.factors == row.factors) parallel = &other;
    }
    if (parallel && parallel->constant <= row.constant) return;
    if (opposite) {
      is_contradictory_ |= opposite->constant + row.constant < 0;
      opposite->is_equality = row.is_equality = opposite->constant + row.constant == 0;
    }
    if (parallel)
      *parallel = row;
    else
      rows_.push_back(row);
  }

  void eliminate_cheapest() {
    std::array<Usage, most_columns> usages;
    uint32_t used = 0, one_sided = 0;
    for (const Row &row : rows_) {
      used |= row.columns & ~kept_column;
      for_each_bit(row.columns, [&](int column) {
        Usage &usage = usages[column];
        int32_t factor = row.factors[column];
        (factor > 0 ? usage.lower : usage.upper)++;
        (factor > 0 ? usage.has_steep_lower : usage.has_steep_upper) |= std::abs(factor) > 1;
        usage.has_unit_equality |= row.is_equality && factor == 1;
      });
    }
    int best = __builtin_ctz(used);
    auto price = [&](int c) { return std::pair(!usages[c].is_exact(), usages[c].growth()); };
    for_each_bit(used, [&](int column) {
      if (usages[column].lower == 0 || usages[column].upper == 0) one_sided |= 1U << column;
      if (price(column) < price(best)) best = column;
    });
    if (one_sided != 0) return static_cast<void>(take_rows(one_sided));
    is_exact_ &= usages[best].is_exact();
    eliminate(best);
  }

  Rows take_rows(uint32_t columns) {
    auto first = std::partition(rows_.begin(), rows_.end(),
                                [&](const Row &row) { return (row.columns & columns) == 0; });
    Rows taken(first, rows_.end());
    rows_.erase(first, rows_.end());
    return taken;
  }

  void eliminate(int column) {
    Rows bounds = take_rows(1U << column);
    auto equality = std::find_if(bounds.begin(), bounds.end(), [&](const Row &row) {
      return row.is_equality && row.factors[column] == 1;
    });
    if (equality != bounds.end()) {
      for (const Row &row : bounds) add(combined(row, 1, *equality, -row.factors[column]));
      return;
    }
    for (const Row &lower : bounds)
      for (const Row &upper : bounds)
        if (lower.factors[column] > 0 && upper.factors[column] < 0)
          add(combined(lower, -upper.factors[column], upper, lower.factors[column]));
  }

  static Row combined(const Row &a, int32_t times_a, const Row &b, int32_t times_b) {
    Row sum;
    sum.constant = a.constant * times_a + b.constant * times_b;
    for_each_bit(a.columns | b.columns, [&](int column) {
      sum.factors[column] = a.factors[column] * times_a + b.factors[column] * times_b;
      if (sum.factors[column] != 0) sum.columns |= 1U << column;
    });
    return sum;
  }

  Rows rows_;
  bool is_contradictory_ = false, is_exact_ = true;
};

Name objective() {
  static const Name name("#least");
  return name;
}

} // namespace

std::optional<bool> is_plainly_empty(const std::vector<const Affine *> &nonnegative) {
  return System(nonnegative, objective()).is_empty();
}

std::optional<std::optional<int64_t>> plain_minimum(std::vector<const Affine *> nonnegative,
                                                    const Affine &form) {
  Affine at_least_form = Affine::symbol(objective()) - form;
  nonnegative.push_back(&at_least_form);
  System system(nonnegative, objective());
  std::optional<bool> is_empty = system.is_empty();
  if (!is_empty) return std::nullopt;
  return std::make_optional(*is_empty ? std::nullopt : system.least_kept());
}

} // namespace looptile

// Dimensions are taken off the offsets one by one, outermost first: those with parametric strides,
// then rows of constant length, then the elements. Last, subscripts are moved back into their rows.
#include "analysis/lifting/shape/shape.h"

#include <algorithm>
#include <numeric>

namespace looptile {
namespace {

// A constant stride of this many elements is taken for a row even where no bound shows it.
constexpr int64_t evident_row_length = 32;
constexpr int most_row_moves = 4;

int64_t nearest_quotient(int64_t a, int64_t positive) {
  return floor_divide(checked_add(a, positive / 2), positive);
}

Polynomial counter_part(const Polynomial &bytes, const OffsetUse &use) {
  return bytes.part_with([&](const std::string &name) { return use.counters.count(name) != 0; });
}

Names symbols_of_domains(const std::vector<OffsetUse> &uses) {
  Names names;
  for (const OffsetUse &use : uses)
    for (const Affine &constraint : use.domain.constraints())
      if (!counter_part(constraint, use).is_zero()) names.merge(Polynomial(constraint).symbols());
  return names;
}

int rank_of(const std::string &name, const ShapeHints &hints) {
  auto rank = hints.ranks.find(name);
  return rank == hints.ranks.end() ? 0 : rank->second;
}

// Whether a pair of constraints gives the counter one value, as at a border.
bool is_pinned(const std::string &counter, const Polyhedron &domain) {
  const std::vector<Affine> &all = domain.constraints();
  return std::any_of(all.begin(), all.end(), [&](const Affine &constraint) {
    return constraint.mentions(counter) && std::count(all.begin(), all.end(), -constraint) != 0;
  });
}

class Recovery {
public:
  Recovery(const std::vector<OffsetUse> &uses, const ShapeHints &hints)
      : uses_(uses), hints_(hints), bounding_(symbols_of_domains(uses)) {
    for (const OffsetUse &use : uses) left_.push_back(use.bytes);
    shape_.places.resize(uses.size());
  }

  ArrayShape run() {
    while (std::optional<Polynomial> stride = next_parametric_stride()) take_dimension(*stride);
    for (int64_t bytes : row_candidates()) try_constant_row(bytes);
    take_shifts();
    take_elements();
    for (size_t inner = shape_.strides.size(); inner-- > 1;) move_into_rows(inner);
    if (!hints_.base_is_fixed && !shape_.strides.empty()) separate_slabs();
    return shape_;
  }

private:
  struct Step { // of one counter in one use
    size_t use;
    Polynomial bytes;
  };

  std::vector<Step> steps() const {
    std::vector<Step> all;
    for (size_t use = 0; use < uses_.size(); ++use)
      for (const std::string &counter : uses_[use].counters)
        if (Polynomial bytes = left_[use].factor_of(counter); !bytes.is_zero())
          all.push_back({use, bytes});
    return all;
  }

  // Graded order, so that dividing by a leading term ends.
  bool is_below(const Monomial &a, const Monomial &b) const {
    auto key = [&](const Monomial &factors) {
      std::vector<std::pair<int, std::string>> ranked;
      for (const std::string &name : factors) ranked.emplace_back(rank_of(name, hints_), name);
      std::sort(ranked.rbegin(), ranked.rend());
      return std::pair(factors.size(), ranked);
    };
    return key(a) < key(b);
  }

  Monomial leading(const Polynomial &value) const {
    Monomial highest;
    for (const auto &term : value.terms())
      if (is_below(highest, term.first)) highest = term.first;
    return highest;
  }

  std::optional<Polynomial> next_parametric_stride() const {
    std::vector<Step> all = steps();
    Monomial lead;
    for (const Step &step : all)
      if (is_below(lead, leading(step.bytes))) lead = leading(step.bytes);
    if (lead.empty()) return std::nullopt;

    // a[i*n+j] says more about the rows than the diagonal a[i*(n+1)] does.
    auto merit = [&](const Step &step) {
      auto is_sibling = [&](const Step &other) { return other.use == step.use; };
      return std::tuple(step.bytes.coefficient(lead) != 0,
                        std::count_if(all.begin(), all.end(), is_sibling),
                        -static_cast<int>(step.bytes.terms().size()));
    };
    auto by_merit = [&](const Step &a, const Step &b) { return merit(a) < merit(b); };
    Polynomial row = std::max_element(all.begin(), all.end(), by_merit)->bytes;
    row = row.divided(row.coefficient(lead) < 0 ? -row.content() : row.content());

    int64_t common = 0;
    for (const Step &step : all) common = std::gcd(common, step.bytes.coefficient(lead));
    // In a[2*i*n+n+j] the lone n is one more row, unless a loop runs over 2*n elements.
    if (!is_bound_a_multiple(lead))
      for (const Polynomial &bytes : left_) common = std::gcd(common, bytes.coefficient(lead));
    if (common % row.coefficient(lead) != 0) return Polynomial(lead, common);
    return row * (common / row.coefficient(lead));
  }

  bool is_bound_a_multiple(const Monomial &length) const {
    for (const OffsetUse &use : uses_)
      for (const Affine &constraint : use.domain.constraints())
        if (Polynomial(constraint).coefficient(length) > 1 &&
            counter_part(constraint, use).content() == 1)
          return true;
    return false;
  }

  // Moves every affine multiple of the stride into a new subscript.
  void take_dimension(const Polynomial &stride, bool rounds = false) {
    Monomial lead = leading(stride);
    int64_t unit = stride.coefficient(lead);
    shape_.strides.push_back(stride);
    for (size_t use = 0; use < uses_.size(); ++use) {
      Polynomial subscript;
      for (size_t degree : {1, 0}) {
        Polynomial quotient;
        for (const auto &[factors, coefficient] : left_[use].terms())
          if (auto others = cofactor(factors, lead); others && others->size() == degree) {
            bool is_nearest = lead.empty() && (rounds || degree == 0);
            quotient +=
                {*others, is_nearest ? nearest_quotient(coefficient, unit) : coefficient / unit};
          }
        left_[use] -= quotient * stride;
        subscript += quotient;
      }
      shape_.places[use].subscripts.push_back(subscript.affine().value_or(0));
    }
  }

  std::set<int64_t, std::greater<>> row_candidates() const {
    std::set<int64_t, std::greater<>> candidates;
    for (const Step &step : steps()) candidates.insert(std::abs(step.bytes.constant()));
    for (const OffsetUse &use : uses_)
      candidates.insert(use.row_bytes.begin(), use.row_bytes.end());
    candidates.erase(0);
    return candidates;
  }

  void try_constant_row(int64_t bytes) {
    bool is_declared = false, is_stepped = false, is_crossed = false, fits = true;
    for (size_t index = 0; index < uses_.size(); ++index) {
      const OffsetUse &use = uses_[index];
      is_declared |= use.row_bytes.count(bytes) != 0 && bytes > use.size;
      Affine within;
      bool steps_rows = false;
      for (const std::string &counter : use.counters) {
        int64_t step = left_[index].coefficient({counter});
        steps_rows |= step / bytes != 0;
        within += Affine::symbol(counter, step % bytes);
      }
      is_stepped |= steps_rows;
      is_crossed |= steps_rows && !within.is_constant();
      fits = fits && (within.is_constant() || fits_in_row(within, bytes, use));
    }
    if (is_stepped && (is_declared || (is_crossed && fits))) take_dimension(bytes, is_declared);
  }

  static bool fits_in_row(const Affine &within, int64_t bytes, const OffsetUse &use) {
    std::optional<int64_t> low = use.domain.minimum(within), high = use.domain.maximum(within);
    if (low && high) return *high - *low < bytes;
    return bytes / Polynomial(within).content() >= evident_row_length;
  }

  // No loop bound relates x[i + distance] to x[i], so only the guard can tell them apart.
  void take_shifts() {
    for (size_t use = 0; use < uses_.size(); ++use) {
      bool slides = !counter_part(left_[use], uses_[use]).is_zero() || shape_.strides.empty();
      Polynomial &shift = shape_.places[use].shift;
      for (const auto &[factors, coefficient] : left_[use].terms()) {
        bool is_foreign = factors.size() == 1 && !bounding_.count(*factors.begin()) &&
                          !uses_[use].counters.count(*factors.begin());
        if (factors.size() > 1 || (is_foreign && slides && !hints_.base_is_fixed))
          shift += {factors, coefficient};
      }
      left_[use] -= shift;
    }
    if (hints_.base_is_fixed || shape_.strides.empty()) return;
    // A boundary a[i*n + distance] belongs with a[i*n + distance + j].
    for (size_t use = 0; use < uses_.size(); ++use)
      for (const ArrayShape::Place &other : std::vector(shape_.places)) {
        Polynomial extra = other.shift - shape_.places[use].shift;
        auto is_left = [&](const auto &term) {
          return left_[use].coefficient(term.first) == term.second;
        };
        if (!std::all_of(extra.terms().begin(), extra.terms().end(), is_left)) continue;
        shape_.places[use].shift += extra;
        left_[use] -= extra;
      }
  }

  void take_elements() {
    int64_t stride = 0, sizes = 0;
    bool has_members = false, is_flush = true;
    for (size_t use = 0; use < uses_.size(); ++use) {
      stride = std::gcd(stride, (left_[use] - left_[use].constant()).content());
      sizes = std::gcd(sizes, int64_t{uses_[use].size});
      has_members |= uses_[use].is_member || uses_[use].size != uses_[0].size;
      is_flush &= left_[use].is_zero();
    }
    if (stride == 0 && (is_flush || has_members || shape_.strides.empty())) {
      for (size_t use = 0; use < uses_.size(); ++use)
        shape_.places[use].field = left_[use].constant();
      return;
    }
    if (!has_members) stride = std::gcd(stride, sizes);
    shape_.strides.emplace_back(stride);
    for (size_t use = 0; use < uses_.size(); ++use) {
      Affine bytes = left_[use].affine().value_or(0), subscript = bytes.floor_divided(stride);
      shape_.places[use].subscripts.push_back(subscript);
      shape_.places[use].field = (bytes - subscript * stride).constant();
    }
  }

  // How many of the inner dimension's steps make one of the outer's.
  std::optional<Affine> row_length(size_t inner) const {
    std::optional<Polynomial> length =
        exact_quotient(shape_.strides[inner - 1], shape_.strides[inner]);
    auto is_foreign = [&](const std::string &name) { return !bounding_.count(name); };
    return length && !length->mentions(is_foreign) ? length->affine() : std::nullopt;
  }

  void move_into_rows(size_t inner) {
    std::optional<Affine> length = row_length(inner);
    for (size_t use = 0; length && use < uses_.size(); ++use) {
      const Polyhedron &domain = uses_[use].domain;
      std::vector<Affine> &subscripts = shape_.places[use].subscripts;
      for (int moves = 0; moves < most_row_moves; ++moves) {
        Affine column = subscripts[inner];
        bool is_before = length->is_constant() ? domain.minimum(column).value_or(0) < 0
                                               : domain.implies(violated(column));
        int rows = is_before ? -1 : domain.implies(column - *length) ? 1 : 0;
        if (rows == 0) break;
        subscripts[inner - 1] += rows;
        subscripts[inner] += *length * -rows;
      }
    }
  }

  bool is_always_before(size_t first, size_t second) const {
    Affine::Substitution renamed;
    for (const std::string &counter : uses_[second].counters)
      renamed[counter] = Affine::symbol(counter + "'");
    return (uses_[first].domain & uses_[second].domain.substituted(renamed))
        .implies(shape_.places[second].subscripts[0].substituted(renamed) -
                 shape_.places[first].subscripts[0] - 1);
  }

  bool is_apart(size_t a, size_t b) const {
    return is_always_before(a, b) || is_always_before(b, a);
  }

  // In a[2][n], the loops over a[0] and a[1] may as well be over two arrays.
  void separate_slabs() {
    std::map<size_t, Affine> starts; // of the uses that sweep the outermost dimension
    for (size_t use = 0; use < uses_.size(); ++use) {
      Affine start = shape_.places[use].subscripts[0];
      Polynomial sweep = counter_part(start, uses_[use]);
      if (sweep.terms().size() != 1 || sweep.terms().begin()->second < 0) continue;
      if (is_pinned(*sweep.symbols().begin(), uses_[use].domain)) continue;
      for (const std::string &counter : uses_[use].counters) start = start.without(counter);
      starts[use] = start;
    }
    auto is_far = [](const Affine &gap) {
      return !gap.is_constant() || std::abs(gap.constant()) >= evident_row_length;
    };
    std::vector<Affine> tried;
    std::vector<std::pair<std::vector<size_t>, Affine>> moves;
    int64_t origin = INT64_MAX;
    for (const auto &sweep : starts) origin = std::min(origin, std::abs(sweep.second.constant()));
    for (const auto &candidate : starts) {
      const Affine &start = candidate.second;
      auto is_near = [&](const Affine &other) { return !is_far(other - start); };
      if (std::any_of(tried.begin(), tried.end(), is_near)) continue;
      tried.push_back(start);
      std::vector<size_t> sweeps, slab, others;
      for (const auto &[use, own] : starts)
        if (!is_far(own - start)) sweeps.push_back(use);
      for (size_t use = 0; use < uses_.size(); ++use) {
        auto meets = [&](size_t sweep) { return !is_apart(use, sweep); };
        bool is_in = starts.count(use) ? !is_far(starts.at(use) - start)
                                       : std::any_of(sweeps.begin(), sweeps.end(), meets);
        (is_in ? slab : others).push_back(use);
      }
      bool is_separate = sweeps.size() < starts.size();
      for (size_t member : slab)
        for (size_t other : others) is_separate = is_separate && is_apart(member, other);
      if (!is_separate) continue;
      Affine rows = start.linear_part();
      if (is_far(start.constant())) rows += start.constant() - origin;
      moves.emplace_back(slab, rows);
    }
    for (const auto &[slab, rows] : moves) {
      for (size_t member : slab) {
        shape_.places[member].shift += shape_.strides[0] * rows;
        shape_.places[member].subscripts[0] += -rows;
      }
    }
  }

  const std::vector<OffsetUse> &uses_;
  const ShapeHints &hints_;
  Names bounding_;               // the symbols in loop bounds
  std::vector<Polynomial> left_; // of each use, what no dimension has taken yet
  ArrayShape shape_;
};

} // namespace

ArrayShape recover_shape(const std::vector<OffsetUse> &uses, const ShapeHints &hints) {
  return Recovery(uses, hints).run();
}

std::optional<std::string> sampling_stride(const std::vector<OffsetUse> &uses) {
  for (const OffsetUse &use : uses) {
    std::map<Polynomial, bool> steps; // and whether an output takes it
    for (const std::string &counter : use.counters)
      steps[use.bytes.factor_of(counter)] |= use.outputs.count(counter) != 0;
    steps.erase(0);
    std::optional<std::string> first;
    for (const std::string &name : use.bytes.symbols()) {
      // With a constant s, the width scales two steps as well, but those run the same way.
      std::set<Names> scaled;
      bool scales_outputs = true;
      for (const auto &[step, is_output] : steps)
        if (auto longer = steps.find(step * Polynomial::symbol(name));
            step.factor_of(name).is_zero() && longer != steps.end()) {
          scaled.insert(step.symbols());
          scales_outputs &= longer->second && !is_output;
        }
      if (scaled.size() < 2 || symbols_of_domains(uses).count(name)) continue;
      if (scales_outputs) return name;
      if (!first) first = name;
    }
    if (first) return first;
  }
  return std::nullopt;
}

std::optional<std::string> likely_unit_stride(const std::vector<OffsetUse> &uses,
                                              const ShapeHints &hints) {
  std::optional<std::string> lowest;
  for (const OffsetUse &use : uses)
    for (const std::string &counter : use.counters) {
      Polynomial step = use.bytes.factor_of(counter);
      if (step.constant() != 0) return std::nullopt;
      for (const auto &term : step.terms())
        if (term.first.size() == 1 &&
            (!lowest || rank_of(*term.first.begin(), hints) < rank_of(*lowest, hints)))
          lowest = *term.first.begin();
    }
  if (!lowest || symbols_of_domains(uses).count(*lowest)) return std::nullopt;
  // An offset that is no multiple of the stride picks a column.
  for (const OffsetUse &use : uses) {
    Polynomial offset = (use.bytes - counter_part(use.bytes, use)).substituted(*lowest, 0);
    for (const auto &term : offset.terms())
      if (term.first.size() <= 1 && !use.is_member) return std::nullopt;
  }
  return lowest;
}

} // namespace looptile

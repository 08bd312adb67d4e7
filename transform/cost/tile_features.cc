#include "transform/cost/tile_features.h"

#include "analysis/poly/budget.h"
#include "transform/cost/tile_loops.h"
#include "transform/plan/lanes.h"

#include <algorithm>
#include <cmath>
#include <unordered_map>

namespace looptile {
namespace {

// Distinct subscripts get distinct numbers, and the numbers add up as the subscripts do.
template <typename Subscript> int64_t number_of(size_t dimensions, Subscript subscript) {
  constexpr int64_t radix = 4099;
  uint64_t number = 0;
  for (size_t d = 0; d < dimensions; d++) number = number * radix + std::llround(subscript(d));
  return static_cast<int64_t>(number);
}

int64_t shift_of(const ReferenceGroup &group, const TileAxis &axis) {
  return number_of(group.subscripts.size(),
                   [&](size_t d) { return dot(group.subscripts[d], axis.move); });
}

// In bytes; nothing where the axis moves from row to row.
std::optional<double> spacing_of(const ReferenceGroup &group, const TileAxis &axis) {
  double bytes = 0;
  for (size_t d = 0; d < group.subscripts.size(); d++) {
    double step = dot(group.subscripts[d], axis.move);
    if (step != 0 && group.strides[d] == 0) return std::nullopt;
    bytes += step * static_cast<double>(group.strides[d]);
  }
  return bytes;
}

// Whether each instance goes to memory for it, whatever its neighbours have loaded.
bool is_unshared(const ReferenceGroup &group) {
  auto is_sure = [](const ReferenceGroup::Member &member) { return member.is_sure; };
  return group.is_gathered || !group.displaced_by.empty() ||
         (group.kind == Array::Memory &&
          std::none_of(group.members.begin(), group.members.end(), is_sure));
}

Operations moves(double loads, double shuffles, double instructions) {
  Operations count;
  count.loads = loads;
  count.shuffles = shuffles;
  count.instructions = instructions;
  return count;
}

class TileCounter {
public:
  TileCounter(const StatementAtStep &here, const Machine &machine, const BodyContext &context)
      : here_(here), shape_(here.shape()), machine_(machine), context_(context),
        axes_(axes_of(here, machine)) {
    for (const TileAxis &axis : axes_) {
      if (axis.lanes > 1) vector_ = &axis;
      if (!inner_ && axis.is_loop) inner_ = &axis;
      tile_.copies *= axis.copies;
    }
    lanes_ = vector_ ? vector_->lanes : 1;
    if (vector_) tile_.row_bytes = vector_->copies * lanes_ * shape_.groups.front().bytes;
    for (const ReferenceGroup &group : shape_.groups)
      if (group.kind == Array::Memory) rank_ = std::max(rank_, group.subscripts.size());
    live_.resize(tile_.copies);
  }

  TileFeatures count() {
    for (const ReferenceGroup &group : shape_.groups) {
      add_references(group);
      add_straddles(group);
    }
    add_chain_across_lines(shape_.groups.front());
    add_spills();
    add_arithmetic();
    BodyFeatures &body = tile_.body;
    body.operations = work_;
    body.chains = chains_;
    body.trips = inner_ ? std::max(1.0, inner_->trips) * chained_lines_ : 1;
    double slanted = here_.is_left_to_gcc ? 0 : slanted_share(here_, axes_);
    double apart = here_.is_left_to_gcc ? 0 : context_.share_taken_apart * (1 - slanted);
    double left_over = (1 - slanted - apart) * share_left_by_lean_steps(axes_);
    count_loops(body, here_, axes_, here_.instances * (1 - slanted - apart - left_over), machine_);
    count_edges(here_.instances * (slanted + left_over), left_over > 0);
    body.edge_tiles += here_.instances * apart / (tile_.copies * lanes_);
    add_stalls_between_rows();
    double tiles = body.passes + body.narrow_tiles + body.edge_tiles;
    body.tile_accesses *= tiles;
    tile_.accesses *= tiles;
    // Without masks the row's end beside it runs in scalars, whose stores hold up the next vectors.
    if (context_.is_border && !machine_.has_masks) {
      body.strip_starts += here_.instances;
      body.lone_stalls += here_.instances;
    }
    return tile_;
  }

private:
  double turns(double bytes) const {
    return lanes_ > 1 ? std::max(1.0, bytes * lanes_ / machine_.datapath_bytes) : 1;
  }

  // Operands that do not fit are loaded again; an accumulator that spills ruins the tile.
  void add_spills() {
    tile_.operands += *std::max_element(live_.begin(), live_.end());
    tile_.workspace = shape_.arithmetic.operations() > 1 ? 1 : 0;
    tile_.counters = 2;
    double spilled =
        std::max(0, tile_.float_registers() + context_.accumulators - machine_.float_registers);
    double reloaded = std::min<double>(spilled, tile_.operands);
    if (tile_.copies > 1) work_.add(moves(turns(shape_.widest_bytes), 0, 1), reloaded);
    if (tile_.copies > 1) work_.spills += spilled;
    if (tile_.accumulators > 0 && spilled > 0) {
      double sums = std::min<double>(spilled, tile_.accumulators);
      work_.add(moves(1, 0, 2), sums);
      work_.stores += sums;
      chains_.floats += 2;
    }
    work_.add(moves(1, 0, 1), std::max(0, tile_.integer_registers() - machine_.integer_registers));
  }

  // For the instances in tiles that are taken apart.
  void count_edges(double instances, bool has_remainders) {
    BodyFeatures &body = tile_.body;
    const ReferenceGroup &target = shape_.groups.front();
    bool is_scattered = vector_ && shift_of(target, *vector_) != 0 && !is_dense(target) &&
                        target.kind == Array::Memory;
    double filled = is_scattered ? 2 : machine_.has_masks ? 0.6 * lanes_ : std::sqrt(lanes_);
    double most =
        has_remainders && vector_ ? std::clamp<double>(vector_->level->length, 1, lanes_) : lanes_;
    double vectors = instances / std::clamp<double>(filled, 1, most);
    body.edge_tiles = vectors / tile_.copies;
    // With no sum to loop over, each vector on the edge is a strip of its own.
    if (lanes_ > 1 && tile_.accumulators == 0)
      body.edge_strips = instances / std::min(0.6 * lanes_, most);
    else
      body.edge_vectors = vectors * (is_recurrence() ? 2 : 1);
    // Each step along the edge reads sums that the last has stored under a mask.
    if (is_dense(target) && tile_.accumulators > 0 && machine_.has_masks)
      body.lone_stalls += instances / (tile_.copies * lanes_);
  }

  bool is_dense(const ReferenceGroup &group) const {
    return vector_ && std::abs(spacing_of(group, *vector_).value_or(0)) == group.bytes;
  }

  // A vector that was stored a moment ago cannot be read again a few lanes further on, or at all if
  // the store had a mask.
  void add_straddles(const ReferenceGroup &group) {
    if (!is_dense(group)) return;
    auto is_shifted = [&](const ReferenceGroup::Member &member) {
      return member.constants.back() != group.members.front().constants.back();
    };
    if (context_.stored.count(group.array) &&
        std::any_of(group.members.begin(), group.members.end(), is_shifted))
      work_.stalls += 1 + 0.25 * tile_.copies;
    if (!group.is_written || !group.members.front().is_read) return;
    for (const TileAxis &axis : axes_) {
      int64_t shift = std::abs(shift_of(group, axis));
      if (&axis != vector_ && (&axis == inner_ || axis.copies > 1) &&
          (shift != 0 || is_unshared(group)) && shift < lanes_)
        chains_.stalls = std::max(chains_.stalls, 2.0 * axis.copies);
    }
  }

  // Its edges then wait for what they have just stored.
  bool is_recurrence() const {
    const ReferenceGroup &target = shape_.groups.front();
    return target.members.size() > 1 ||
           std::any_of(shape_.groups.begin() + 1, shape_.groups.end(),
                       [&](const ReferenceGroup &group) { return group.array == target.array; });
  }

  // Whether the lanes run along the sum of a widening dot product.
  bool is_dot_product() const {
    auto sums_lanes = [&](const ReferenceGroup &group) {
      return group.is_written && shift_of(group, *vector_) == 0;
    };
    return vector_ && shape_.factor_bytes * lanes_ >= 16 &&
           std::any_of(shape_.groups.begin(), shape_.groups.end(), sums_lanes);
  }

  void add_arithmetic() {
    // GCC's vectors skip no arm.
    const Arithmetic &arithmetic =
        here_.is_left_to_gcc && vector_ ? shape_.arithmetic : here_.arithmetic();
    double all = arithmetic.operations(), left = all;
    for (const ReferenceGroup &group : shape_.groups)
      for (const ReferenceGroup::Member &member : group.members)
        if (here_.packed.count(member.text) && member.foldable < left) left -= member.foldable;
    double copies = tile_.copies, each = all > 0 ? turns(arithmetic.bytes / all) : 0;
    Operations count;
    // What a copy does instead is mostly scaling.
    count.multiplications = each * std::max(0.0, arithmetic.multiplications - (all - left));
    count.additions = each * arithmetic.additions;
    count.integers = lanes_ > 1 ? each * arithmetic.integers : 0;
    count.instructions = each * left;
    // A multiplication and an addition; bytes are first widened, on most targets.
    if (is_dot_product()) {
      double parts = turns(shape_.factor_bytes) * (shape_.factor_bytes == 1 ? 2 : 1);
      count = moves(0, shape_.factor_bytes == 1 ? parts : 0, 3 * parts);
      count.multiplications = count.integers = parts;
    }
    if (arithmetic.divisions > 0)
      count.divisions =
          arithmetic.divisions * turns(arithmetic.division_bytes / arithmetic.divisions);
    count.calls = arithmetic.calls * lanes_;
    if (lanes_ > 1) count.add(moves(0, 2, 4), count.calls);
    count.branches = !here_.is_left_to_gcc ? shape_.idle_arithmetic.branches
                     : vector_             ? 0
                                           : arithmetic.branches;
    work_.add(count, copies);
    if (here_.shared_levels < here_.levels.size()) work_.instructions += 2;
    work_.instructions += 0.25 * tile_.pointers;
  }

  bool is_transposed(const ReferenceGroup &group) const {
    return std::any_of(axes_.begin(), axes_.end(), [&](const TileAxis &axis) {
      return axis.lanes == 1 &&
             axis.copies * group.bytes >= std::min(transposed_row_bytes, lanes_ * group.bytes) &&
             spacing_of(group, axis) == group.bytes;
    });
  }

  // AVX has masked accesses too, for wider elements, though its stores are slow.
  bool can_mask(const ReferenceGroup &group) const {
    return machine_.has_masks || (machine_.vector_bytes >= 32 && group.bytes >= 4);
  }

  // Where there are masks, a long row starts with a partial vector that aligns the target. That
  // aligns the same column of most other rows and arrays too.
  static constexpr double share_misaligned = 0.3;
  bool is_aligned(const ReferenceGroup &group, const ReferenceGroup::Member &member) const {
    const ReferenceGroup &target = shape_.groups.front();
    auto keeps_column = [&](const TileAxis &axis) {
      return &axis == vector_ || axis.copies == 1 || dot(group.subscripts.back(), axis.move) == 0;
    };
    return machine_.has_masks && !here_.is_left_to_gcc && vector_ == &axes_.front() &&
           vector_->level->extent >= 8 * lanes_ && is_dense(target) &&
           group.subscripts.back() == target.subscripts.back() &&
           member.constants.back() == target.members.front().constants.back() &&
           std::all_of(axes_.begin(), axes_.end(), keeps_column);
  }

  // Of one scalar or vector, with its memory turns as loads.
  Operations access(const ReferenceGroup &group, const ReferenceGroup::Member &member,
                    bool stores) const {
    double lanes = lanes_, wide = turns(group.bytes);
    bool is_masked = stores ? shape_.is_masked : !is_true(member.cell[0]);
    // GCC's branches leave out the accesses of one arm or the other.
    if (!vector_ && is_masked && here_.is_left_to_gcc) return moves(0.5, 0, 0.5);
    if (!vector_) return moves(1, 0, is_masked ? 2 : 1);
    if (group.is_gathered || dot(group.displaced_by, vector_->move) != 0)
      return moves(lanes, 2 * lanes, 4 * lanes);
    auto packed = here_.packed.find(member.text);
    if (shift_of(group, *vector_) == 0) return moves(1, 0, 1);
    if (packed != here_.packed.end() && packed->second) return moves(wide, 0, 1);
    double stride = spacing_of(group, *vector_).value_or(1e9) / group.bytes;
    if (is_masked && (stride != 1 || !can_mask(group))) return moves(lanes, 2 * lanes, 5 * lanes);
    // Lanes that were stored one by one are loaded again one by one, and late.
    if (std::abs(stride) > widest_shuffled_stride && group.is_written && group.members.size() > 1)
      return moves(2 * lanes, 2 * lanes, 6 * lanes);

    // At any alignment, a share of the vectors cross a line.
    auto vectors = [&](double count, double shuffles) {
      Operations whole = moves(wide * count, shuffles, count + shuffles);
      whole.crossing_loads = count * lanes * group.bytes / machine_.caches.front().line *
                             (is_aligned(group, member) ? share_misaligned : 1);
      return whole;
    };
    if (std::abs(stride) == 1) {
      Operations whole = vectors(1, stride < 0 ? 1 : 0);
      if (is_masked && stores) {
        bool is_skipped = !machine_.has_masks && !here_.profile->takes_arms;
        whole = is_skipped ? moves(0, 0, 1) : whole;
        whole.branches = machine_.has_masks ? 0 : 1;
        whole.masked_stores = is_skipped ? 0 : 1;
      }
      return whole;
    }
    if (std::abs(stride) <= widest_shuffled_stride &&
        (!stores || group.strides.back() > group.bytes))
      // Narrow elements do not cross the halves of a vector in one shuffle.
      return vectors(stores ? 1 : std::abs(stride), std::abs(stride) * (group.bytes < 4 ? 2 : 1));
    if (stores || !is_transposed(group)) return moves(lanes, lanes, 2 * lanes);
    double rows = std::max(1.0, lanes * group.bytes / transposed_row_bytes);
    double zips = std::log2(std::min(lanes, 1.0 * transposed_row_bytes / group.bytes));
    return moves(rows, zips + (rows - 1) / 3, rows + zips);
  }

  // GCC's scalar loops go to memory for every cell while one might be the target. Its vector loops
  // test for that first.
  bool is_kept_in_memory(const ReferenceGroup &group) const {
    return here_.is_left_to_gcc && !vector_ && group.kind == Array::Memory &&
           shape_.may_alias_target;
  }

  // GCC either takes the products of an ordered sum in vectors and adds them one by one, or is
  // tuned not to fuse them.
  double &chain_for(const ReferenceGroup &group) {
    const Arithmetic &arithmetic = shape_.arithmetic;
    bool is_gccs_sum = here_.is_left_to_gcc && inner_ && shift_of(group, *inner_) == 0 &&
                       !is_kept_in_memory(group);
    if (!group.members.front().cell->type.is_float()) return chains_.integers;
    return shape_.fuses && arithmetic.multiplications > arithmetic.additions && !is_gccs_sum
               ? chains_.fused
               : chains_.floats;
  }

  // A short line of sums is read again as soon as the loop around it comes back.
  void add_chain_across_lines(const ReferenceGroup &group) {
    if (!inner_ || !group.members.front().is_read || shift_of(group, *inner_) == 0) return;
    auto around = std::find_if(axes_.begin() + (inner_ - axes_.data()) + 1, axes_.end(),
                               [](const TileAxis &axis) { return axis.is_loop; });
    if (around == axes_.end() || shift_of(group, *around) != 0) return;
    double passes = std::ceil(inner_->trips), &chain = chain_for(group);
    if (chain > 0 && chain * passes > around->copies) return;
    chain = around->copies * group.members.front().depth / passes;
    chains_.reloads = 1 / passes;
    chained_lines_ = around->trips;
  }

  // The mask of a row's last vector reaches into the next row, whose load then waits.
  void add_stalls_between_rows() {
    const ReferenceGroup &target = shape_.groups.front();
    if (!machine_.has_masks || here_.is_left_to_gcc || !is_dense(target) ||
        !target.members.front().is_read || target.kind != Array::Memory)
      return;
    double length = vector_->level->length, rows = 1.0 * tile_.copies / vector_->copies;
    if (std::fmod(length, lanes_) != 0 && tile_.accumulators == 0 &&
        (vector_ == inner_ || length < lanes_))
      tile_.body.lone_stalls += here_.instances / length / (length < lanes_ ? 1 : rows);
  }

  // How many iterations in a row the group stays where it is.
  double stay_of(const ReferenceGroup &group) const {
    double stay = 1;
    if (is_kept_in_memory(group)) return stay;
    for (const TileAxis &axis : axes_) {
      if (!axis.is_loop) continue;
      if (is_unshared(group) || shift_of(group, axis) != 0) break;
      stay *= std::max(1.0, axis.trips);
      if (!group.is_written) break;
    }
    return stay;
  }

  // The group's shift in each copy, in the order in which they run.
  std::vector<int64_t> shifts_of(const ReferenceGroup &group) const {
    std::vector<int64_t> shifts{0};
    auto widen = [&](const TileAxis &axis) {
      size_t count = shifts.size();
      int64_t shift = is_unshared(group) ? static_cast<int64_t>(count) << 32
                                         : shift_of(group, axis) * axis.lanes;
      for (size_t more = count; more < count * axis.copies; more++)
        shifts.push_back(shifts[more - count] + shift);
    };
    if (vector_) widen(*vector_);
    for (const TileAxis &axis : axes_)
      if (&axis != vector_) widen(axis);
    return shifts;
  }

  void add_references(const ReferenceGroup &group) {
    struct Use {
      const ReferenceGroup::Member *member;
      int first, last;
      bool is_loaded, is_stored;
      double ready; // operations after the start of the iteration
    };
    std::unordered_map<int64_t, Use> uses;
    std::vector<int64_t> shifts = shifts_of(group);
    WorkBudget::spend(6 + tile_.copies * group.members.size() * 2 / 3);
    double longest = 0;
    double &chain = chain_for(group);
    auto number = [&](const ReferenceGroup::Member &member) {
      return number_of(member.constants.size(), [&](size_t d) { return member.constants[d]; }) +
             (member.cell->access.field << 48);
    };
    bool splits_lanes = group.is_written && vector_ && shift_of(group, *vector_) == 0;
    for (int copy = 0; copy < tile_.copies; copy++) {
      double ready = 0;
      int64_t shift = shifts[copy] + (splits_lanes ? int64_t{copy % vector_->copies} << 56 : 0);
      for (const ReferenceGroup::Member &member : group.members) {
        Use &use = uses.try_emplace(number(member) + shift,
                                    Use{&member, copy, copy, member.is_read, false, 0})
                       .first->second;
        use.last = copy;
        if (member.is_read && use.is_stored) ready = std::max(ready, use.ready + member.depth);
      }
      if (!group.is_written) continue;
      Use &target = uses.at(number(group.members.front()) + shift);
      target.is_stored = true;
      longest = std::max(longest, target.ready = ready);
    }

    double stay = stay_of(group);
    int64_t next = inner_ ? shift_of(group, *inner_) * inner_->copies * inner_->lanes : 0;
    bool is_register = here_.is_scalar(group) || (group.kind == Array::Private && stay > 1) ||
                       context_.passed.count(group.array);
    bool is_shared = context_.accumulators > 0 && context_.loaded.count(group.array);
    int rotating = 0;
    for (const auto &[place, use] : uses)
      rotating += use.is_loaded && next != 0 && uses.count(place + next);
    for (const auto &[place, use] : uses) {
      auto earlier = uses.find(place + next);
      if (use.is_loaded && inner_ && earlier != uses.end() && earlier->second.is_stored) {
        chain = std::max(chain, use.member->depth +
                                    (next == 0 || inner_->copies > 1 ? earlier->second.ready : 0));
        // Nor does it rotate registers along a column.
        if (is_kept_in_memory(group) && (next == 0 || !spacing_of(group, *inner_)))
          chains_.reloads = 1;
      }
      bool rotates = next != 0 && earlier != uses.end() && rotating <= machine_.float_registers / 2;
      if (stay > 1 && !group.is_written && context_.held.count(group.array)) continue;
      if (stay > 1)
        (group.is_written ? tile_.accumulators : tile_.operands)++;
      else
        for (int copy = rotates || is_shared ? 0 : use.first; copy <= use.last; copy++)
          live_[copy]++;
      if (is_register || (group.is_written && context_.is_in_sums)) continue;
      if (use.is_loaded)
        add_access(rotates ? moves(0, 0, 1) : access(group, *use.member, false), false, stay,
                   slides(group) ? 0.5 : 1);
      // What rotates is loaded before the loop.
      if (use.is_loaded && rotates)
        add_access(access(group, *use.member, false), false, std::max(1.0, inner_->trips));
      if (use.is_stored) add_access(access(group, *use.member, true), true, stay);
    }
    if (!here_.is_left_to_gcc) chain = std::max(chain, longest / 3);
    if (splits_lanes && !shape_.is_reorderable) {
      chain *= lanes_;
      work_.add(moves(0, lanes_, 2 * lanes_));
      work_.additions += lanes_;
    } else if (splits_lanes)
      work_.add(moves(0, 2 * std::log2(lanes_), 4 * std::log2(lanes_)), tile_.copies / stay);
    if (stay == 1) tile_.pointers += rows_of(group);
  }

  // Where a sum slides along its operand, every other copy runs behind and shares the loads.
  bool slides(const ReferenceGroup &group) const {
    return is_dense(group) && vector_->copies > 1 && inner_ && inner_ != vector_ &&
           inner_->copies == 1 && inner_->trips >= 2 * lanes_ &&
           std::abs(spacing_of(group, *inner_).value_or(0)) == group.bytes;
  }

  void add_access(Operations count, bool stores, double stay, double share = 1) {
    if (count.loads > 0)
      tile_.accesses += share * std::max(1.0, count.instructions - count.shuffles) / stay;
    // What happens once around a loop hides behind nothing.
    if (stay > 1) {
      tile_.body.tile_accesses += (count.loads + count.shuffles) / stay;
      return;
    }
    if (stores) {
      std::swap(count.loads, count.stores);
      std::swap(count.crossing_loads, count.crossing_stores);
    }
    work_.add(count, share);
  }

  // Each row at a run-time distance needs a pointer of its own.
  int rows_of(const ReferenceGroup &group) {
    if (here_.packed.count(group.members.front().text)) return 1;
    std::set<int64_t> starts;
    for (const ReferenceGroup::Member &member : group.members)
      starts.insert(number_of(member.constants.size(), [&](size_t d) {
        return group.strides[d] ? 0 : member.constants[d];
      }));
    int rows = 1;
    for (const TileAxis &axis : axes_)
      if (!spacing_of(group, axis)) rows *= axis.copies * axis.lanes;
    if (group.kind == Array::Memory && group.subscripts.size() >= rank_) tile_.fresh_rows += rows;
    return rows +
           static_cast<int>(starts.size() - 1) * (starts.size() > 3 ? std::max(1, rows / 2) : 1);
  }

  const StatementAtStep &here_;
  const StatementShape &shape_;
  const Machine &machine_;
  const BodyContext &context_;
  std::vector<TileAxis> axes_;
  const TileAxis *vector_ = nullptr, *inner_ = nullptr;
  int lanes_ = 1;
  size_t rank_ = 0; // of the largest arrays
  double chained_lines_ = 1;
  Operations work_;
  Chains chains_ = context_.chains;
  std::vector<int> live_; // operands in registers at each copy
  TileFeatures tile_;
};

} // namespace

TileFeatures tile_features(const StatementAtStep &here, const Machine &machine,
                           const BodyContext &context) {
  return TileCounter(here, machine, context).count();
}

} // namespace looptile

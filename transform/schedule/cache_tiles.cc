#include "transform/schedule/cache_tiles.h"

#include "analysis/facts/equations.h"

#include <algorithm>
#include <numeric>

namespace looptile {
namespace {

using Steps = std::vector<Step>;

Steps operator+(Steps a, const Steps &b) {
  a.insert(a.end(), b.begin(), b.end());
  return a;
}

Steps tile_unless_zero(const std::string &axis, int64_t size) {
  return size ? Steps{Step::tile(axis, size)} : Steps();
}

class Tiler {
public:
  Tiler(const Frame &frame, const Arranger &arranger)
      : frame_(frame), arranger_(arranger), partial_(frame.partial),
        caches_(partial_.space->machine().caches), cells_(frame.statement().cells()) {}

  Candidates tile(const Kernel &kernel) {
    for (const Steps &outer : outer_orders(kernel)) {
      Kernel ordered{outer, kernel.tile, kernel.inner};
      for (bool swaps : {false, true}) {
        if (swaps && kernel.tile.size() < 2) continue;
        if (swaps) std::swap(ordered.tile[0], ordered.tile[1]);
        if (!add(ordered.steps()) || !partial_.space->allows("cache-tiling") || partial_.is_minor())
          continue;
        if (!kernel.inner.empty()) add_accumulating(ordered);
        if (kernel.inner.empty() && !partial_.is_in_strips && has_reuse(ordered))
          add_streaming(ordered);
      }
    }
    if (partial_.is_main) reorder_tile_loops();
    return std::move(found_);
  }

private:
  // Tiles serve arrays of category 1, and the lines of others that the loops walk across.
  bool has_reuse(const Kernel &kernel) const {
    for (int number : partial_.statements()) {
      const Statement &statement = partial_.nest().statements[number];
      for (const Expr &cell : statement.cells())
        if (partial_.nest().array_of(cell).kind != Array::Variable &&
            category_of(partial_.nest(), statement, cell->access.array) == Category::Reused)
          return true;
    }
    return std::any_of(cells_.begin(), cells_.end(), [&](const Expr &cell) {
      int64_t line = caches_.front().line;
      return std::abs(frame_.spacing(cell, kernel.tile.back().axis).value_or(line)) >= line;
    });
  }

  // The loops over the best plan's tiles go in every order, for the counted accesses to choose.
  void reorder_tile_loops() {
    if (found_.empty()) return;
    auto best = std::min_element(found_.begin(), found_.end(),
                                 [](auto &a, auto &b) { return a.score < b.score; });
    Steps steps = steps_[best - found_.begin()];
    auto is_tile = [](const Step &step) { return step.kind == Step::Tile; };
    auto first = std::find_if(steps.begin(), steps.end(), is_tile);
    auto end = std::find_if_not(first, steps.end(), is_tile);
    auto by_axis = [](const Step &a, const Step &b) { return a.axis < b.axis; };
    std::stable_sort(first, end, by_axis);
    do add(steps);
    while (std::next_permutation(first, end, by_axis));
  }

  bool add(const Steps &steps) {
    std::optional<Step> plan = arranger_.arrange(steps);
    if (plan && seen_.insert(print_step(*plan)).second) {
      found_.push_back(partial_.candidate(std::move(*plan)));
      steps_.push_back(steps);
    }
    return plan.has_value();
  }

  double room(size_t level, double share) const {
    return share * usable_bytes(partial_.site, caches_[std::min(level, caches_.size() - 1)]);
  }

  // The orders that the subscript equations keep, as far as they differ in the outer loops.
  std::vector<Steps> outer_orders(const Kernel &kernel) const {
    std::vector<Steps> orders{kernel.outer};
    if (kernel.outer.size() < 2) return orders;
    std::set<std::string> seen{print_step(nested(kernel.outer, {}))};
    for (const LoopOrder &order : loop_orders(partial_.nest(), frame_.statement(), 24)) {
      Steps outer;
      for (const Affine &axis : order.axes)
        for (const Step &loop : kernel.outer)
          if (axis.substituted(frame_.counters) == Affine::symbol(loop.axis)) outer.push_back(loop);
      if (outer.size() == kernel.outer.size() && orders.size() < (partial_.is_main ? 4U : 2U) &&
          seen.insert(print_step(nested(outer, {}))).second)
        orders.push_back(std::move(outer));
    }
    return orders;
  }

  // Strips and whole cache lines both divide it.
  int64_t unit_of(const Step &step) const {
    int64_t unit = step.width();
    for (const Expr &cell : cells_)
      if (frame_.spacing(cell, step.axis) == cell->type.bytes())
        unit = std::lcm(unit, std::max(1, caches_.front().line / cell->type.bytes()));
    return unit;
  }

  // Tiles of the innermost loops, all about as long as each other, with the outer loops inside
  // them.
  void add_streaming(const Kernel &kernel) {
    Steps loops = kernel.steps();
    for (size_t first = loops.size() > 3 ? loops.size() - 3 : 0;
         first < loops.size() && loops.size() > 1; first++) {
      Steps untiled(loops.begin(), loops.begin() + static_cast<int>(first));
      auto tiles = [&](int64_t size) {
        Steps steps;
        for (size_t next = first; next < loops.size(); next++) {
          // Long rows keep the prefetchers going.
          bool is_row = next + 1 == loops.size() && first > 0;
          int64_t unit = unit_of(loops[next]),
                  side = std::max(unit, size * (is_row ? 16 : 1) / unit * unit);
          if (arranger_.may_tile(loops[next].axis) &&
              static_cast<double>(side) < extent_of(frame_, loops[next].axis))
            steps.push_back(Step::tile(loops[next].axis, side));
        }
        return steps;
      };
      for (auto [level, share] : {std::pair(0, 0.5), std::pair(1, 0.12), std::pair(1, 0.5)}) {
        int64_t size = size_that_fits(
            partial_, [&](int64_t s) { return tiles(s) + untiled; }, 4, 1 << 16,
            room(level, share));
        if (size == 0) continue;
        add(tiles(size) + loops);
        if (first + 2 == loops.size()) add_row_copies(untiled, tiles(size), kernel);
      }
    }
  }

  // A tile that is read across its rows is copied first, in case the rows collide in the cache.
  void add_row_copies(const Steps &outer, const Steps &tiles, const Kernel &kernel) {
    if (tiles.size() != 2 || !partial_.space->allows("packing") || !partial_.nest().semantics.heap)
      return;
    Steps packs, loops = kernel.steps();
    for (const Expr &read : cells_of(frame_.statement().value))
      if (is_true(read[0]) && !is_gathered(read) && !frame_.spacing(read, loops.back().axis) &&
          frame_.spacing(read, tiles.front().axis) == read->type.bytes())
        packs.push_back(Step::pack(reference_text(partial_.nest(), read)));
    // The neighbours of a stencil would each get a copy of the same tile.
    constexpr size_t most_copies = 3;
    if (!packs.empty() && packs.size() <= most_copies)
      add(outer + tiles + packs + Steps(loops.end() - 2, loops.end()));
  }

  bool is_bounded(const std::string &axis) {
    auto [answer, is_new] = bounded_.try_emplace(axis);
    if (is_new) answer->second = partial_.is_bounded(frame_.main, axis);
    return answer->second;
  }

  bool is_summed(const Step &loop) const {
    return !frame_.moves(frame_.statement().target, loop.axis);
  }

  // In a deep nest a whole axis may fit the cache at the searched sizes, but a copy needs a bound.
  int64_t bound_for_packing(const Kernel &kernel, const Step &step, int64_t unit) {
    if (is_bounded(step.axis) || packable_reads(frame_, kernel).empty()) return 0;
    return (static_cast<int64_t>(1.5 * extent_of(frame_, step.axis)) / unit + 1) * unit;
  }

  // The sums are cut short, so that the outer strip's operands stay in L1, and the inner axis is
  // cut so that its operands stay in L2 while all the outer strips go by.
  void add_accumulating(const Kernel &kernel) {
    const Step &sum = kernel.inner.front(), &inner = kernel.tile.back();
    std::set<int64_t> depths{0};
    // Inside the loops of the other sums, this one runs in order.
    auto is_sum = [&](const Step &loop) { return is_summed(loop); };
    if (arranger_.may_tile(sum.axis) ||
        std::any_of(kernel.outer.begin(), kernel.outer.end(), is_sum)) {
      auto one_tile = [&](int64_t size) {
        return kernel.outer + kernel.tile + Steps{Step::tile(sum.axis, size)};
      };
      int64_t unit = kernel.inner.size() == 1 ? unit_of(sum) : 1;
      for (double share : partial_.is_main ? std::vector{0.6, 1.1, 2.1, 4.2} : std::vector{2.1})
        depths.insert(
            size_that_fits(partial_, one_tile, unit, extent_of(frame_, sum.axis), room(0, share)));
      if (depths.size() == 1) depths.insert(bound_for_packing(kernel, sum, unit));
    }
    for (int64_t depth : depths) {
      Steps sum_tile = tile_unless_zero(sum.axis, depth);
      std::set<int64_t> widths{0};
      auto block = [&](int64_t size) {
        return Steps{Step::tile(inner.axis, size)} + sum_tile + kernel.outer +
               Steps(kernel.tile.begin(), kernel.tile.end() - 1);
      };
      if (arranger_.may_tile(inner.axis))
        for (double share : partial_.is_main ? std::vector{0.28, 0.56} : std::vector{0.4}) {
          double extent = extent_of(frame_, inner.axis);
          int64_t width = size_that_fits(partial_, block, unit_of(inner), 1e6, room(1, share));
          if (static_cast<double>(width) < extent || !is_bounded(inner.axis)) widths.insert(width);
        }
      if (widths.size() == 1 && arranger_.may_tile(inner.axis))
        widths.insert(bound_for_packing(kernel, inner, unit_of(inner)));
      for (int64_t width : widths)
        add_blocks(kernel, tile_unless_zero(inner.axis, width), sum_tile);
    }
  }

  void add_blocks(const Kernel &kernel, const Steps &inner_tile, const Steps &sum_tile) {
    const Step &first = kernel.tile.front(), &inner = kernel.tile.back();
    // Sums that have no cell of the user's yet wait in a buffer, which one more tile keeps small.
    bool is_buffered = !sum_tile.empty() &&
                       partial_.nest().array_of(frame_.statement().target).kind == Array::Private;
    Steps outer_tile;
    if (kernel.tile.size() > 1 && arranger_.may_tile(first.axis)) {
      auto block = [&](int64_t size) {
        return kernel.outer + inner_tile + Steps{Step::tile(first.axis, size)} + sum_tile;
      };
      outer_tile = tile_unless_zero(
          first.axis, size_that_fits(partial_, block, unit_of(first), 1e6, room(2, 0.5)));
    }
    if (is_buffered && inner_tile.empty() && !is_bounded(inner.axis)) return;

    std::vector<std::pair<Expr, Step>> reads = packable_reads(frame_, kernel);
    Steps shared, own; // packed for the whole block, and for one outer strip
    std::vector<bool> is_outside(kernel.outer.size(), is_buffered);
    for (const auto &[read, pack] : reads) {
      auto is_loose = [&, &read = read](const Step &step) {
        bool is_tiled = step.axis == inner.axis
                            ? !inner_tile.empty()
                            : &step == &kernel.inner.front() && !sum_tile.empty();
        return frame_.moves(read, step.axis) && !is_tiled && !is_bounded(step.axis);
      };
      bool is_own = kernel.tile.size() > 1 && frame_.moves(read, first.axis);
      if (is_loose(inner) || std::any_of(kernel.inner.begin(), kernel.inner.end(), is_loose) ||
          (is_own && frame_.moves(read, inner.axis)))
        continue;
      (is_own ? own : shared).push_back(pack);
      for (size_t loop = 0; loop < kernel.outer.size() && !is_own; loop++)
        if (frame_.moves(read, kernel.outer[loop].axis)) is_outside[loop] = true;
    }
    Steps outside, between;
    for (size_t loop = 0; loop < kernel.outer.size(); loop++)
      (is_outside[loop] || is_summed(kernel.outer[loop]) ? outside : between)
          .push_back(kernel.outer[loop]);

    // Panels must be cut before their strip begins.
    Steps packed_tile =
        first.lanes > 1 ? Steps{Step::tile(first.axis, first.width())} + own + kernel.tile
                        : Steps{first} + own + Steps(kernel.tile.begin() + 1, kernel.tile.end());
    for (bool has_outer_tile : {false, true}) {
      if (has_outer_tile ? outer_tile.empty() || (!is_buffered && !partial_.is_main)
                         : is_buffered && !outer_tile.empty())
        continue;
      Steps tiles = outside + (has_outer_tile ? outer_tile : Steps());
      tiles = is_buffered ? tiles + inner_tile + sum_tile : tiles + sum_tile + inner_tile;
      add(tiles + between + kernel.tile + kernel.inner);
      if (!shared.empty()) add(tiles + shared + between + kernel.tile + kernel.inner);
      if (!own.empty()) add(tiles + shared + between + packed_tile + kernel.inner);
    }
  }

  const Frame &frame_;
  const Arranger &arranger_;
  const PartialSchedule &partial_;
  const std::vector<Cache> &caches_;
  std::vector<Expr> cells_; // of the main statement
  std::map<std::string, bool> bounded_;
  std::set<std::string> seen_;
  Candidates found_;
  std::vector<Steps> steps_; // of each
};

} // namespace

int64_t size_that_fits(const PartialSchedule &partial,
                       const std::function<std::vector<Step>(int64_t)> &steps, int64_t unit,
                       double extent, double bytes) {
  auto fits = [&](int64_t units) {
    Site site = partial.site;
    for (const Step &step : steps(units * unit)) site.enter(step);
    return footprint_of(site, partial.space->machine()).bytes <= bytes;
  };
  auto beyond = static_cast<int64_t>(extent) / unit + 1;
  if (fits(beyond)) return 0;
  int64_t units = 1;
  while (2 * units < beyond && fits(2 * units)) units *= 2;
  // Round sizes: a power of two, and up to three quarters more.
  for (int64_t more : {units / 2, units / 4})
    if (more > 0 && fits(units + more)) units += more;
  return units * unit;
}

Candidates cache_tiles(const Frame &frame, const Arranger &arranger, const Kernel &kernel) {
  return Tiler(frame, arranger).tile(kernel);
}

} // namespace looptile

#include "transform/schedule/register_tiles.h"

#include "analysis/facts/equations.h"
#include "transform/plan/lanes.h"
#include "transform/plan/packing.h"

#include <algorithm>
#include <cmath>

namespace looptile {
namespace {

constexpr int most_unrolled_rows = 12;

using Axis = std::optional<std::string>;

struct Ranked {
  Kernel kernel;
  double core, total;
};

class Enumeration {
public:
  Enumeration(const Frame &frame, const Arranger &arranger)
      : frame_(frame), arranger_(arranger), space_(*frame.partial.space),
        target_(frame.statement().target) {
    for (const std::string &axis : frame.axes)
      (frame.moves(target_, axis) ? outputs_ : sums_).push_back(axis);
    int widest = 1;
    bool may_be_vector = space_.allows("vectorisation");
    for (const auto &entry : frame.partial.site.statements()) {
      const StatementAtStep &here = entry.second;
      // The code before and after a long sum may take several registers for one vector.
      if (8 * here.instances >= frame.partial.site.statements().at(frame.main).instances)
        widest = std::max(widest, here.shape().widest_bytes);
      may_be_vector &= here.shape().may_be_vector;
      const Statement &other = frame.partial.nest().statements[entry.first];
      sum_count_ += entry.first != frame.main && other.loops == frame.statement().loops &&
                    other.target != target_ && here.shape().groups.front().members[0].is_read;
    }
    lanes_ = may_be_vector ? std::max(1, space_.machine().vector_bytes / widest) : 1;
  }

  std::vector<Kernel> kernels() {
    std::vector<Axis> unrolled{std::nullopt};
    if (space_.allows("register-tiling") && !frame_.partial.is_minor())
      unrolled.insert(unrolled.end(), frame_.axes.begin(), frame_.axes.end());
    for (const std::string &along : frame_.axes)
      for (const Axis &across : unrolled) {
        if (across == along) continue;
        if (int lanes = lanes_along(along); lanes > 1) add_families(along, lanes, across);
        // Scalar tiles: for a machine with no vectors, and for recurrences.
        if (lanes_ == 1 || along == frame_.axes.back() ||
            frame_.spacing(target_, along) == target_->type.bytes())
          add_families(along, 1, across);
      }
    if (space_.is_narrow) drop_poor_families();
    for (const std::vector<Kernel> &family : waiting_) weigh_family(family);
    return best();
  }

private:
  int lanes_along(const std::string &axis) const {
    bool is_sum = std::count(sums_.begin(), sums_.end(), axis) != 0;
    const StatementShape &shape = frame_.partial.site.statements().at(frame_.main).shape();
    if (is_sum && !shape.is_reorderable) return 1;
    bool is_dot = is_sum && shape.factor_bytes != 0 && lanes_ > 1;
    int lanes = is_dot ? space_.machine().vector_bytes / shape.factor_bytes : lanes_;
    while (lanes > extent_of(frame_, axis)) lanes /= 2;
    return lanes;
  }

  // Whether some read runs across the lanes but along `axis`.
  bool transposes(const std::string &along, const std::string &axis) const {
    std::vector<Expr> reads = frame_.statement().reads();
    return std::any_of(reads.begin(), reads.end(), [&](const Expr &read) {
      int64_t size = read->type.bytes(), gap = frame_.spacing(read, along).value_or(INT64_MAX);
      return std::abs(gap) > size * widest_shuffled_stride && frame_.spacing(read, axis) == size;
    });
  }

  // Steps for the axes, in source order, less those of the tile.
  static std::vector<Step> loops(const std::vector<std::string> &axes, const std::string &along,
                                 const Axis &across) {
    std::vector<Step> steps;
    for (const std::string &axis : axes)
      if (axis != along && axis != across) steps.push_back(Step::loop(axis));
    return steps;
  }

  Step strip(const std::string &axis, int64_t copies, int lanes) const {
    copies = std::clamp<int64_t>(static_cast<int64_t>(extent_of(frame_, axis)) / lanes, 1, copies);
    if (!space_.allows("register-tiling") || frame_.partial.is_minor()) copies = 1;
    return copies * lanes == 1 ? Step::loop(axis) : Step::registers(axis, copies, lanes);
  }

  Kernel kernel(std::vector<Step> outer, const std::string &along, int64_t vectors, int lanes,
                const Axis &across, int64_t rows, std::vector<Step> inner = {}) const {
    Kernel result{std::move(outer), {}, std::move(inner)};
    if (across) result.tile.push_back(strip(*across, rows, 1));
    result.tile.push_back(strip(along, vectors, lanes));
    return result;
  }

  void add_families(const std::string &along, int lanes, const Axis &across) {
    auto is_output = [&](const std::string &axis) {
      return std::count(outputs_.begin(), outputs_.end(), axis) != 0;
    };
    if (!sums_.empty() && is_output(along) && (!across || is_output(*across))) {
      add_accumulating(along, lanes, across, 0);
      // Only the outermost sum of a tile can be cut short, so short sums around a long one may stay
      // outside.
      if (across && sums_.size() > 1 && is_short(sums_.front()) && !is_short(sums_.back()))
        add_accumulating(along, lanes, across, sums_.size() - 1);
      if (!across && lanes > 1 && transposes(along, sums_.back())) add_turning(along, lanes);
    }

    std::vector<Kernel> family;
    int64_t line = space_.machine().caches.front().line / target_->type.bytes();
    bool turns = across && lanes > 1 && transposes(along, *across);
    std::vector<int64_t> all_rows =
        !across ? std::vector<int64_t>{1} : std::vector<int64_t>{2, 4, 8};
    if (turns && line > 8) all_rows.push_back(std::min<int64_t>(line, transposed_row_bytes));
    for (int64_t rows : all_rows)
      for (int64_t vectors : {1, 2, 4})
        if (rows * vectors <= 16 && (lanes > 1 || vectors == 1 || !across))
          family.push_back(
              kernel(loops(frame_.axes, along, across), along, vectors, lanes, across, rows));
    waiting_.push_back(std::move(family));
  }

  bool is_short(const std::string &axis) const { return extent_of(frame_, axis) <= 16; }

  // The first `outer_sums` run around the tile, and the others inside it.
  void add_accumulating(const std::string &along, int lanes, const Axis &across,
                        size_t outer_sums) {
    auto first_inner = sums_.begin() + static_cast<int>(outer_sums);
    std::vector<std::string> outer(sums_.begin(), first_inner), inner(first_inner, sums_.end());
    outer.insert(outer.end(), outputs_.begin(), outputs_.end());
    std::vector<Kernel> family;
    int registers = space_.machine().float_registers;
    for (int64_t sums : std::set<int64_t>{1, sum_count_})
      for (int64_t vectors : {1, 2, 3, 4, 6, 8, 12}) {
        // The inequality: for each sum, vectors * rows accumulators and one operand for each
        // vector; and one or two more.
        int64_t room = (registers - (space_.machine().has_fma ? 1 : 2)) / sums - vectors;
        int64_t most = across ? std::min<int64_t>(room / vectors, most_unrolled_rows) : 1;
        std::set<int64_t> all_rows{most};
        for (int64_t rows : {4, 6, 8})
          if (rows < most && 2 * rows * vectors >= room) all_rows.insert(rows);
        for (int64_t rows : all_rows) {
          if (across ? rows < 2 : 2 * vectors > registers) continue;
          family.push_back(kernel(loops(outer, along, across), along, vectors, lanes, across, rows,
                                  loops(inner, {}, {})));
        }
      }
    waiting_.push_back(std::move(family));
  }

  // Sums along the rows that the lanes cross, a few columns at a time.
  void add_turning(const std::string &along, int lanes) {
    std::vector<Kernel> turned;
    int64_t columns = transposed_row_bytes / std::min(target_->type.bytes(), narrowest_read());
    for (int narrower : {lanes, lanes / 2})
      for (int64_t vectors : {1, 2})
        for (int64_t more : {1, 2}) {
          if (narrower < 2) continue;
          turned.push_back(kernel(loops(outputs_, along, {}), along, vectors, narrower, {}, 1,
                                  loops(sums_, {}, {})));
          turned.back().inner.back() = strip(sums_.back(), columns * more, 1);
        }
    waiting_.push_back(std::move(turned));
  }

  int narrowest_read() const {
    int bytes = transposed_row_bytes;
    for (const Expr &read : frame_.statement().reads()) bytes = std::min(bytes, read->type.bytes());
    return bytes;
  }

  // Judges each family by one kernel of middle size.
  void drop_poor_families() {
    std::multimap<double, size_t> by_core, by_total;
    for (size_t each = 0; each < waiting_.size(); each++) {
      const std::vector<Kernel> &family = waiting_[each];
      std::optional<Step> plan = family.empty()
                                     ? std::nullopt
                                     : arranger_.arrange(family[(family.size() - 1) / 2].steps());
      if (!plan) continue;
      Ranked sample = ranked(family[(family.size() - 1) / 2], *plan);
      by_core.emplace(sample.core, each);
      by_total.emplace(sample.total, each);
    }
    std::set<size_t> kept;
    for (auto best = by_core.begin(); best != by_core.end() && kept.size() < 3; ++best)
      kept.insert(best->second);
    if (!by_total.empty()) kept.insert(by_total.begin()->second);
    for (size_t each = 0; each < waiting_.size(); each++)
      if (!kept.count(each)) waiting_[each].clear();
  }

  Ranked ranked(const Kernel &kernel, const Step &plan) const {
    Candidate plain = frame_.partial.candidate(plan);
    std::vector<std::pair<Expr, Step>> reads = packable_reads(frame_, kernel);
    if (reads.empty()) return {kernel, core_score(plain.cost), plain.score};
    Site packed = frame_.partial.site;
    for (const auto &read : reads) packed.enter(read.second);
    return {kernel,
            core_score(priced(features_of(plan, packed, space_.machine(), {}), space_.machine())),
            plain.score};
  }

  // The kernels of a family differ only in size, so they are legal or not together.
  void weigh_family(const std::vector<Kernel> &family) {
    std::vector<Ranked> fitting;
    std::set<std::string> seen;
    space_.counts.register_tiles += static_cast<int>(family.size());
    std::vector<Kernel> legal;
    std::vector<Step> plans;
    std::vector<double> shares;
    for (const Kernel &kernel : family) {
      if (!seen.insert(print_step(nested(kernel.steps(), {}))).second) continue;
      std::optional<Step> plan = arranger_.arrange(kernel.steps());
      if (!plan) break;
      legal.push_back(kernel);
      plans.push_back(std::move(*plan));
      shares.push_back(register_share(kernel));
    }
    if (legal.empty()) return;
    space_.counts.legal_tiles += static_cast<int>(legal.size());
    double least = least_share(legal, shares);
    for (size_t each = 0; each < legal.size(); each++) {
      if (shares[each] < least || shares[each] > most_register_share) continue;
      space_.counts.fitting_tiles++;
      fitting.push_back(ranked(legal[each], plans[each]));
    }
    std::stable_sort(fitting.begin(), fitting.end(),
                     [](auto &a, auto &b) { return a.core < b.core; });
    if (!fitting.empty()) families_.push_back(std::move(fitting));
  }

  double core_score(Cost cost) const {
    cost.fill_cycles = {};
    cost.waiting_cycles = cost.fault_cycles = 0;
    return space_.request.objective == Objective::L1 ? space_.score(cost) : space_.time_score(cost);
  }

  // Of the register file. A tile of one copy has no smaller form, so it always fits.
  double register_share(const Kernel &kernel) const {
    StatementAtStep here = frame_.partial.site.statements().at(frame_.main);
    for (const Step &step : kernel.steps()) here.enter(step);
    TileFeatures cost = tile_features(here, space_.machine());
    double share = 1.0 * cost.float_registers() / space_.machine().float_registers;
    return cost.copies == 1 ? std::min(share, most_register_share) : share;
  }

  // The lower bound holds for tiles of sums in two directions, where some tile can meet it. Along a
  // slanted bound, smaller tiles waste less.
  double least_share(const std::vector<Kernel> &family, const std::vector<double> &shares) const {
    Names counters = frame_.partial.nest().counter_set(frame_.statement());
    const std::vector<Affine> &bounds = frame_.statement().domain.constraints();
    auto is_slanted = [&](const Affine &bound) {
      return std::count_if(counters.begin(), counters.end(),
                           [&](auto &counter) { return bound.mentions(counter); }) > 1;
    };
    auto meets = [](double share) { return share >= least_register_share && share <= 1; };
    bool holds = !family.front().inner.empty() && family.front().tile.size() == 2 &&
                 std::none_of(bounds.begin(), bounds.end(), is_slanted) &&
                 std::any_of(shares.begin(), shares.end(), meets);
    return holds ? least_register_share : 0;
  }

  // The best few of the best few families, and whatever does best with no cache tiles at all.
  std::vector<Kernel> best() {
    bool is_wide = frame_.partial.is_main;
    std::vector<Kernel> kernels;
    std::stable_sort(families_.begin(), families_.end(),
                     [](auto &a, auto &b) { return a[0].core < b[0].core; });
    std::vector<const Ranked *> others;
    for (size_t family = 0; family < families_.size(); family++) {
      size_t wanted = !is_wide ? family < 2 : family == 0 ? 3 : family < 4;
      if (families_[family][0].core > 3 * families_[0][0].core) wanted = 0;
      for (size_t rank = 0; rank < families_[family].size(); rank++)
        if (rank < wanted)
          kernels.push_back(families_[family][rank].kernel);
        else
          others.push_back(&families_[family][rank]);
    }
    std::stable_sort(others.begin(), others.end(),
                     [](auto *a, auto *b) { return a->total < b->total; });
    for (size_t rank = 0; rank < std::min<size_t>(others.size(), is_wide ? 3 : 1); rank++)
      kernels.push_back(others[rank]->kernel);
    space_.counts.kept_tiles += static_cast<int>(kernels.size());
    return kernels;
  }

  const Frame &frame_;
  const Arranger &arranger_;
  Space &space_;
  Expr target_;
  std::vector<std::string> outputs_, sums_;
  int lanes_ = 1;
  int64_t sum_count_ = 1; // of the statements that accumulate in the innermost loop
  std::vector<std::vector<Kernel>> waiting_;
  std::vector<std::vector<Ranked>> families_;
};

// Whether several values of the axes give one subscript, so that a copy would hold it many times.
bool has_windows(const Frame &frame, const Expr &read) {
  for (const Affine &subscript : frame.subscripts(read)) {
    std::multimap<int64_t, std::string> by_step;
    for (const std::string &axis : frame.axes)
      if (subscript.mentions(axis)) by_step.emplace(std::abs(subscript.coefficient(axis)), axis);
    double reach = 0;
    for (const auto &[step, axis] : by_step) {
      if (reach >= static_cast<double>(step)) return true;
      reach += static_cast<double>(step) * (extent_of(frame, axis) - 1);
    }
  }
  return false;
}

} // namespace

std::vector<Step> Kernel::steps() const {
  std::vector<Step> all = outer;
  all.insert(all.end(), tile.begin(), tile.end());
  all.insert(all.end(), inner.begin(), inner.end());
  return all;
}

const Step *Kernel::vector_step() const {
  for (const Step &step : tile)
    if (step.lanes > 1) return &step;
  return nullptr;
}

double extent_of(const Frame &frame, const std::string &axis) {
  StatementAtStep here = frame.partial.site.statements().at(frame.main);
  here.enter(Step::loop(axis));
  return std::ceil(here.levels.back().extent);
}

std::vector<std::pair<Expr, Step>> packable_reads(const Frame &frame, const Kernel &kernel) {
  std::vector<std::pair<Expr, Step>> reads;
  if (kernel.inner.empty() || !frame.partial.space->allows("packing") ||
      !frame.partial.nest().semantics.heap)
    return reads;
  const Step *vector = kernel.vector_step();
  for (const Expr &read : cells_of(frame.statement().value)) {
    auto moves = [&](const Step &step) { return frame.moves(read, step.axis); };
    Names counters = frame.partial.nest().counter_set(frame.statement());
    std::vector<Affine> subscripts = indexing_of(read, counters).keys;
    for (Affine &subscript : subscripts) subscript = subscript.substituted(frame.counters);
    auto is_simple = [&](const Affine &subscript) {
      auto mentioned = [&](const std::string &axis) { return subscript.mentions(axis); };
      return std::count_if(frame.axes.begin(), frame.axes.end(), mentioned) <= 1;
    };
    std::vector<Step> around = kernel.outer;
    around.insert(around.end(), kernel.tile.begin(), kernel.tile.end());
    if (!is_true(read[0]) || is_gathered(read) ||
        category_of(frame.partial.nest(), frame.statement(), read->access.array) !=
            Category::Reused ||
        !std::all_of(subscripts.begin(), subscripts.end(), is_simple) || has_windows(frame, read) ||
        std::all_of(around.begin(), around.end(), moves) ||
        std::none_of(kernel.tile.begin(), kernel.tile.end(), moves) ||
        std::none_of(kernel.inner.begin(), kernel.inner.end(), moves))
      continue;
    bool has_panels = vector && moves(*vector);
    auto follows = [&](const Affine &subscript) {
      return subscript.coefficient(vector->axis) == 1;
    };
    if (!has_panels || std::count_if(subscripts.begin(), subscripts.end(), follows) == 1)
      reads.emplace_back(read, Step::pack(reference_text(frame.partial.nest(), read),
                                          has_panels ? vector->axis : ""));
  }
  return reads;
}

std::vector<Kernel> register_tiles(const Frame &frame, const Arranger &arranger) {
  return Enumeration(frame, arranger).kernels();
}

} // namespace looptile

#include "transform/plan/summary.h"

#include <algorithm>

namespace looptile {
namespace {

// A step above a statement, and the statement's coordinate there.
struct Passage {
  const Step *step;
  Affine coordinate;
};
using Path = std::vector<Passage>;

class Reader {
public:
  explicit Reader(const Nest &nest) : nest_(nest) {}

  void read(const Step &step, std::vector<const Step *> &above) {
    if (step.kind == Step::Run) return read_statement(step.statement, above);
    if (step.kind == Step::Pack) note("packing");
    if (step.kind == Step::Split) note("splitting");
    above.push_back(&step);
    for (const Step &child : step.children) read(child, above);
    above.pop_back();
  }

  Summary summary() {
    for (const auto &[step, loops] : loops_under_)
      if (loops.size() > 1 && !time_tiled_.count(step)) note("fusion");
    for (const auto &[step, loops] : nests_under_) summary_.joins_nests |= loops.size() > 1;
    return summary_;
  }

private:
  void note(const std::string &rewrite) { summary_.rewrites.insert(rewrite); }

  void read_statement(int number, const std::vector<const Step *> &above) {
    const Statement &statement = nest_.statements[number];
    std::vector<std::string> counters = nest_.counters(statement);
    Affine::Substitution axes;
    Path path;
    std::string packed;
    for (const Step *step : above) {
      if (step->kind == Step::Define &&
          (step->statement == number || step->statement == Step::every_statement))
        axes[step->axis] = step->value;
      if (step->kind == Step::Pack)
        packed += " " + step->reference.substr(0, step->reference.find('['));
      if (step->iterates()) path.push_back({step, Affine::symbol(step->axis).substituted(axes)});
    }
    bool is_in_time_tile = false;
    int innermost_so_far = -1;
    for (const auto &[step, coordinate] : path) {
      std::vector<int> depths;
      for (size_t depth = 0; depth < counters.size(); depth++)
        if (coordinate.mentions(counters[depth])) depths.push_back(static_cast<int>(depth));
      nests_under_[step].insert(statement.loops.empty() ? -1 - number : statement.loops.front());
      if (depths.empty()) continue;
      if (step->kind == Step::Tile && is_time(statement, counters[depths.back()], path))
        is_in_time_tile = true;
      if (is_in_time_tile) time_tiled_.insert(step);
      loops_under_[step].insert(statement.loops[depths.back()]);
      if (step->kind == Step::Tile) note(is_in_time_tile ? "time-tiling" : "cache-tiling");
      if (step->lanes > 1) note("vectorisation");
      if (step->kind == Step::Register && step->size > 1) note("register-tiling");
      if (depths.size() > 1 && !(is_in_time_tile && step->kind == Step::Tile))
        note(is_equation(statement, coordinate) ? "diophantine" : "skewing");
      if (step->kind == Step::Tile) continue;
      if (depths.back() < innermost_so_far && !is_in_time_tile) note("interchange");
      innermost_so_far = std::max(innermost_so_far, depths.back());
    }
    describe_path(statement, path, packed);
  }

  // A tiled loop that the target does not follow, and that runs inside tiles and outside the
  // sweeps.
  bool is_time(const Statement &statement, const std::string &counter, const Path &path) const {
    auto is_loop = [&](const Passage &p) {
      return p.step->kind == Step::Loop && p.coordinate == Affine::symbol(counter);
    };
    auto loop = std::find_if(path.begin(), path.end(), is_loop);
    if (loop == path.end() || loop == path.begin() || (loop - 1)->step->kind != Step::Tile)
      return false;
    const Passage &strip = *(loop - 1);
    return strip.coordinate.linear_part() != Affine::symbol(counter) &&
           !nest_.counter_set(statement).count(strip.step->axis);
  }

  bool is_equation(const Statement &statement, const Affine &coordinate) const {
    // Every counter of the axis meets another in one subscript, or two references meet.
    std::vector<Expr> cells = statement.cells();
    Names counters = nest_.counter_set(statement);
    auto is_counter = [&](const auto &term) { return counters.count(term.first); };
    for (const Expr &a : cells)
      for (size_t d = 0; d < a->access.subscripts.size(); d++)
        for (const Expr &b : cells) {
          if (a->access.array != b->access.array) continue;
          Affine form = a->access.subscripts[d] - (a == b ? 0 : b->access.subscripts[d]);
          auto is_in_form = [&](const auto &term) {
            return !is_counter(term) || form.mentions(term.first);
          };
          if (std::all_of(coordinate.terms().begin(), coordinate.terms().end(), is_in_form))
            return true;
        }
    return false;
  }

  // Those that are no small window, and no end of a row.
  size_t long_loops(const Statement &statement) const {
    constexpr int64_t longest_window = 8;
    const std::vector<Affine> &bounds = statement.domain.constraints();
    Names counters = nest_.counter_set(statement);
    for (const Affine &low : bounds)
      for (const Affine &high : bounds)
        if (Affine width = low + high; width.is_constant() && width.constant() < longest_window)
          for (const auto &term : low.terms()) counters.erase(term.first);
    return counters.size();
  }

  // The statement with the largest register tile speaks for the plan.
  void describe_path(const Statement &statement, const Path &path, const std::string &packed) {
    std::string shape, tiles, vectors;
    int64_t points = 1;
    for (const auto &[step, coordinate] : path) {
      if (step->kind == Step::Tile) tiles += " " + step->axis + "=" + std::to_string(step->size);
      if (step->kind != Step::Register) continue;
      points *= step->width();
      shape += (shape.empty() ? "" : "x") + std::to_string(step->width());
      if (step->lanes > 1) vectors = ", vectors of " + std::to_string(step->lanes);
    }
    std::tuple weight(long_loops(statement), statement.loops.size(), points, !packed.empty());
    if (!summary_.text.empty() && weight <= weight_) return;
    weight_ = weight;
    summary_.text = (shape.empty() ? "scalar loops" : "register tile " + shape) + vectors +
                    (tiles.empty() ? "" : ", tiles" + tiles) +
                    (packed.empty() ? "" : ", packed" + packed);
  }

  const Nest &nest_;
  Summary summary_;
  std::tuple<size_t, size_t, int64_t, bool> weight_;
  // The source loops that each step runs, and the outermost loops that those lie in.
  std::map<const Step *, std::set<int>> loops_under_, nests_under_;
  std::set<const Step *> time_tiled_;
};

} // namespace

Summary summarise(const Nest &nest, const Plan &plan) {
  Reader reader(nest);
  std::vector<const Step *> above;
  reader.read(plan.arms.front().root, above);
  Summary summary = reader.summary();
  summary.rewrites.insert(plan.reshapes.begin(), plan.reshapes.end());
  if (nest.early_exit) summary.rewrites.insert("speculation");
  return summary;
}

} // namespace looptile

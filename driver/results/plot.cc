#include "driver/results/plot.h"

#include "driver/results/summary.h"
#include "driver/search/standings.h"
#include "driver/system/text.h"

#include <algorithm>
#include <cmath>
#include <sstream>

namespace looptile::tuner {
namespace {

constexpr size_t most_panels = 4;
constexpr double width = 720;
constexpr double panel_height = 340;
// The edges of the plotting area within a panel.
constexpr double left = 80;
constexpr double right = width - 24;
constexpr double top = 72;
constexpr double bottom = panel_height - 48;

const char *const measured_colour = "#3b6ea5";
const char *const winner_colour = "#d9730d";
const char *const lost_colour = "#888888";
const char *const fault_colour = "#c0262d";

struct Point {
  size_t rank;
  size_t trial;
};

std::string escaped(const std::string &text) {
  // One byte that is not UTF-8, as a program's output may hold, would make the whole file invalid.
  std::string xml;
  for (size_t at = 0; at < text.size();) {
    const auto byte = static_cast<unsigned char>(text[at]);
    const size_t length = byte < 0x80 ? 1 : byte < 0xc2 ? 0 : byte < 0xe0 ? 2 : byte < 0xf0 ? 3 : 4;
    size_t found = 1;
    while (found < length && at + found < text.size() && (text[at + found] & 0xc0) == 0x80) found++;
    xml += found == length && byte >= ' ' && byte < 0xf5 ? text.substr(at, length) : "?";
    at += found;
  }
  return replaced(replaced(replaced(xml, "&", "&amp;"), "<", "&lt;"), ">", "&gt;");
}

// 1, 2 or 5 times a power of ten, giving about five steps.
double tick_step(double range) {
  const double power = std::pow(10, std::floor(std::log10(range / 5)));
  for (const double multiple : {1, 2, 5})
    if (range / (multiple * power) <= 7) return multiple * power;
  return 10 * power;
}

std::vector<Point> points_of(const History &history, const std::string &nest) {
  std::vector<Point> points;
  for (size_t index = default_trial; index < history.trials.size(); index++) {
    const Trial &trial = history.trials[index];
    const auto plan = trial.variant.plans.find(nest);
    const bool varies_it = trial.changes.size() == 1 && trial.changes.count(nest) != 0;
    if (plan == trial.variant.plans.end() || !(varies_it || index == default_trial) ||
        trial.verdict == Verdict::Pending || trial.verdict == Verdict::Duplicate)
      continue;
    if (const std::optional<size_t> rank = history.nests.at(nest).rank_of(plan->second))
      points.push_back({*rank, index});
  }
  return points;
}

class Panel {
public:
  Panel(std::ostream &out, const History &history, const std::string &nest)
      : out(out), history(history), nest(nest), points(points_of(history, nest)) {
    for (const Point &point : points) {
      last_rank = std::max(last_rank, static_cast<double>(point.rank));
      if (history.trials[point.trial].passed()) ceiling = std::max(ceiling, figure(point.trial));
    }
    if (history.trials[default_trial].passed()) ceiling = std::max(ceiling, figure(default_trial));
    // Plain GCC is often so slow that showing it would flatten the rest.
    if (ceiling == 0 || figure(plain_trial) < 2 * ceiling)
      ceiling = std::max(ceiling, figure(plain_trial));
    ceiling *= 1.15;
  }

  void draw() {
    text(left, 26, "start", history.nests.at(nest).place(), " font-size='15' font-weight='bold'");
    draw_legend();
    draw_axes();
    draw_level(plain_trial, "plain gcc", left + 6, "start");
    draw_level(default_trial, "default", right - 6, "end");
    for (const Point &point : points) draw_point(point, measured_colour);
    const size_t best = winner(history);
    const Plans &plans = history.trials[best].variant.plans;
    if (const auto plan = plans.find(nest); plan != plans.end())
      if (const std::optional<size_t> rank = history.nests.at(nest).rank_of(plan->second))
        draw_point({*rank, best}, winner_colour);
  }

private:
  std::ostream &out;
  const History &history;
  const std::string &nest;
  std::vector<Point> points;
  double last_rank = 5;
  double ceiling = 0;

  double figure(size_t trial) const { return typical_figure(history, history.trials[trial]); }
  double x_of(double rank) const { return left + 12 + (right - left - 24) * rank / last_rank; }
  double y_of(double value) const { return bottom - (bottom - top) * value / ceiling; }

  void text(double x, double y, const char *anchor, const std::string &words,
            const char *more = "") {
    out << "<text x='" << x << "' y='" << y << "' text-anchor='" << anchor << "'" << more << ">"
        << escaped(words) << "</text>\n";
  }

  void rule(double y, const char *style) {
    out << "<path d='M" << left << " " << y << "H" << right << "' " << style << "/>\n";
  }

  void dot(double x, double y, const char *colour, bool is_hollow, const std::string &title) {
    out << "<circle cx='" << x << "' cy='" << y << "' r='" << (colour == winner_colour ? 6 : 3.5)
        << "' stroke='" << colour << "' fill='" << (is_hollow ? "none" : colour) << "'><title>"
        << escaped(title) << "</title></circle>\n";
  }

  void draw_legend() {
    double x = left + 6;
    for (const auto &[colour, label] : {std::pair{measured_colour, "measured"},
                                        {winner_colour, "winner"},
                                        {lost_colour, "cut off"},
                                        {fault_colour, "faulty"}}) {
      dot(x, 47, colour, colour == lost_colour || colour == fault_colour, label);
      text(x + 11, 51, "start", label);
      x += 92;
    }
    if (figure(plain_trial) > ceiling)
      text(right, 51, "end", "plain gcc: " + figure_text(history, figure(plain_trial)));
  }

  void draw_axes() {
    constexpr int most_ticks = 8;
    for (int tick = 0; tick <= most_ticks; tick++) {
      if (const double value = tick * tick_step(ceiling); value <= ceiling) {
        rule(y_of(value), tick == 0 ? "stroke='#444444'" : "stroke='#e4e4e4'");
        text(left - 8, y_of(value) + 4, "end", with_digits(value, 4));
      }
      if (const double rank = tick * tick_step(last_rank); rank <= last_rank)
        text(x_of(rank), bottom + 17, "middle", with_digits(rank, 4));
    }
    text((left + right) / 2, bottom + 37, "middle", "rank in the model (0 is its best)");
    text(-(top + bottom) / 2, 18, "middle",
         !history.has_metric        ? "seconds"
         : history.higher_is_better ? "metric (higher is better)"
                                    : "metric (lower is better)",
         " transform='rotate(-90)'");
  }

  void draw_level(size_t trial, const char *label, double x, const char *anchor) {
    if (!history.trials[trial].passed() || figure(trial) > ceiling) return;
    rule(y_of(figure(trial)), "stroke='#666666' stroke-dasharray='5 4'");
    text(x, y_of(figure(trial)) - 7, anchor, label);
  }

  void draw_point(const Point &point, const char *colour) {
    const Trial &trial = history.trials[point.trial];
    const double x = x_of(static_cast<double>(point.rank));
    const std::string title = trial_line(history, point.trial);
    if (trial.passed())
      dot(x, y_of(figure(point.trial)), colour, false, title);
    else
      dot(x, history.higher_is_better ? bottom : top,
          is_fault(trial.verdict) ? fault_colour : lost_colour, true, title);
  }
};

} // namespace

std::string plot_svg(const History &history) {
  std::vector<std::pair<size_t, std::string>> nests;
  for (const auto &[name, nest] : history.nests)
    nests.emplace_back(points_of(history, name).size(), name);
  std::stable_sort(nests.begin(), nests.end(),
                   [](const auto &a, const auto &b) { return a.first > b.first; });
  while (nests.size() > most_panels || (nests.size() > 1 && nests.back().first < 2))
    nests.pop_back();

  const double height = panel_height * static_cast<double>(std::max<size_t>(nests.size(), 1));
  std::ostringstream out;
  out << "<svg xmlns='http://www.w3.org/2000/svg' width='" << width << "' height='" << height
      << "' viewBox='0 0 " << width << " " << height
      << "' font-family='sans-serif' font-size='12' fill='#222222'>\n"
      << "<rect width='100%' height='100%' fill='white'/>\n";
  if (nests.empty()) out << "<text x='80' y='72'>No nest has plans to compare.</text>\n";
  for (size_t at = 0; at < nests.size(); at++) {
    out << "<g transform='translate(0 " << panel_height * static_cast<double>(at) << ")'>\n";
    Panel(out, history, nests[at].second).draw();
    out << "</g>\n";
  }
  out << "</svg>\n";
  return out.str();
}

} // namespace looptile::tuner

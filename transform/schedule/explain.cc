#include "transform/schedule/explain.h"

#include "analysis/facts/equations.h"

#include <iomanip>
#include <sstream>

namespace looptile {
namespace {

std::string indented(const std::string &text) {
  std::string result;
  std::istringstream lines(text);
  for (std::string line; std::getline(lines, line);) result += "  " + line + "\n";
  return result;
}

std::string in_kibibytes(double bytes) {
  std::ostringstream text;
  text << std::fixed << std::setprecision(bytes < 10240 ? 1 : 0) << bytes / 1024 << " KiB";
  return text.str();
}

// Follows the heaviest statement down a plan.
class Descent {
public:
  Descent(const NestVariant &variant, const Step &root)
      : nest_(variant.nest()), machine_(variant.space().machine()),
        site_(variant.site().only(statements_of(root))) {
    for (const Step *step = &root; step; step = descend(*step)) {
    }
  }

  void print_registers(std::ostream &text) const {
    TileFeatures tile = tile_features(site_.statements().begin()->second, machine_);
    text << "  " << (machine_.vector_bytes ? "vector" : "floating-point")
         << " registers: " << tile.accumulators << " accumulators + " << tile.operands
         << " operands + " << tile.workspace << " workspace = " << tile.float_registers()
         << against(tile.float_registers(), machine_.float_registers) << "\n"
         << "  integer registers: " << tile.pointers << " pointers + " << tile.counters
         << " counters = " << tile.integer_registers()
         << against(tile.integer_registers(), machine_.integer_registers) << "\n";
  }

  // For each cache, the outermost step of which one iteration fits, after the last that does not.
  void print_caches(std::ostream &text) const {
    for (size_t level = 0; level < machine_.caches.size(); level++) {
      double usable = usable_bytes(site_, machine_.caches[level]);
      auto fitting = std::find_if(places_.begin(), places_.end(), [&](const Place &place) {
        return footprint_of(place.second, machine_).bytes <= most_cache_share * usable;
      });
      if (fitting != places_.begin()) print_place(text, level, *std::prev(fitting), usable);
      if (fitting != places_.end()) print_place(text, level, *fitting, usable);
    }
  }

private:
  using Place = std::pair<std::string, Site>;

  static std::string against(int needed, int registers) {
    std::string limit = std::to_string(registers);
    return needed <= registers
               ? " <= " + limit
               : " > " + limit + ", so " + std::to_string(needed - registers) + " are loaded again";
  }

  void print_place(std::ostream &text, size_t level, const Place &place, double usable) const {
    const auto &[step, site] = place;
    text << "  L" << level + 1 << ", " << step << ": ";
    const char *separator = "";
    const StatementAtStep &here = site.statements().at(site.heaviest());
    for (const ReferenceGroup &group : here.shape().groups) {
      text << separator << nest_.arrays[group.array].name << " "
           << in_kibibytes(footprint_of(here, group, machine_).bytes);
      separator = " + ";
    }
    double bytes = footprint_of(site, machine_).bytes;
    text << (site.statements().size() > 1 ? ", with the other statements " : " = ")
         << in_kibibytes(bytes) << (bytes <= most_cache_share * usable ? " <= " : " > ")
         << most_cache_share << " * " << in_kibibytes(usable) << "\n";
  }

  const Step *descend(const Step &step) {
    if (places_.empty()) places_.emplace_back("the whole nest", site_);
    if (step.kind == Step::Run || step.children.empty()) return nullptr;
    if (step.kind < Step::Split) {
      site_.enter(step);
      if (step.iterates()) places_.emplace_back("one iteration of " + print_token(step), site_);
      return &step.child();
    }
    std::vector<Site> parts(step.children.size(), site_);
    if (step.kind == Step::Split) std::tie(parts[0], parts[1]) = site_.split(step.condition);
    size_t heaviest = 0;
    for (size_t child = 0; child < parts.size(); child++) {
      parts[child] = parts[child].only(statements_of(step.children[child]));
      if (parts[child].instances() > parts[heaviest].instances() ||
          parts[heaviest].statements().empty())
        heaviest = child;
    }
    site_ = parts[heaviest];
    return &step.children[heaviest];
  }

  const Nest &nest_;
  const Machine &machine_;
  Site site_;
  std::vector<Place> places_;
};

} // namespace

std::string explain_nest(const Nest &lifted, const NestVariant &variant) {
  const Nest &nest = variant.nest();
  std::ostringstream text;
  text << "The nest:\n" << indented(describe(lifted));
  if (describe(nest) != describe(lifted)) text << "As it is planned:\n" << indented(describe(nest));
  text << "Assumptions, which the guard tests:\n";
  Names reasons;
  for (const EntryStep &step : nest.entry)
    if (step.name.empty() && reasons.insert(step.reason).second)
      text << "  " << step.reason << "\n";
  text << "  no written array overlaps another, or itself\n";
  for (size_t number = 0; number < nest.statements.size(); number++)
    if (!nest.statements[number].loops.empty())
      text << "Equations of S" << number << ":\n"
           << explain_equations(nest, nest.statements[number]);
  return text.str();
}

std::string explain_ranking(const Ranking &ranking, const std::vector<Entry> &entries,
                            const NestVariant &variant) {
  constexpr size_t shown = 10;
  const SpaceCounts &counts = variant.space().counts;
  std::ostringstream text;
  text << "The space, on " << variant.space().machine().name << ", at";
  for (const auto &[name, size] : ranking.shapes().large()) text << " " << name << "=" << size;
  text << (variant.nest().parameters.empty() ? " the nest's own sizes" : "") << ":\n"
       << "  " << counts.register_tiles << " register tiles\n"
       << "  " << counts.legal_tiles << " keep the dependences\n"
       << "  " << counts.fitting_tiles << " are distinct and meet the register inequality\n"
       << "  " << counts.kept_tiles << " go on to loop orders, cache tiles and packing\n"
       << "  " << counts.ranked << " plans and parts of plans are weighed, and " << entries.size()
       << " kept\n"
       << "Ranking (cost 1 is the loops as they stand):\n";
  for (size_t rank = 0; rank < std::min(shown, entries.size()); rank++)
    text << std::setw(5) << rank << "  " << std::fixed << std::setprecision(4)
         << entries[rank].score << "  " << print_plan(entries[rank].plan()) << "\n";
  return text.str();
}

std::string explain_plan(const NestVariant &variant, const Plan &plan) {
  const Step &root = plan.arms.front().root;
  const Machine &machine = variant.space().machine();
  std::ostringstream text;
  text << "The plan:\n  " << print_plan(plan) << "\n";
  visit(root, [&](const Step &step) {
    if (step.kind != Step::Define) return;
    text << "  "
         << (step.statement == Step::every_statement ? "every statement"
                                                     : "S" + std::to_string(step.statement))
         << " stands at " << step.axis << " = " << step.value.str() << "\n";
  });
  if (statements_of(root).empty()) return text.str();
  text << "Inequalities:\n";
  Descent descent(variant, root);
  descent.print_registers(text);
  descent.print_caches(text);

  Cost cost = priced(features_of_arm(variant.nest(), root, variant.site(), machine), machine);
  text << "Modelled counts:\n"
       << std::setprecision(4) << "  cycles " << cost.cycles(machine) << " (core "
       << cost.core_cycles << ")\n  L1 accesses " << cost.accesses << "\n";
  for (size_t level = 0; level < std::min(machine.caches.size(), most_cache_levels); level++)
    text << "  L" << level + 1 << " misses " << cost.misses[level] << " ("
         << cost.fill_cycles[level] << " cycles)\n";
  return text.str();
}

} // namespace looptile

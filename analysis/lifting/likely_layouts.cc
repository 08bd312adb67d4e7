// The strides and lower bounds that an array almost always has.
#include "analysis/lifting/groups.h"

namespace looptile::lifting {
namespace {

class Versioner {
public:
  Versioner(Attempt &attempt, std::vector<Group> &groups)
      : attempt_(attempt), source_(attempt.source), groups_(groups) {}

  std::map<std::string, int> run() {
    if (!source_.is_first_edition) version_spans();
    rank_parameters();
    version_strides();
    version_lower_bounds();
    return ranks_;
  }

private:
  // C writes the outer stride first; Fortran's descriptors say which is which.
  void rank_parameters() {
    for (const Group &group : groups_)
      for (const Use &use : group.uses)
        for (const OffsetUse &level : use.levels)
          for (const std::string &name : level.bytes.symbols())
            if (!attempt_.is_counter(name)) ranks_[name] = -1 - attempt_.entry.age_of(name);
    for (const auto &[name, number] : attempt_.step_of_symbol)
      if (const Step &step = source_.steps[number];
          step.descriptor.kind == DescriptorField::Stride) {
        Affine stride = attempt_.entry.parameter(symbol(step.type, name));
        if (ranks_.count(stride.str())) ranks_[stride.str()] = step.descriptor.dimension;
      }
  }

  Names parameters_for(DescriptorField::Kind kind) {
    Names names;
    for (const auto &[name, number] : attempt_.step_of_symbol)
      if (const Step &step = source_.steps[number]; step.descriptor.kind == kind)
        names.insert(attempt_.entry.parameter(symbol(step.type, name)).str());
    return names;
  }

  // A Fortran pointer may point to one member of each element, but mostly points to whole ones.
  void version_spans() {
    apply_versions();
    for (const std::string &span : parameters_for(DescriptorField::Span))
      for (const Group &group : groups_)
        if (const OffsetUse &use = group.uses[0].levels.back();
            !use.is_member && !use.bytes.factor_of(span).is_zero()) {
          attempt_.entry.require_value(span, use.size);
          apply_versions();
        }
  }

  void version_strides() {
    Names row_lengths, candidates, sampling;
    for (const auto &[name, rank] : ranks_)
      if (rank >= 0) (rank == 0 ? candidates : row_lengths).insert(name);
    for (const Group &group : groups_) {
      std::vector<OffsetUse> offsets = offsets_at(group, group.uses[0].levels.size() - 1);
      std::optional<std::string> unit = sampling_stride(offsets);
      if (unit) sampling.insert(*unit);
      if (!unit) unit = likely_unit_stride(offsets, {ranks_});
      if (unit) candidates.insert(*unit);
      for (const OffsetUse &offset : offsets)
        for (const std::string &counter : offset.counters)
          for (const std::string &name : offset.bytes.factor_of(counter).symbols())
            if (!unit && ranks_.at(name) != 0) row_lengths.insert(name);
    }
    for (const std::string &name : candidates)
      if (!row_lengths.count(name))
        sampling.count(name) && ranks_.at(name) != 0 ? attempt_.assume_stride(name)
                                                     : attempt_.entry.require_value(name, 1);
  }

  // a = b shifts each subscript by the difference of the lower bounds, which is seldom anything.
  void version_lower_bounds() {
    const Names bounds = parameters_for(DescriptorField::LowerBound);
    for (const Group &group : groups_)
      for (const Use &use : group.uses)
        for (const std::string &first : bounds)
          for (const std::string &second : bounds) {
            Polynomial bytes = attempt_.entry.versioned(use.levels.back().bytes);
            if (first < second && !bytes.factor_of(first).is_zero() &&
                bytes.factor_of(first) == -bytes.factor_of(second))
              attempt_.entry.require_value(second, Affine::symbol(first));
          }
    apply_versions();
  }

  void apply_versions() {
    for (Group &group : groups_)
      for (Use &use : group.uses)
        for (OffsetUse &level : use.levels) level.bytes = attempt_.entry.versioned(level.bytes);
  }

  Attempt &attempt_;
  const Source &source_;
  std::vector<Group> &groups_;
  std::map<std::string, int> ranks_;
};

} // namespace

std::map<std::string, int> version_layouts(Attempt &attempt, std::vector<Group> &groups) {
  return Versioner(attempt, groups).run();
}

} // namespace looptile::lifting

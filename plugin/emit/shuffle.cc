#include "plugin/emit/operations.h"

namespace looptile {
namespace {

// Masks move between lanes as integers.
Value as_integers(Builder &out, const Value &value, const Value &model) {
  return mask_to_integers(out, value, model.part_lanes() > 1 ? model.mask_bits : 32);
}

// Null where the target has no instructions for it.
tree permute(Builder &out, tree a, tree b, const std::vector<int> &picks) {
  tree type = TREE_TYPE(a);
  auto lanes = static_cast<unsigned>(picks.size());
  vec_perm_builder list(lanes, lanes, 1);
  for (int pick : picks) list.quick_push(pick);
  vec_perm_indices indices(list, a == b ? 1 : 2, lanes);
  if (indices.series_p(0, 1, 0, 1)) return a;
  if (!can_permute(TYPE_MODE(type), indices)) return NULL_TREE;
  Type index{Type::Unsigned, static_cast<int>(vector_element_bits(type))};
  tree selector = vec_perm_indices_to_tree(gcc_type(index, static_cast<int>(lanes)), indices);
  return out.op(VEC_PERM_EXPR, type, a, b, selector);
}

// One part made of lanes `picks` of `sources`, which it takes in one after another.
tree gather_part(Builder &out, const Trees &sources, const std::vector<int> &picks) {
  int lanes = static_cast<int>(picks.size());
  std::set<int> used;
  for (int pick : picks) used.insert(pick / lanes);
  tree result = sources[*used.begin()];
  std::vector<int> step(lanes);
  for (int lane = 0; lane < lanes; ++lane) step[lane] = picks[lane] % lanes;
  if (used.size() == 1) return permute(out, result, result, step);
  for (auto next = std::next(used.begin()); result && next != used.end(); ++next) {
    for (int lane = 0; lane < lanes; ++lane)
      if (picks[lane] / lanes == *next) step[lane] = lanes + picks[lane] % lanes;
    result = permute(out, result, sources[*next], step);
    std::iota(step.begin(), step.end(), 0);
  }
  return result;
}

// Lanes `picks` of `source`, in parts of `lanes` lanes.
std::optional<Value> shuffle_parts(Builder &out, const Value &source, std::vector<int> picks,
                                   int lanes) {
  int wanted = static_cast<int>(picks.size());
  for (int lane = wanted; lane < lanes; ++lane) picks.push_back(picks[lane - wanted]);
  Trees sources = parts_of(out, source, lanes);
  Value result{source.type.with_lanes(static_cast<int>(picks.size())), {}};
  for (auto first = picks.begin(); first != picks.end(); first += lanes) {
    result.parts.push_back(gather_part(out, sources, {first, first + lanes}));
    if (!result.parts.back()) return std::nullopt;
  }
  return slice_value(out, result, 0, wanted);
}

} // namespace

Value concat_values(Builder &out, const std::vector<Value> &values) {
  const Value &model =
      *std::max_element(values.begin(), values.end(), [](const Value &a, const Value &b) {
        return a.part_lanes() < b.part_lanes();
      });
  int lanes = model.type.lanes * static_cast<int>(values.size());
  Value result{model.type.with_lanes(lanes), {}, model.mask_bits};
  for (const Value &value : values)
    for (tree part : shaped_like(out, value, model).parts) result.parts.push_back(part);
  return result;
}

Value slice_value(Builder &out, const Value &value, int first, int lanes) {
  int held = value.part_lanes();
  Type type = value.type.with_lanes(lanes);
  if (first % held == 0 && lanes >= held) {
    auto start = value.parts.begin() + first / held;
    return {type, Trees(start, start + lanes / held), value.mask_bits};
  }
  if (type.kind == Type::Bool)
    return integers_to_mask(out, slice_value(out, as_integers(out, value, value), first, lanes));
  if (first % lanes != 0) {
    std::vector<int> picks(lanes);
    std::iota(picks.begin(), picks.end(), first);
    return shuffle_values(out, value, value, picks);
  }
  Value result{type, {}};
  int step = widest_part(out, type);
  for (int lane = first % held; lane < first % held + lanes; lane += step)
    result.parts.push_back(
        out.extract(gcc_type(type, step), value.parts[first / held], lane * type.bytes()));
  return result;
}

Value shuffle_values(Builder &out, const Value &a, const Value &b, const std::vector<int> &picks) {
  if (a.type.kind == Type::Bool)
    return integers_to_mask(
        out, shuffle_values(out, as_integers(out, a, a), as_integers(out, b, a), picks));
  Value source = concat_values(out, {a, b});
  int wanted = static_cast<int>(picks.size());
  int widest = std::clamp(wanted, a.type.lanes, source.type.lanes);
  for (int lanes = widest; lanes > 1; lanes /= 2)
    if (is_native(out, a.type, lanes))
      if (auto result = shuffle_parts(out, source, picks, lanes)) return *result;
  Trees scalars = parts_of(out, source, 1);
  Value result{a.type.with_lanes(wanted), {}};
  for (int pick : picks) result.parts.push_back(scalars[pick]);
  return result;
}

} // namespace looptile

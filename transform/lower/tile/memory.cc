#include "transform/lower/tile/memory.h"

#include "transform/lower/address.h"

#include <algorithm>

namespace looptile {
namespace {

Expr lane_of(const Expr &value, int lane) {
  return !value || value->type.lanes == 1 ? value : slice(value, lane, 1);
}

int lanes_of(const Expr &value) { return value ? value->type.lanes : 1; }

bool is_displaced(const Expr &displacement) {
  return displacement && integer_value(displacement) != 0;
}

Expr in_every_lane(const Expr &mask, int lanes) {
  return mask ? broadcast(mask, lanes) : truth(true, lanes);
}

std::vector<int> picks_of(int lanes, const std::function<int(int)> &pick) {
  std::vector<int> picks(lanes);
  for (int lane = 0; lane < lanes; lane++) picks[lane] = pick(lane);
  return picks;
}

Expr reversed(const Expr &vector) {
  int lanes = vector->type.lanes;
  return shuffle(vector, vector, picks_of(lanes, [&](int lane) { return lanes - 1 - lane; }));
}

// Lane by lane, picks `where(lane)`, a vector's number and a lane of it.
Expr collected(const std::vector<Expr> &vectors,
               const std::function<std::pair<int, int>(int)> &where) {
  int lanes = vectors.front()->type.lanes;
  Expr result = vectors.front();
  for (int next = 1; next < static_cast<int>(vectors.size()); next++)
    result = shuffle(result, vectors[next], picks_of(lanes, [&](int lane) {
                       auto [vector, place] = where(lane);
                       return vector == next ? lanes + place : next == 1 ? place : lane;
                     }));
  return result;
}

// Which lanes of a load, `first` elements on, lie before the end of a partial vector's elements.
Expr lanes_in_reach(const Strip &partial, int bits, int stride, int64_t first) {
  Expr reach = to_expr(partial.last * stride - first);
  reach =
      binary(Op::Min, binary(Op::Max, reach, index_constant(-1)), index_constant(partial.lanes));
  return binary(Op::LessEqual, partial.lane_numbers(bits),
                broadcast(convert({Type::Signed, bits}, reach), partial.lanes));
}

// Every `stride`-th element. The last load moves back, so that it ends with the last lane.
Expr read_strided(Type type, const Expr &pointer, int stride, const Strip *partial) {
  int lanes = type.lanes, last_start = (lanes - 1) * stride + 1 - lanes;
  std::vector<Expr> vectors;
  for (int start = 0; start < last_start + lanes; start += lanes) {
    int64_t first = std::min(start, last_start);
    vectors.push_back(load(type, offset(pointer, index_constant(first * type.bytes())),
                           partial ? lanes_in_reach(*partial, type.bits, stride, first) : Expr()));
  }
  return collected(vectors, [&](int lane) {
    int vector = lane * stride / lanes;
    return std::pair(vector, lane * stride - std::min(vector * lanes, last_start));
  });
}

// Bools are kept in memory as bytes.
Element as_bytes(Element element) {
  element.type.kind = Type::Unsigned;
  return element;
}

} // namespace

// How far into the current strip of the panels' axis the cell lies, if it is in that strip.
std::optional<int64_t> Memory::place_in_strip(const Buffer &buffer, const Access &access) const {
  const Grid &grid = scope_.grids.at(buffer.panel_axis);
  int d = buffer.panel_dimension;
  Affine place = access.subscripts[d] - buffer.dimensions[d].origin - (grid.position - grid.origin);
  for (const Strip &strip : scope_.tile)
    if (strip.axis == buffer.panel_axis && place.is_constant() && place.constant() >= 0 &&
        place.constant() < strip.width())
      return place.constant();
  return std::nullopt;
}

Expr Memory::buffer_address(const Buffer &buffer, const Access &access) const {
  Expr pointer = buffer.pointer;
  int64_t bytes = access.field;
  auto advance = [&](const Expr &count, const Expr &stride) {
    pointer = offset(pointer, times(count, stride));
  };
  if (int d = buffer.panel_dimension; d >= 0) {
    const Buffer::Dimension &dimension = buffer.dimensions[d];
    int64_t place = place_in_strip(buffer, access).value_or(0);
    Expr index = to_expr(access.subscripts[d] - dimension.origin - place);
    Expr width = index_constant(scope_.grids.at(buffer.panel_axis).width);
    Expr panel = binary(Op::FloorDiv, index, width);
    advance(panel, index_constant(buffer.panel_bytes));
    advance(binary(Op::Sub, index, times(panel, width)), dimension.stride);
    bytes += place * integer_value(dimension.stride).value();
  }
  for (size_t d = 0; d < buffer.dimensions.size(); d++) {
    if (static_cast<int>(d) == buffer.panel_dimension) continue;
    const Buffer::Dimension &dimension = buffer.dimensions[d];
    Affine index = access.subscripts[d] - dimension.origin;
    std::optional<int64_t> stride = integer_value(dimension.stride);
    if (dimension.period != 0) {
      advance(binary(Op::And, to_expr(index), index_constant(dimension.period - 1)),
              dimension.stride);
    } else if (stride) {
      advance(to_expr(index.linear_part()), dimension.stride);
      bytes += index.constant() * *stride;
    } else {
      advance(to_expr(index), dimension.stride);
    }
  }
  return offset(pointer, index_constant(bytes));
}

Expr Memory::address(const Element &element) const {
  const Access &access = element.access;
  auto buffer = scope_.buffers.find(access.array);
  if (buffer != scope_.buffers.end()) return buffer_address(buffer->second, access);
  if (nest_.arrays[access.array].kind != Array::Memory)
    throw Refusal{Cause::Plan,
                  nest_.arrays[access.array].name + " is read where nothing writes it"};
  return address_of(nest_, access.array, access.subscripts, access.field);
}

std::optional<int64_t> Memory::spacing(const Element &element) const {
  auto found = scope_.buffers.find(element.access.array);
  const Buffer *buffer = found == scope_.buffers.end() ? nullptr : &found->second;
  const Array &array = nest_.arrays[element.access.array];
  int64_t bytes = 0;
  bool has_moved = false;
  for (size_t d = 0; d < element.step.size(); d++) {
    int64_t step = element.step[d];
    has_moved |= step != 0;
    if (!buffer && has_moved && array.dimensions[d].has_own_rows()) return std::nullopt;
    if (step == 0) continue;
    if (buffer && buffer->dimensions[d].period != 0) return std::nullopt;
    if (buffer && buffer->panel_dimension == static_cast<int>(d)) {
      const Strip *vector = scope_.vector_strip();
      if (step != 1 || !vector || vector->axis != buffer->panel_axis ||
          !place_in_strip(*buffer, element.access))
        return std::nullopt;
    }
    auto stride = integer_value(buffer ? buffer->dimensions[d].stride : array.dimensions[d].stride);
    if (!stride) return std::nullopt;
    bytes = checked_add(bytes, checked_multiply(step, *stride));
  }
  return bytes;
}

const Strip *Memory::partial_strip() const {
  const Strip *vector = scope_.vector_strip();
  return vector && vector->is_partial() ? vector : nullptr;
}

Expr Memory::lane_address(const Element &element, int lane, const Expr &displacement) const {
  const Strip *partial = partial_strip();
  Expr pointer = address(element.lane(partial ? partial->lane_offsets[lane] : lane));
  return is_displaced(displacement) ? offset(pointer, lane_of(displacement, lane)) : pointer;
}

Expr Memory::read(const Element &element, const Expr &mask, const Expr &displacement) const {
  if (element.type.kind == Type::Bool) {
    Expr bytes = read(as_bytes(element), mask, displacement);
    return binary(Op::NotEqual, bytes, constant(bytes->type, 0));
  }
  int lanes = std::max({element.type.lanes, lanes_of(mask), lanes_of(displacement)});
  Type type = element.type.with_lanes(lanes);
  if (lanes == 1) return load(type, lane_address(element, 0, displacement), mask);

  int64_t size = type.bytes(), gap = lanes_of(displacement) > 1 ? 0 : spacing(element).value_or(0);
  const Strip *partial = partial_strip();
  auto with_last_repeated = [&](const Expr &some) {
    Expr last = load(type.with_lanes(1), lane_address(element, lanes - 1, displacement),
                     lane_of(mask, lanes - 1));
    return select(partial->filled_lanes(type.bits), some, broadcast(last, lanes));
  };
  if (gap == size && partial)
    return with_last_repeated(
        load(type, lane_address(element, 0, displacement),
             binary(Op::And, partial->filled_lanes(type.bits), in_every_lane(mask, lanes))));
  if (gap == size)
    return load(type, lane_address(element, 0, displacement), in_every_lane(mask, lanes));
  int64_t stride = gap % size == 0 ? std::abs(gap) / size : 0;
  if (stride >= 1 && stride <= std::min(widest_shuffled_stride, lanes / 2) &&
      (!mask || is_true(mask)) && (!partial || gap > 0)) {
    Expr lowest = lane_address(element, gap < 0 ? lanes - 1 : 0, displacement);
    Expr ascending = read_strided(type, lowest, static_cast<int>(stride), partial);
    return partial ? with_last_repeated(ascending) : gap < 0 ? reversed(ascending) : ascending;
  }
  std::vector<Expr> scalars(lanes);
  for (int lane = 0; lane < lanes; lane++)
    scalars[lane] =
        load(type.with_lanes(1), lane_address(element, lane, displacement), lane_of(mask, lane));
  return concat(scalars);
}

void Memory::write(CodeBuilder &code, const Element &element, const Expr &value, const Expr &mask,
                   const Expr &displacement) const {
  if (element.type.kind == Type::Bool) {
    Type bytes = as_bytes(element).type.with_lanes(value->type.lanes);
    return write(code, as_bytes(element), convert(bytes, value), mask, displacement);
  }
  int lanes =
      std::max({element.type.lanes, lanes_of(mask), lanes_of(displacement), lanes_of(value)});
  int64_t size = element.type.bytes();
  int64_t gap = lanes_of(displacement) > 1 ? 0 : spacing(element).value_or(0);
  Expr vector = broadcast(value, lanes);
  const Strip *partial = lanes > 1 ? partial_strip() : nullptr;
  if (lanes == 1 || gap == size) {
    Expr filled = partial ? partial->filled_lanes(element.type.bits) : truth(true, lanes);
    return code.store(lane_address(element, 0, displacement), vector,
                      binary(Op::And, filled, in_every_lane(mask, lanes)));
  }
  if (gap == -size && lanes_of(mask) == 1 && !partial)
    return code.store(lane_address(element, lanes - 1, displacement), reversed(vector),
                      in_every_lane(mask, lanes));
  for (int lane = 0; lane < lanes; lane++)
    code.store(lane_address(element, lane, displacement), lane_of(value, lane),
               lane_of(mask, lane));
}

std::vector<Expr> Memory::read_transposed(const Element &first, int count) const {
  int lanes = first.type.lanes;
  std::vector<Expr> vectors;
  for (int row = 0; row < count; row++) {
    std::vector<Expr> rows;
    for (int lane = row; lane < lanes; lane += count)
      rows.push_back(load(first.type.with_lanes(count), lane_address(first, lane)));
    vectors.push_back(concat(rows));
  }
  // Zipping the first half of the vectors with the second, log2(count) times, transposes each
  // square.
  for (int round = 1; round < count; round *= 2) {
    std::vector<Expr> zipped;
    for (int pair = 0; pair < count / 2; pair++)
      for (int half : {0, count / 2})
        zipped.push_back(
            shuffle(vectors[pair], vectors[pair + count / 2], picks_of(lanes, [&](int lane) {
                      return lane % 2 * lanes + lane / count * count + half + lane % count / 2;
                    })));
    vectors = std::move(zipped);
  }
  return vectors;
}

void Memory::write_interleaved(CodeBuilder &code, const Element &first,
                               const std::vector<Expr> &values) const {
  int lanes = first.type.lanes, fields = static_cast<int>(values.size());
  for (int vector = 0; vector < fields; vector++) {
    Expr mixed = collected(values, [&](int lane) {
      return std::pair((vector * lanes + lane) % fields, (vector * lanes + lane) / fields);
    });
    int64_t bytes = int64_t{vector} * lanes * first.type.bytes();
    code.store(offset(address(first), index_constant(bytes)), mixed);
  }
}

} // namespace looptile

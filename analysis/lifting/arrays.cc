// From references to arrays: those with one base share an array, and shape recovery gives it
// dimensions. A row table has one level of dimensions for each pointer on the way to an element.
#include "analysis/lifting/draft.h"
#include "analysis/lifting/groups.h"

#include <algorithm>
#include <utility>

namespace looptile::lifting {
namespace {

using Range = std::pair<int64_t, int64_t>;

// Bounds that types and masks put on an integer.
std::optional<Range> range_of(const Expr &value) {
  if (std::optional<int64_t> number = integer_value(value)) return Range{*number, *number};
  std::optional<Range> a, b;
  if (value->op != Op::Cell && !value->operands.empty() && !value[0]->type.is_float()) {
    a = range_of(value[0]);
    if (value->operands.size() == 2) b = range_of(value[1]);
  }
  std::optional<Range> found;
  if (value->op == Op::Convert) found = a;
  if (value->op == Op::And && b && b->first >= 0) found = {0, b->second};
  if (value->op == Op::Add && a && b) found = {a->first + b->first, a->second + b->second};
  if (value->op == Op::Mul && a && b && b->first == b->second &&
      std::abs(b->first) <= coefficient_limit && std::max(-a->first, a->second) <= INT32_MAX)
    found = std::minmax({a->first * b->first, a->second * b->first});

  int bits = std::min(value->type.kind == Type::Bool ? 1 : value->type.bits, 48);
  int64_t size = int64_t{1} << bits, low = value->type.kind == Type::Signed ? -size / 2 : 0;
  if (found && found->first >= low && found->second < low + size) return found;
  return bits <= 16 ? std::optional(Range{low, low + size - 1}) : std::nullopt;
}

class ArrayFinder {
public:
  ArrayFinder(Attempt &attempt, Draft &draft)
      : attempt_(attempt), source_(attempt.source), nest_(draft.nest),
        accesses_(draft.nest.statements.size()) {}

  Accesses run() {
    for (size_t index = 0; index < nest_.statements.size(); ++index)
      for (const Expr &cell : nest_.statements[index].cells())
        if (!reference_of(cell).scalar) add_use(index, cell);
    refuse_changing_tables();
    ranks_ = version_layouts(attempt_, groups_);
    for (const Group &group : groups_) group.square ? add_triangles(group) : add_arrays(group);
    note_what_is_apart();
    return accesses_;
  }

private:
  const Reference &reference_of(const Expr &cell) const {
    return attempt_.references[cell->access.array];
  }
  const Step &step_of(const Expr &cell) const { return source_.steps[reference_of(cell).step]; }

  [[noreturn]] void refuse(const Expr &cell, Cause cause, const std::string &problem,
                           const std::string &remedy) const {
    const Step &step = step_of(cell);
    if (cause == Cause::Pointer && !std::exchange(attempt_.choices.splits_masks, true))
      throw Retry{};
    throw Refusal{cause, (step.name.empty() ? "an array" : step.name) + " " + problem, remedy,
                  step.where};
  }

  OffsetUse level_of(const Expr &cell, const Statement &statement) const {
    const Reference &reference = reference_of(cell);
    const AccessFacts &facts = step_of(cell).access;
    OffsetUse level{reference.bytes,
                    statement.domain & attempt_.entry.known(),
                    nest_.counter_set(statement),
                    cell->type.bytes(),
                    facts.is_member,
                    facts.row_bytes};
    if (const Reference &target = reference_of(statement.target); !source_.is_first_edition) {
      level.outputs = target.bytes.symbols();
      for (const Affine &subscript : target.subscripts) level.outputs.insert(subscript.str());
    }
    return level;
  }

  // Takes the square of a packed triangle's row out of the offset, and gives its factor.
  int64_t take_square(Use &use) const {
    OffsetUse &level = use.levels[0];
    if (source_.is_first_edition || use.levels.size() > 1) return 0;
    for (const std::string &counter : level.counters)
      if (const int64_t square = level.bytes.coefficient({counter, counter})) {
        level.bytes -= Polynomial({counter, counter}, square);
        const Affine row = Affine::symbol(counter);
        use.row = level.domain.implies(-row) ? -row : row; // a loop that goes down
        return square;
      }
    return 0;
  }

  void refuse_products(const Use &use) const {
    for (const OffsetUse &level : use.levels) {
      auto is_counter = [&](const std::string &name) { return level.counters.count(name) != 0; };
      for (const std::string &counter : level.counters)
        if (level.bytes.factor_of(counter).mentions(is_counter))
          refuse(use.cell, Cause::Subscript, "has a subscript that multiplies counters", "");
    }
  }

  // The guard reads the pointer of every row in the domain.
  bool is_surely_read(const Expr &row, const Statement &statement) const {
    if (is_true(row[0])) return true;
    const Reference &wanted = reference_of(row);
    for (const Statement &other : nest_.statements)
      for (const Expr &cell : other.cells())
        if (const Expr &base = reference_of(cell).base;
            base && base->op == Op::Cell && is_true(base[0]) &&
            reference_of(base).base == wanted.base && reference_of(base).bytes == wanted.bytes &&
            std::equal(other.loops.begin(),
                       other.loops.begin() + std::min(other.loops.size(), statement.loops.size()),
                       statement.loops.begin()) &&
            other.loops.size() <= statement.loops.size() &&
            (statement.domain & attempt_.entry.known()).implies(other.domain))
          return true;
    return false;
  }

  void add_use(size_t index, const Expr &cell) {
    const Statement &statement = nest_.statements[index];
    Use use{index, cell->access.array, cell, cell == statement.target, {}};
    if (is_gathered(cell) && cells_of(cell[1]).empty() && !range_of(cell[1]))
      refuse(cell, Cause::Subscript, "has a subscript that is not affine in the counters", "");
    Expr base = cell;
    for (; base->op == Op::Cell; base = reference_of(base).base) {
      const Reference &reference = reference_of(base);
      if (!reference.base || (reference.base->op != Op::Cell && reference.base->op != Op::Symbol))
        refuse(cell, Cause::Pointer, "is reached through a pointer that depends on data",
               "index one array, or a table of rows");
      if (base != cell && (is_gathered(base) || !is_surely_read(base, statement)))
        refuse(cell, Cause::Pointer, "is reached through a row pointer that data selects",
               "read the row pointer outside the condition, and index the table by a counter");
      use.levels.insert(use.levels.begin(), level_of(base, statement));
      use.levels.front().is_member |= base != cell;
    }
    int64_t origin = use.levels.size() == 1 ? step_of(cell).access.origin : 0;
    use.levels[0].bytes -= origin;
    const int64_t square = take_square(use);
    refuse_products(use);
    auto is_home = [&](const Group &group) {
      return !step_of(cell).access.is_promoted && !step_of(group.uses[0].cell).access.is_promoted &&
             group.base == base && group.shift == origin && group.square == square &&
             group.uses[0].levels.size() == use.levels.size();
    };
    auto home = std::find_if(groups_.begin(), groups_.end(), is_home);
    if (home == groups_.end()) home = groups_.insert(home, {base, origin, {}, square});
    home->uses.push_back(std::move(use));
  }

  void refuse_changing_tables() const {
    for (const Group &table : groups_)
      for (const Group &other : groups_)
        for (const Use &use : other.uses)
          if (use.is_write && other.base == table.base &&
              use.levels.size() < table.uses[0].levels.size() &&
              use.cell->type.kind == Type::Pointer)
            refuse(table.uses[0].cell, Cause::Pointer,
                   "is reached through a pointer that the loop changes",
                   "swap local copies of the pointers");
  }

  std::optional<int> allocating_loop(const Group &group) const {
    auto input = attempt_.inputs.find(group.base->name);
    return input == attempt_.inputs.end() ? std::nullopt
                                          : source_.steps[input->second].allocated_in;
  }

  // Memory that an iteration allocates is Private. No guard tests its shape, so the entry does.
  void add_allocation(const Group &group, const ArrayShape &shape, int loop) {
    size_t depth = attempt_.depth_of(loop);
    Array array{Array::Private, "temporary", {}};
    array.dimensions.resize(depth + shape.strides.size());
    for (size_t index = 0; index < group.uses.size(); ++index) {
      const Use &use = group.uses[index];
      const ArrayShape::Place &place = shape.places[index];
      const Statement &statement = nest_.statements[use.statement];
      if (use.levels.size() > 1 || is_gathered(use.cell) || place.field != 0 ||
          place.shift != shape.places[0].shift || use.cell->type != group.uses[0].cell->type ||
          !source_.is_inside(step_of(use.cell).loop, loop) || array.dimensions.empty() ||
          (!shape.strides.empty() && !shape.strides.back().is_constant()))
        refuse(use.cell, Cause::Call, "is allocated in the loop, and is not a plain array",
               "allocate it before the loop");
      std::vector<std::string> counters = nest_.counters(statement);
      Access &access =
          accesses_[use.statement][use.reference] = {static_cast<int>(nest_.arrays.size()), {}};
      for (size_t outer = 0; outer < depth; ++outer)
        access.subscripts.push_back(Affine::symbol(counters[outer]));
      access.subscripts.insert(access.subscripts.end(), place.subscripts.begin(),
                               place.subscripts.end());
      for (size_t inner = 1; inner < shape.strides.size(); ++inner) {
        Polynomial column = place.subscripts[inner];
        for (const Polynomial &room :
             {column, shape.strides[inner - 1] - (column + 1) * shape.strides[inner]})
          attempt_.entry.require_throughout(room, statement.domain,
                                            {counters.rbegin(), counters.rend()},
                                            "a temporary's subscripts stay in their rows");
      }
    }
    check_cells(group, shape);
    nest_.arrays.push_back(std::move(array));
  }

  // Any stride gives the same addresses. That of a use which moves along its row keeps the rows
  // apart, as the guard will want; one on the diagonal has a step along the row in it too.
  void add_triangles(Group group) {
    auto stride_of = [](const Use &use) {
      const auto &[counter, sign] = *use.row.terms().begin();
      return use.levels[0].bytes.factor_of(counter) * sign;
    };
    auto fitness = [](const Use &use) {
      const OffsetUse &level = use.levels[0];
      const bool moves = level.bytes.mentions([&](const std::string &name) {
        return level.counters.count(name) && use.row.coefficient(name) == 0;
      });
      return std::pair(moves, use.is_write);
    };
    const Use best = *std::max_element(group.uses.begin(), group.uses.end(),
                                       [&](auto &a, auto &b) { return fitness(a) < fitness(b); });
    Group triangle{group.base, group.shift, {}, group.square, stride_of(best)};
    for (Use &use : std::exchange(group.uses, {})) {
      if (!(stride_of(use) - triangle.row_stride).is_constant()) {
        group.uses.push_back(std::move(use));
        continue;
      }
      use.levels[0].bytes -= triangle.row_stride * use.row;
      use.levels.insert(use.levels.begin(), OffsetUse{});
      triangle.uses.push_back(std::move(use));
    }
    ArrayShape rows{{triangle.row_stride}, {}};
    for (const Use &use : triangle.uses) rows.places.push_back({{use.row}});
    const ArrayShape row = recover_shape(offsets_at(triangle, 1), {ranks_, true});
    for (size_t index = 0; index < triangle.uses.size(); ++index)
      if (const Use &use = triangle.uses[index];
          !row.places[index].shift.is_zero() || allocating_loop(triangle) ||
          (use.is_write && !row.strides.empty() && !row.strides[0].is_constant()))
        refuse(use.cell, Cause::Subscript, "has a subscript that multiplies counters", "");
    add_array(std::move(triangle), {rows, row});
    if (!group.uses.empty()) add_triangles(std::move(group));
  }

  void add_arrays(const Group &group) {
    size_t depth = group.uses[0].levels.size();
    std::vector<ArrayShape> shapes;
    for (size_t level = 0; level < depth; ++level)
      shapes.push_back(recover_shape(offsets_at(group, level), {ranks_, depth > 1}));

    if (std::optional<int> loop = allocating_loop(group))
      return add_allocation(group, shapes[0], *loop);

    // Uses with different shifts, or different row pointers of a structure, are different arrays.
    std::map<std::pair<Polynomial, std::vector<int64_t>>, Group> parts;
    for (size_t index = 0; index < group.uses.size(); ++index) {
      Use use = group.uses[index];
      std::vector<int64_t> pointers;
      for (size_t level = 1; level < depth; ++level) {
        pointers.push_back(shapes[level - 1].places[index].field);
        if (!shapes[level].places[index].shift.is_zero())
          refuse(use.cell, Cause::Subscript, "has a subscript that multiplies sizes", "");
      }
      const Polynomial &shift = shapes[0].places[index].shift;
      use.levels[0].bytes -= shift;
      auto part = parts.try_emplace({shift, pointers}, Group{group.base, group.shift + shift, {}});
      part.first->second.uses.push_back(std::move(use));
    }
    if (parts.size() == 1) return add_array(parts.begin()->second, shapes);
    for (const auto &part : parts) add_arrays(part.second);
  }

  // Gives a level that has no dimension of constant stride one cell, which holds all its fields.
  static void add_sole_cell(ArrayShape &shape, const std::vector<OffsetUse> &offsets) {
    int64_t size = 0;
    for (size_t index = 0; index < offsets.size(); ++index)
      size = std::max(
          {size, shape.places[index].field + offsets[index].size, int64_t{offsets[index].size}});
    shape.strides.emplace_back(size);
    for (ArrayShape::Place &place : shape.places) {
      place.subscripts.emplace_back(floor_divide(place.field, size));
      place.field -= place.subscripts.back().constant() * size;
    }
  }

  void add_array(Group group, std::vector<ArrayShape> shapes) {
    if (shapes.size() == 1) {
      int64_t lowest = 0;
      for (const ArrayShape::Place &place : shapes[0].places)
        lowest = std::min(lowest, place.field);
      for (ArrayShape::Place &place : shapes[0].places) place.field -= lowest;
      group.shift += lowest;
    }
    Expr start = offset(group.base, attempt_.to_expr(group.shift));
    std::string name = step_of(group.uses[0].cell).name;
    if (name.empty() || (step_of(group.uses[0].cell).access.is_member && group.shift.is_zero()))
      name = attempt_.entry.hint_of(group.base);
    Array array{Array::Memory, name, attempt_.entry.define(name, start)};
    int number = static_cast<int>(nest_.arrays.size());
    for (size_t level = 0; level < shapes.size(); ++level) {
      ArrayShape &shape = shapes[level];
      if (shapes.size() > 1 && shape.strides.empty())
        add_sole_cell(shape, offsets_at(group, level));
      for (const Polynomial &stride : shape.strides)
        array.dimensions.push_back({to_expr(attempt_.entry.linearised(stride))});
      if (level == 0 && group.square)
        array.dimensions.back().square = group.square;
      else if (level + 1 < shapes.size())
        array.dimensions.back().row_pointer = shape.places[0].field;
      for (size_t index = 0; index < group.uses.size(); ++index) {
        const Use &use = group.uses[index];
        const ArrayShape::Place &place = shape.places[index];
        Access &access = accesses_[use.statement][use.reference];
        access.subscripts.resize(array.dimensions.size() - place.subscripts.size());
        access.subscripts.insert(access.subscripts.end(), place.subscripts.begin(),
                                 place.subscripts.end());
        access.array = number;
        access.field = place.field;
      }
    }
    bool is_written =
        std::any_of(group.uses.begin(), group.uses.end(), [](auto &use) { return use.is_write; });
    if (is_written) check_cells(group, shapes.back());
    bound_displacements(group, array);
    if (shapes.size() == 1) describe_object(group, is_written, array);
    nest_.arrays.push_back(std::move(array));
    made_.emplace(number, std::move(group));
  }

  // Dependences take different cells, and different fields, to be different bytes.
  void check_cells(const Group &group, const ArrayShape &shape) const {
    std::set<Range> fields;
    for (size_t index = 0; index < group.uses.size(); ++index) {
      const Use &use = group.uses[index];
      int64_t field = shape.places[index].field;
      fields.emplace(field, field + use.cell->type.bytes());
      const Statement &statement = nest_.statements[use.statement];
      auto writes_here = [&](const Use &other) {
        return other.is_write && other.cell == statement.target;
      };
      if (step_of(use.cell).access.is_moved &&
          std::any_of(group.uses.begin(), group.uses.end(), writes_here))
        refuse(use.cell, Cause::Call, "is moved within itself by memmove", "use memcpy or a loop");
    }
    int64_t end = INT64_MIN;
    bool overlaps = false;
    for (const Range &field : fields) {
      overlaps |= field.first < end;
      end = field.second;
    }
    if (!shape.strides.empty() && shape.strides.back().is_constant())
      overlaps |= end > shape.strides.back().constant();
    if (overlaps)
      refuse(group.uses[0].cell, Cause::Punning,
             "is written, and used as elements that partly overlap", "use one element type");
  }

  static void bound_displacements(const Group &group, Array &array) {
    std::optional<Range> all;
    for (const Use &use : group.uses) {
      if (!is_gathered(use.cell)) continue;
      std::optional<Range> range = range_of(use.cell[1]);
      if (!range) return;
      all = all ? Range{std::min(all->first, range->first), std::max(all->second, range->second)}
                : range;
    }
    array.displacements = all;
  }

  void describe_object(const Group &group, bool is_written, Array &array) const {
    auto input = attempt_.inputs.find(group.base->name);
    if (input == attempt_.inputs.end()) return;
    array.dead_after =
        is_written && !nest_.early_exit && attempt_.oracle.is_dead_after(input->second);
    int size = group.uses[0].cell->type.bytes();
    auto has_size = [&](const Use &use) { return use.cell->type.bytes() == size; };
    if (is_written || !group.shift.is_constant() || group.shift.constant() < 0 ||
        !std::all_of(group.uses.begin(), group.uses.end(), has_size))
      return;
    std::vector<uint8_t> bytes = attempt_.oracle.constant_bytes(input->second, true);
    for (size_t first = group.shift.constant(); first + size <= bytes.size(); first += size) {
      uint64_t &element = array.table[static_cast<int64_t>(first) - group.shift.constant()];
      for (size_t place = size; place-- > 0;) element = element << 8U | bytes[first + place];
    }
  }

  std::set<int> steps_of(const Group &group, bool only_writes = false) const {
    std::set<int> steps;
    for (const Use &use : group.uses)
      if (use.is_write || !only_writes) steps.insert(reference_of(use.cell).step);
    return steps;
  }

  bool are_apart(const Group &a, const Group &b) const {
    if (a.uses[0].levels.size() > 1 || b.uses[0].levels.size() > 1) return false;
    for (int first : steps_of(a))
      for (int second : steps_of(b))
        if (!attempt_.oracle.are_apart(first, second)) return false;
    return true;
  }

  void note_what_is_apart() {
    for (const auto &[number, group] : made_)
      for (const auto &[other_number, other] : made_)
        if (number < other_number && are_apart(group, other)) {
          nest_.arrays[number].apart_from.insert(other_number);
          nest_.arrays[other_number].apart_from.insert(number);
        }
    for (const auto &[read, address] : attempt_.hoisted_loads) add_hoisted_load(read, address);
    add_stored_scalars();
  }

  void add_hoisted_load(int read, const Expr &address) {
    HoistedLoad hoisted{address, source_.steps[read].type.bytes()};
    auto is_harmless = [&](int store) { return attempt_.oracle.leaves_alone(store, read); };
    bool is_at_risk = false;
    for (const auto &stored : attempt_.stored_scalars) is_at_risk |= !is_harmless(stored.first);
    for (const auto &[number, group] : made_) {
      std::set<int> stores = steps_of(group, true);
      if (std::all_of(stores.begin(), stores.end(), is_harmless))
        hoisted.apart_from.insert(number);
      else
        is_at_risk = true;
    }
    if (is_at_risk) nest_.hoisted_loads.push_back(std::move(hoisted));
  }

  // The members of one structure are tested as one run of bytes, across their padding.
  void add_stored_scalars() {
    constexpr int64_t most_padding = 7;
    std::map<std::pair<Expr, int64_t>, std::pair<int, Expr>> by_place;
    for (const auto &stored : attempt_.stored_scalars) by_place[root_of(stored.second)] = stored;
    std::vector<HoistedLoad> &runs = nest_.hoisted_loads;
    for (const auto &[place, stored] : by_place) {
      const auto &[store, address] = stored;
      std::set<int> apart;
      for (const auto &[number, group] : made_) {
        std::set<int> steps = steps_of(group);
        auto is_apart = [&, store = store](int step) {
          return attempt_.oracle.are_apart(store, step);
        };
        if (group.uses[0].levels.size() == 1 && std::all_of(steps.begin(), steps.end(), is_apart))
          apart.insert(number);
      }
      const int64_t bytes = source_.steps[store].type.bytes();
      const bool follows = !runs.empty() && runs.back().is_stored &&
                           runs.back().apart_from == apart &&
                           root_of(runs.back().pointer).first == place.first;
      const int64_t distance = follows ? place.second - root_of(runs.back().pointer).second : 0;
      if (follows && distance < runs.back().bytes)
        throw Refusal{Cause::Punning, "a scalar is written as elements that partly overlap",
                      "use one element type", source_.steps[store].where};
      if (follows && distance <= runs.back().bytes + most_padding)
        runs.back().bytes = distance + bytes;
      else
        runs.push_back({address, bytes, std::move(apart), true});
    }
  }

  Attempt &attempt_;
  const Source &source_;
  Nest &nest_;
  Accesses accesses_;
  std::vector<Group> groups_;
  std::map<int, Group> made_; // by array
  std::map<std::string, int> ranks_;
};

} // namespace

Accesses find_arrays(Attempt &attempt, Draft &draft) { return ArrayFinder(attempt, draft).run(); }

} // namespace looptile::lifting

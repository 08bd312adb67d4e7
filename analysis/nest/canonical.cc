#include "analysis/nest/canonical.h"

#include <cctype>

namespace looptile {
namespace {

// It binds every member of each structure, so that a new member cannot be forgotten.
class Writer {
public:
  CanonicalNest write(const Nest &nest) {
    const auto &[where, semantics, entry, hoisted_loads, parameters, context, arrays, loops,
                 statements, outputs, early_exit, premises, steps_ahead] = nest;
    const auto &[contract, reassociate, trapping, heap, saves_flags, pointer_bits] = semantics;
    add_all(contract, reassociate, trapping, heap, saves_flags, pointer_bits);
    add_all(entry, loops, hoisted_loads, arrays, statements, outputs, early_exit, premises,
            steps_ahead, context);
    std::set<size_t> numbers;
    for (const std::string &name : parameters) numbers.insert(number_of(name));
    add(numbers);
    return std::move(result_);
  }

private:
  template <typename... Parts> void add_all(const Parts &...parts) { (add(parts), ...); }

  template <typename Number> std::enable_if_t<std::is_scalar_v<Number>> add(Number number) {
    result_.text += std::to_string(static_cast<int64_t>(number)) + ' ';
  }
  template <typename List, typename = typename List::const_iterator> void add(const List &list) {
    add(list.size());
    for (const auto &element : list) add(element);
  }
  template <typename A, typename B> void add(const std::pair<A, B> &pair) {
    add_all(pair.first, pair.second);
  }
  template <typename T> void add(const std::optional<T> &maybe) {
    add(maybe.has_value());
    if (maybe) add(*maybe);
  }

  size_t number_of(const std::string &name) {
    auto [known, is_new] = numbers_.try_emplace(name, numbers_.size());
    if (is_new) result_.symbols.push_back(name);
    return known->second;
  }

  // A name that starts with no letter has a meaning of its own.
  void add(const std::string &name) {
    if (name.empty() || !std::isalpha(name[0]))
      result_.text += "'" + name + "' ";
    else
      add(number_of(name));
  }

  using Numbered = std::pair<std::map<size_t, int64_t>, int64_t>;
  Numbered numbered(const Affine &form) {
    Numbered result{{}, form.constant()};
    for (const auto &[name, factor] : form.terms()) result.first[number_of(name)] = factor;
    return result;
  }
  void add(const Affine &form) { add(numbered(form)); }
  void add(const Polyhedron &points) {
    std::set<Numbered> constraints;
    for (const Affine &constraint : points.constraints()) constraints.insert(numbered(constraint));
    add(constraints);
  }

  void add(const Expr &node) {
    if (!node) return add(-1);
    auto [known, is_new] = nodes_.try_emplace(node, nodes_.size());
    add(known->second);
    if (!is_new) return;
    const auto &[op, type, operands, bits, name, access, picks, age] = *node;
    const auto &[array, subscripts, field] = access;
    add_all(op, type.kind, type.bits, type.lanes, operands, bits, array, subscripts, field, picks);
    add(op == Op::Symbol ? name : "@" + name);
  }

  void add(const EntryStep &step) {
    const auto &[name, value, reason] = step;
    add_all(value, name);
  }
  void add(const HoistedLoad &load) {
    const auto &[pointer, bytes, apart_from, is_stored] = load;
    add_all(pointer, bytes, apart_from, is_stored);
  }
  void add(const Dimension &dimension) {
    const auto &[stride, row_pointer, square] = dimension;
    add_all(stride, row_pointer, square);
  }
  void add(const Array &array) {
    const auto &[kind, name, base, dimensions, apart_from, table, dead_after, displacements] =
        array;
    add_all(kind, base, dimensions, apart_from, table, dead_after, displacements);
    result_.arrays.push_back(name);
  }
  void add(const Loop &loop) {
    const auto &[counter, where] = loop;
    add(counter);
  }
  void add(const Statement &statement) {
    const auto &[loops, domain, target, value, where] = statement;
    add_all(loops, domain, target, value);
  }
  void add(const Output &output) {
    const auto &[name, value, pointer] = output;
    add_all(name, value, pointer);
  }
  void add(const EarlyExit &exit) {
    const auto &[steps, most_steps, leaves] = exit;
    add_all(steps, most_steps, leaves);
  }
  void add(const Premise &premise) {
    const auto &[test, counters, points] = premise;
    add_all(counters, test, points);
  }

  CanonicalNest result_;
  std::map<std::string, size_t> numbers_;
  std::map<Expr, size_t> nodes_;
};

} // namespace

CanonicalNest canonical(const Nest &nest) { return Writer().write(nest); }

} // namespace looptile

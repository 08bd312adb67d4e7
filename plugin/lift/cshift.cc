// Fortran's CSHIFT, as the loops that its library runs. The planner's `forwarding` then has the
// statements that use the shifted copy read the array itself.
#include "plugin/lift/reader.h"

namespace looptile::lifting {
namespace {

// The codes of gfortran's types in a descriptor.
constexpr int64_t integer_code = 1, logical_code = 2, real_code = 3;

// Null where the structure has no such member.
tree member_of(tree structure, const char *name) {
  if (!structure || TREE_CODE(TREE_TYPE(structure)) != RECORD_TYPE) return NULL_TREE;
  for (tree field = TYPE_FIELDS(TREE_TYPE(structure)); field; field = DECL_CHAIN(field))
    if (DECL_NAME(field) && id_equal(DECL_NAME(field), name))
      return build3(COMPONENT_REF, TREE_TYPE(field), structure, field, NULL_TREE);
  return NULL_TREE;
}

tree pointee_of(tree pointer) {
  return TREE_CODE(pointer) == ADDR_EXPR ? TREE_OPERAND(pointer, 0) : build_simple_mem_ref(pointer);
}

} // namespace

class Reader::Descriptor {
public:
  Descriptor(Reader &reader, tree pointer) : reader_(reader), whole_(pointee_of(pointer)) {}

  int rank() const {
    tree dimensions = TREE_TYPE(checked(member_of(whole_, "dim")));
    return static_cast<int>(int_size_in_bytes(dimensions) /
                            int_size_in_bytes(TREE_TYPE(dimensions)));
  }
  Expr data() const { return read(member_of(whole_, "data")); }
  Expr stride(int dimension) const { return wide(member_of(at(dimension), "stride")); }
  Expr extent(int dimension) const {
    return plus(binary(Op::Sub, wide(member_of(at(dimension), "ubound")),
                       wide(member_of(at(dimension), "lbound"))),
                1);
  }

  std::optional<Type> element() const {
    tree kind = member_of(whole_, "dtype");
    const int64_t code = integer_value(read(member_of(kind, "type"))).value_or(0);
    const int bits =
        8 * static_cast<int>(integer_value(read(member_of(kind, "elem_len"))).value_or(0));
    if (code == real_code && (bits == 32 || bits == 64)) return Type{Type::Float, bits};
    if ((code != integer_code && code != logical_code) || bits > 64 || !pow2p_hwi(bits))
      return std::nullopt;
    return Type{code == integer_code ? Type::Signed : Type::Unsigned, bits};
  }

  // As the library sets up a result that has no memory yet.
  void allocate_like(const Descriptor &array) const {
    write(member_of(whole_, "data"), reader_.allocation());
    write(member_of(whole_, "offset"), index_constant(0));
    reader_.copy_aggregate(checked(member_of(whole_, "dtype")),
                           checked(member_of(array.whole_, "dtype")));
    Expr step = index_constant(1);
    for (int dimension = 0; dimension < rank(); ++dimension) {
      write(member_of(at(dimension), "lbound"), index_constant(0));
      write(member_of(at(dimension), "ubound"), plus(array.extent(dimension), -1));
      write(member_of(at(dimension), "stride"), step);
      step = times(step, array.extent(dimension));
    }
  }

private:
  tree checked(tree reference) const {
    if (!reference)
      reader_.refuse(Cause::Call, "the loop calls cshift on an array of unknown form");
    return reference;
  }
  tree at(int dimension) const {
    tree dimensions = checked(member_of(whole_, "dim"));
    return build4(ARRAY_REF, TREE_TYPE(TREE_TYPE(dimensions)), dimensions, size_int(dimension),
                  NULL_TREE, NULL_TREE);
  }
  Expr read(tree reference) const {
    return reader_.read_memory(reader_.place_of(checked(reference)), TREE_TYPE(reference)).real;
  }
  Expr wide(tree reference) const { return convert(index_type, read(reference)); }
  void write(tree reference, const Expr &value) const {
    reader_.write_memory(reader_.place_of(checked(reference)), TREE_TYPE(reference), {value});
  }

  Reader &reader_;
  tree whole_;
};

// An integer that is passed by reference; 1 where it is absent.
Expr Reader::scalar_argument(tree pointer) {
  if (integer_zerop(pointer)) return index_constant(1);
  tree scalar = pointee_of(pointer);
  if (TREE_CODE(scalar) == CONST_DECL) return convert(index_type, number(DECL_INITIAL(scalar)));
  return convert(index_type, read_memory(place_of(scalar), TREE_TYPE(scalar)).real);
}

void Reader::read_cshift(gcall *call) {
  const Descriptor result(*this, gimple_call_arg(call, 0)), array(*this, gimple_call_arg(call, 1));
  const Expr shift = scalar_argument(gimple_call_arg(call, 2));
  const int64_t along = integer_value(scalar_argument(gimple_call_arg(call, 3))).value_or(0) - 1;
  const std::optional<Type> type = array.element() ? array.element() : result.element();
  if (along < 0 || along >= array.rank() || result.rank() != array.rank() || !type)
    refuse(Cause::Call,
           "the loop calls cshift along an unknown dimension, or on other than numbers");
  const Expr zero = index_constant(0), null = constant(result.data()->type, 0);
  if (result.data() == null) result.allocate_like(array);
  add({Step::Check, bool_type, "cshift has memory for its result",
       compared(NE_EXPR, result.data(), null)});
  has_callees_ = true;

  struct Dimension {
    Expr extent, from, to;
  };
  std::vector<Dimension> dimensions;
  dimensions.reserve(array.rank());
  for (int dimension = 0; dimension < array.rank(); ++dimension)
    dimensions.push_back(
        {array.extent(dimension), array.stride(dimension), result.stride(dimension)});
  // Shifts both ways then leave an interior.
  const Expr &length = dimensions[along].extent;
  const int64_t margin = integer_value(shift) ? 2 : 1;
  for (int64_t sign : {margin, -margin})
    add({Step::Check, bool_type, "a shift is short", binary(Op::Less, times(shift, sign), length)});

  Place from{array.data(), NULL_TREE}, to{result.data(), NULL_TREE};
  std::vector<int> loops;
  for (size_t dimension = dimensions.size(); dimension-- > 0;) {
    loops.push_back(open_loop(where_));
    const Expr index = add_carried("s", zero, NULL_TREE);
    set_next(index, plus(index, 1));
    add_exit(binary(Op::Less, index, dimensions[dimension].extent));
    Expr source = binary(Op::Add, index, shift);
    source =
        select(binary(Op::Less, source, zero), binary(Op::Add, source, length),
               select(binary(Op::Less, source, length), source, binary(Op::Sub, source, length)));
    const Expr &moved = static_cast<int64_t>(dimension) == along ? source : index;
    from.address =
        offset(from.address, times(times(moved, dimensions[dimension].from), type->bytes()));
    to.address = offset(to.address, times(times(index, dimensions[dimension].to), type->bytes()));
  }
  write_scalar(to, read_scalar(from, *type));
  for (auto loop = loops.rbegin(); loop != loops.rend(); ++loop) close_loop(*loop);
}

} // namespace looptile::lifting

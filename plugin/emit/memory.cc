#include "plugin/emit/operations.h"

namespace looptile {
namespace {

// Accesses through this type may alias anything.
tree any_alias() { return build_pointer_type_for_mode(char_type_node, ptr_mode, true); }

tree reference(tree type, Address at) {
  tree unaligned = build_aligned_type(type, BITS_PER_UNIT);
  tree result = build2(MEM_REF, unaligned, at.pointer, build_int_cst(any_alias(), at.offset));
  silence(result);
  return result;
}

Address part_address(Address start, Type type, int first_lane) {
  return {start.pointer, start.offset + int64_t{first_lane} * type.bytes()};
}

int widest_masked(const Builder &out, Type type, internal_fn access) {
  return widest_part(out, type, [&](tree part) {
    return direct_internal_fn_supported_p(access, tree_pair(part, truth_type_for(part)),
                                          OPTIMIZE_FOR_SPEED);
  });
}

// The first arguments of IFN_MASK_LOAD and IFN_MASK_STORE.
Trees masked_arguments(Builder &out, Address at, tree mask) {
  tree pointer = out.op(POINTER_PLUS_EXPR, ptr_type_node, at.pointer, size_int(at.offset));
  return {pointer, build_int_cst(any_alias(), BITS_PER_UNIT), mask};
}

Type as_bytes(Type type) { return with_kind(type, Type::Unsigned); }

} // namespace

Value load_value(Builder &out, Type type, Address from, const std::optional<Value> &mask) {
  if (type.kind == Type::Bool)
    return compare(out, Op::NotEqual, load_value(out, as_bytes(type), from, mask),
                   splat(out, as_bytes(type), int64_t{0}));
  int lanes = mask ? widest_masked(out, type, IFN_MASK_LOAD) : widest_part(out, type);
  tree part = gcc_type(type, lanes);
  tree zero = build_zero_cst(part);
  Trees masks = mask ? masks_of(out, *mask, type, lanes) : Trees(type.lanes / lanes);
  Value result{type, {}};
  for (tree on : masks) {
    Address at = part_address(from, type, lanes * static_cast<int>(result.parts.size()));
    auto read = [&] { return out.read(reference(part, at)); };
    if (!on) {
      result.parts.push_back(read());
    } else if (lanes == 1) {
      result.parts.push_back(out.only_if(on, profile_probability::even(), read, zero));
    } else {
      // Under a mask register whose value it knows, GCC may load every lane and then blend.
      on = disguised(out, on, type);
      tree loaded = out.call(IFN_MASK_LOAD, part, masked_arguments(out, at, on));
      // AVX's loads clear the other lanes; those under a mask register leave them.
      bool clears = VECTOR_MODE_P(TYPE_MODE(TREE_TYPE(on)));
      result.parts.push_back(clears ? loaded : out.op(VEC_COND_EXPR, part, on, loaded, zero));
    }
  }
  return result;
}

void store_value(Builder &out, Address to, const Value &value, const std::optional<Value> &mask) {
  Type type = value.type;
  if (type.kind == Type::Bool)
    return store_value(out, to, convert_value(out, as_bytes(type), value), mask);
  // Parts that are apart already are stored as they are, unless they are many.
  int lanes = mask                      ? widest_masked(out, type, IFN_MASK_STORE)
              : value.parts.size() <= 2 ? value.part_lanes()
                                        : widest_part(out, type);
  Trees parts = parts_of(out, value, lanes);
  Trees masks = mask ? masks_of(out, *mask, type, lanes) : Trees(parts.size());
  for (size_t k = 0; k < parts.size(); ++k) {
    Address at = part_address(to, type, lanes * static_cast<int>(k));
    auto write = [&] {
      out.write(reference(gcc_type(type, lanes), at), parts[k]);
      return NULL_TREE;
    };
    if (!mask) {
      write();
    } else if (lanes == 1) {
      out.only_if(masks[k], profile_probability::even(), write);
    } else {
      Trees arguments = masked_arguments(out, at, masks[k]);
      arguments.push_back(parts[k]);
      out.call(IFN_MASK_STORE, void_type_node, arguments);
    }
  }
}

} // namespace looptile

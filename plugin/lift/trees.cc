#include "plugin/lift/trees.h"

namespace looptile::lifting {
namespace {

constexpr int farthest_store = 64; // stores to look back over for a variable's first value
constexpr int farthest_name = 8;   // definitions to follow in search of a name

std::string users_name(tree identifier) {
  if (!identifier) return {};
  std::string name = IDENTIFIER_POINTER(identifier);
  name = name.substr(0, name.find_first_of(".$"));
  static const std::set<std::string> compilers = {"this",   "iftmp", "SR", "ISRA",
                                                  "retval", "data",  "D",  "M"};
  return name.empty() || name[0] == '_' || compilers.count(name) ? "" : name;
}

std::string name_within(tree value, int reach) {
  if (reach == 0) return {};
  if (DECL_P(value)) return users_name(DECL_NAME(value));
  std::string name;
  if (TREE_CODE(value) == COMPONENT_REF) name = users_name(DECL_NAME(TREE_OPERAND(value, 1)));
  if (TREE_CODE(value) == SSA_NAME) name = users_name(SSA_NAME_IDENTIFIER(value));
  if (!name.empty()) return name;
  if (handled_component_p(value) || TREE_CODE(value) == MEM_REF || TREE_CODE(value) == ADDR_EXPR)
    return name_within(TREE_OPERAND(value, 0), reach);
  if (TREE_CODE(value) != SSA_NAME) return {};
  gimple *definition = SSA_NAME_DEF_STMT(value);
  if (is_gimple_assign(definition)) return name_within(gimple_assign_rhs1(definition), reach - 1);
  if (is_a<gphi *>(definition)) return name_within(gimple_phi_arg_def(definition, 0), reach - 1);
  return {};
}

bool is_field_named(tree reference, const char *name) {
  if (TREE_CODE(reference) != COMPONENT_REF) return false;
  tree identifier = DECL_NAME(TREE_OPERAND(reference, 1));
  return identifier && id_equal(identifier, name);
}

std::optional<int> dimension_of_stride(tree value) {
  for (int reach = 0; reach < 2 && TREE_CODE(value) == SSA_NAME; ++reach) {
    gimple *definition = SSA_NAME_DEF_STMT(value);
    if (gimple_assign_load_p(definition)) value = gimple_assign_rhs1(definition);
    // The first stride is 1 where the descriptor says 0.
    if (is_a<gphi *>(definition) && gimple_phi_num_args(definition) == 2)
      value =
          gimple_phi_arg_def(definition, integer_onep(gimple_phi_arg_def(definition, 0)) ? 1 : 0);
  }
  if (!is_field_named(value, "stride")) return std::nullopt;
  tree dimension = TREE_OPERAND(value, 0);
  if (TREE_CODE(dimension) != ARRAY_REF || !is_field_named(TREE_OPERAND(dimension, 0), "dim") ||
      !tree_fits_shwi_p(TREE_OPERAND(dimension, 1)))
    return std::nullopt;
  return static_cast<int>(tree_to_shwi(TREE_OPERAND(dimension, 1)));
}

bool is_blank(basic_block block) {
  for (gphi_iterator at = gsi_start_phis(block); !gsi_end_p(at); gsi_next(&at))
    if (!virtual_operand_p(gimple_phi_result(at.phi()))) return false;
  for (gimple_stmt_iterator at = gsi_start_nondebug_after_labels_bb(block); !gsi_end_p(at);
       gsi_next_nondebug(&at))
    if (gimple_code(gsi_stmt(at)) != GIMPLE_PREDICT) return false;
  return block != EXIT_BLOCK_PTR_FOR_FN(cfun);
}

bool ends_program(basic_block block) {
  for (int hops = 0; hops < 4; ++hops) {
    gimple_stmt_iterator last = gsi_last_nondebug_bb(block);
    if (!gsi_end_p(last) && is_gimple_call(gsi_stmt(last)) &&
        gimple_call_noreturn_p(gsi_stmt(last)))
      return true;
    edge onward = find_fallthru_edge(block->succs);
    if (!onward || !single_pred_p(onward->dest) || onward->dest == EXIT_BLOCK_PTR_FOR_FN(cfun))
      return false;
    block = onward->dest;
  }
  return false;
}

} // namespace

std::optional<Type> scalar_type(tree type) {
  if (TREE_CODE(type) == COMPLEX_TYPE) type = TREE_TYPE(type);
  int bits = INTEGRAL_TYPE_P(type) || SCALAR_FLOAT_TYPE_P(type) || POINTER_TYPE_P(type)
                 ? static_cast<int>(TYPE_PRECISION(type))
                 : 0;
  if (bits == 1 && TYPE_UNSIGNED(type)) return bool_type;
  if ((bits != 8 && bits != 16 && bits != 32 && bits != 64) || int_size_in_bytes(type) * 8 != bits)
    return std::nullopt;
  if (INTEGRAL_TYPE_P(type)) return Type{TYPE_UNSIGNED(type) ? Type::Unsigned : Type::Signed, bits};
  if (POINTER_TYPE_P(type) && ADDR_SPACE_GENERIC_P(TYPE_ADDR_SPACE(TREE_TYPE(type))) &&
      bits == size_type().bits)
    return Type{Type::Pointer, bits};
  if (SCALAR_FLOAT_TYPE_P(type) && (TYPE_MODE(type) == TYPE_MODE(float_type_node) ||
                                    TYPE_MODE(type) == TYPE_MODE(double_type_node)))
    return Type{Type::Float, bits};
  return std::nullopt;
}

Type size_type() { return {Type::Unsigned, static_cast<int>(TYPE_PRECISION(sizetype))}; }

std::string spelling_of_type(tree type) {
  char *text = print_generic_expr_to_str(TYPE_MAIN_VARIANT(type));
  std::string spelling = text;
  free(text); // NOLINT(cppcoreguidelines-no-malloc): GCC made it with malloc
  return spelling;
}

std::string source_name(tree value) { return name_within(value, farthest_name); }

DescriptorField descriptor_field(tree value) {
  if (std::optional<int> dimension = dimension_of_stride(value))
    return {DescriptorField::Stride, *dimension};
  if (TREE_CODE(value) == SSA_NAME && gimple_assign_load_p(SSA_NAME_DEF_STMT(value)))
    value = gimple_assign_rhs1(SSA_NAME_DEF_STMT(value));
  if (is_field_named(value, "lbound")) return {DescriptorField::LowerBound};
  return {is_field_named(value, "span") ? DescriptorField::Span : DescriptorField::None};
}

bool collect_members(tree type, int64_t offset, size_t most, std::vector<Member> &members) {
  if (scalar_type(type)) {
    members.push_back({offset, type});
    return members.size() <= most;
  }
  int64_t size = int_size_in_bytes(type);
  if (size < 0 || (AGGREGATE_TYPE_P(type) && TYPE_REVERSE_STORAGE_ORDER(type))) return false;
  if (TREE_CODE(type) == ARRAY_TYPE) {
    int64_t step = int_size_in_bytes(TREE_TYPE(type));
    for (int64_t place = 0; place < size; place += step)
      if (step <= 1 || !collect_members(TREE_TYPE(type), offset + place, most, members))
        return false;
    return true;
  }
  if (TREE_CODE(type) != RECORD_TYPE) return false;
  for (tree field = TYPE_FIELDS(type); field; field = DECL_CHAIN(field))
    if (TREE_CODE(field) == FIELD_DECL &&
        (DECL_BIT_FIELD(field) || TREE_THIS_VOLATILE(field) ||
         !collect_members(TREE_TYPE(field), offset + int_byte_position(field), most, members)))
      return false;
  return true;
}

tree first_value(tree variable, edge entry) {
  gphi *memory = get_virtual_phi(entry->dest);
  tree state = memory ? PHI_ARG_DEF_FROM_EDGE(memory, entry) : NULL_TREE;
  for (int looks = 0; state && looks < farthest_store; ++looks) {
    gimple *store = SSA_NAME_DEF_STMT(state);
    if (!is_gimple_assign(store) && !is_gimple_call(store)) break;
    tree target = gimple_get_lhs(store);
    if (target == variable && gimple_assign_single_p(store) && !gimple_clobber_p(store) &&
        is_gimple_reg_type(TREE_TYPE(variable)) && TREE_CODE(TREE_TYPE(variable)) != COMPLEX_TYPE)
      return gimple_assign_rhs1(store);
    if (stmt_may_clobber_ref_p(store, variable)) break;
    state = gimple_vuse(store);
  }
  return NULL_TREE;
}

bool is_simd_array(tree variable) {
  return VAR_P(variable) && TREE_CODE(TREE_TYPE(variable)) == ARRAY_TYPE &&
         lookup_attribute("omp simd array", DECL_ATTRIBUTES(variable));
}

bool is_logical(tree type) {
  if (TREE_CODE(type) != BOOLEAN_TYPE) return false;
  const_tree unit = get_ultimate_context(cfun->decl);
  const char *language = in_lto_p && unit ? TRANSLATION_UNIT_LANGUAGE(unit) : lang_hooks.name;
  return int_size_in_bytes(type) > 1 || (language && strstr(language, "Fortran"));
}

Type stored_type(tree type, Type in_register) {
  if (in_register.kind != Type::Bool) return in_register;
  return {Type::Unsigned, static_cast<int>(int_size_in_bytes(type)) * 8};
}

bool is_call_to(gimple *statement, built_in_function function) {
  tree callee = is_gimple_call(statement) ? gimple_call_fndecl(statement) : NULL_TREE;
  return callee && fndecl_built_in_p(callee, function) && gimple_call_num_args(statement) > 0;
}

bool is_defined_outside(class loop *loop, tree value) {
  basic_block home = TREE_CODE(value) == SSA_NAME ? gimple_bb(SSA_NAME_DEF_STMT(value)) : nullptr;
  return !home || !flow_bb_inside_loop_p(loop, home);
}

bool is_cshift(gimple *statement) {
  tree callee = is_gimple_call(statement) ? gimple_call_fndecl(statement) : NULL_TREE;
  const std::string prefix = "_gfortran_cshift0_";
  const std::string name = callee && DECL_NAME(callee) ? IDENTIFIER_POINTER(DECL_NAME(callee)) : "";
  return name.size() == prefix.size() + 1 && name.rfind(prefix, 0) == 0 &&
         gimple_call_num_args(statement) == 4;
}

std::vector<edge> ordinary_exits(class loop *loop) {
  std::vector<edge> returning, ending;
  for (edge way : get_loop_exit_edges(loop))
    if (!ends_program(way->dest))
      returning.push_back(way);
    else if (way->src->loop_father == loop)
      ending.push_back(way);
  if (!returning.empty() || ending.empty()) return returning;
  // The program ends after the loop, by its first test.
  auto is_earlier = [](edge a, edge b) {
    return a->src != b->src && dominated_by_p(CDI_DOMINATORS, b->src, a->src);
  };
  return {*std::min_element(ending.begin(), ending.end(), is_earlier)};
}

bool are_interchangeable(const std::vector<edge> &ways) {
  auto arrival = [](edge way) {
    while (single_pred_p(way->dest) && single_succ_p(way->dest) && is_blank(way->dest) &&
           way->dest->loop_father == single_succ(way->dest)->loop_father)
      way = single_succ_edge(way->dest);
    return way;
  };
  for (size_t index = 1; index < ways.size(); ++index) {
    edge first = arrival(ways[0]), other = arrival(ways[index]);
    if (first->dest != other->dest) return false;
    for (gphi_iterator at = gsi_start_phis(first->dest); !gsi_end_p(at); gsi_next(&at))
      if (!virtual_operand_p(gimple_phi_result(at.phi())) &&
          !operand_equal_p(PHI_ARG_DEF_FROM_EDGE(at.phi(), first),
                           PHI_ARG_DEF_FROM_EDGE(at.phi(), other)))
        return false;
  }
  return !ways.empty();
}

bool is_failure(edge way) {
  if (!ends_program(way->dest)) return false;
  class loop *loop = way->src->loop_father;
  if (!loop_outer(loop)) return true;
  std::vector<edge> exits = ordinary_exits(loop);
  return std::find(exits.begin(), exits.end(), way) == exits.end();
}

} // namespace looptile::lifting

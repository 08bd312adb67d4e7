#include "plugin/options/scope.h"

namespace looptile {
namespace {

constexpr const char *opt_out = "no_looptile";

// Its loops must not be optimised as part of a caller either.
tree accept_opt_out(tree *node, tree name, tree /*arguments*/, int /*flags*/, bool *ignore) {
  if (TREE_CODE(*node) != FUNCTION_DECL) {
    warning(OPT_Wattributes, "%qE applies only to functions", name);
    *ignore = true;
  } else if (!keeps_inline_scopes && !DECL_DISREGARD_INLINE_LIMITS(*node)) {
    DECL_UNINLINABLE(*node) = 1;
  }
  return NULL_TREE;
}

// "ns::Class::method"; in Fortran, a module's procedure has its plain name.
std::string qualified_name(tree function) {
  std::string name = function_name(function);
  for (tree scope = DECL_CONTEXT(function); scope && TREE_CODE(scope) != TRANSLATION_UNIT_DECL;
       scope = get_containing_scope(scope)) {
    tree word = TYPE_P(scope) ? TYPE_IDENTIFIER(scope) : DECL_P(scope) ? DECL_NAME(scope) : nullptr;
    if (word) name.insert(0, std::string(IDENTIFIER_POINTER(word)) + "::");
  }
  return name;
}

bool is_named(const Names &names, tree function) {
  if (names.empty()) return false;
  if (DECL_ASSEMBLER_NAME_SET_P(function) &&
      names.count(IDENTIFIER_POINTER(DECL_ASSEMBLER_NAME_RAW(function))))
    return true;
  std::string name = qualified_name(DECL_ORIGIN(function));
  for (size_t start = 0;; start += 2) {
    if (names.count(name.substr(start))) return true;
    start = name.find("::", start);
    if (start == std::string::npos) return false;
  }
}

// GCC logs a transaction's accesses later, and only in the functions that it knows of by now.
bool runs_transactions() {
  if (!flag_tm) return false;
  if (cgraph_node::get(cfun->decl)->tm_clone) return true;
  basic_block block = nullptr;
  FOR_EACH_BB_FN(block, cfun) {
    gimple *last = gsi_stmt(gsi_last_nondebug_bb(block));
    if (last && gimple_code(last) == GIMPLE_TRANSACTION) return true;
  }
  return false;
}

} // namespace

void register_opt_out_attribute() {
  static const attribute_spec spec{opt_out,        0,      0, true, false, false, false,
                                   accept_opt_out, nullptr};
  register_attribute(&spec);
}

std::string function_name(tree function) {
  tree identifier = DECL_NAME(DECL_ORIGIN(function));
  std::string name = identifier ? IDENTIFIER_POINTER(identifier) : "";
  return name.substr(0, name.find_first_of(".<", 1));
}

bool is_opted_out(const Arguments &arguments, tree function) {
  return lookup_attribute(opt_out, DECL_ATTRIBUTES(function)) || is_named(arguments.skip, function);
}

bool is_excluded(const Arguments &arguments, tree function, tree scope) {
  std::vector<tree> functions{function};
  for (; keeps_inline_scopes && scope && TREE_CODE(scope) == BLOCK;
       scope = BLOCK_SUPERCONTEXT(scope))
    if (tree origin = block_ultimate_origin(scope);
        inlined_function_outer_scope_p(scope) && origin && TREE_CODE(origin) == FUNCTION_DECL)
      functions.push_back(origin);

  bool is_wanted = arguments.only.empty();
  for (tree owner : functions) {
    if (is_opted_out(arguments, owner)) return true;
    is_wanted |= is_named(arguments.only, owner);
  }
  return !is_wanted;
}

std::optional<Refusal> refusal_by_flags(const Arguments &arguments, class loop *loop) {
  if (optimize_size)
    return Refusal{Cause::Size, "the function is optimised for size", "compile it with -O2 or -O3"};
  if (profile_arc_flag)
    return Refusal{Cause::Profiling, "the function counts its own branches",
                   "the build with -fprofile-use is optimised"};
  if (flag_trapv)
    return Refusal{Cause::Trapv, "any signed arithmetic may trap", "compile without -ftrapv"};
  if (cfun->can_throw_non_call_exceptions)
    return Refusal{Cause::NonCallExceptions, "any access to memory may throw",
                   "compile without -fnon-call-exceptions"};
  if (cfun->calls_setjmp || cfun->has_nonlocal_label)
    return Refusal{Cause::Setjmp, "the function calls setjmp, or has a label that others jump to",
                   "move the loops to a function of their own"};
  if (runs_transactions())
    return Refusal{Cause::Transaction, "the function holds a transaction, or is called in one",
                   "move the loops that are outside it to a function of their own"};
  if (sanitize_flags_p(SANITIZE_THREAD))
    return Refusal{Cause::ThreadSanitizer,
                   "vectors read the elements between those that the loop uses, which "
                   "ThreadSanitizer would take for a race",
                   "the build without -fsanitize=thread is optimised"};
  bool is_cold = lookup_attribute("cold", DECL_ATTRIBUTES(cfun->decl)) ||
                 (profile_status_for_fn(cfun) == PROFILE_READ && loop->header->count.ipa_p() &&
                  !loop->header->count.ipa().nonzero_p());
  if (is_cold && !arguments.stress)
    return Refusal{Cause::Cold,
                   "the function is marked cold, or the profile shows that the loop never ran"};
  return std::nullopt;
}

} // namespace looptile

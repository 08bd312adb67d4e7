#include "analysis/poly/budget.h"

#include "plugin/lift/callees.h"

#include "plugin/lift/lift.h"
#include "plugin/lift/reader.h"
#include "plugin/lift/tables.h"

namespace looptile::lifting {
namespace {

constexpr int most_blocks = 200;

// By the number of the declaration.
std::map<unsigned, Callee> &known_callees() {
  static auto &callees = *new std::map<unsigned, Callee>;
  return callees;
}

bool could_be_inlined() {
  tree decl = cfun->decl;
  cgraph_node *node = cgraph_node::get(decl);
  return node && node->get_availability() >= AVAIL_AVAILABLE && !flag_no_inline &&
         !flag_live_patching && !DECL_UNINLINABLE(decl) &&
         !lookup_attribute("noipa", DECL_ATTRIBUTES(decl)) && !cfun->stdarg &&
         !cfun->static_chain_decl && !cfun->calls_setjmp && !cfun->has_nonlocal_label;
}

bool might_be_read() {
  return n_basic_blocks_for_fn(cfun) <= most_blocks && !is_impassable(current_loops->tree_root);
}

// False where a caller could not supply the input.
bool note_input(Callee &callee, int step, tree value) {
  if (TREE_CODE(value) == ADDR_EXPR) {
    tree object = TREE_OPERAND(value, 0);
    if (std::vector<uint8_t> bytes = bytes_of_constant(object); !bytes.empty())
      return callee.tables.emplace(step, std::move(bytes)).second;
    callee.globals[step] = object;
    return VAR_P(object) && is_global_var(object) && !DECL_THREAD_LOCAL_P(object) &&
           varpool_node::get(object);
  }
  if (TREE_CODE(value) != SSA_NAME || !SSA_NAME_IS_DEFAULT_DEF(value)) return false;
  unsigned place = 0;
  for (tree parameter = DECL_ARGUMENTS(cfun->decl); parameter;
       parameter = DECL_CHAIN(parameter), place++)
    if (parameter == SSA_NAME_VAR(value)) return callee.parameters.emplace(step, place).second;
  return false;
}

std::optional<Callee> read_callee() {
  Manner manner;
  manner.is_whole_function = true;
  std::vector<class loop *> loops;
  for (class loop *loop = current_loops->tree_root->inner; loop; loop = loop->next)
    loops.push_back(loop);
  Reading reading = read_loops(loops, manner);
  Source &source = reading.source;
  Callee callee{{},
                source.results.empty() ? Expr() : source.results.front(),
                {},
                {},
                {},
                reading.region.callees,
                reading.sets_edom,
                reading.sets_erange,
                source.has_detours()};
  for (int step : source.needed_steps(source.results))
    if (source.steps[step].kind == Step::Input && !source.steps[step].allocated_in &&
        !note_input(callee, step, reading.origins.trees.at(step)))
      return std::nullopt;
  for (const auto &function : callee.functions)
    if (!fndecl_built_in_p(function.second, BUILT_IN_NORMAL)) return std::nullopt;
  callee.source = std::move(source);
  return callee;
}

} // namespace

bool may_be_callee() { return could_be_inlined() && cgraph_node::get(cfun->decl)->callers; }

void remember_as_callee() {
  if (!may_be_callee() || !might_be_read()) return;
  const Phase phase(Phase::Lifting);
  try {
    if (std::optional<Callee> callee = read_callee())
      known_callees()[DECL_UID(cfun->decl)] = std::move(*callee);
  } catch (const Refusal &) {
    return;
  }
}

const Callee *callee_of(gcall *call) {
  tree decl = gimple_call_fndecl(call);
  cgraph_node *node = decl && !known_callees().empty() ? cgraph_node::get(decl) : nullptr;
  availability available = AVAIL_UNSET;
  if (node) node = node->ultimate_alias_target(&available);
  if (!node || available < AVAIL_AVAILABLE) return nullptr;
  auto known = known_callees().find(DECL_UID(node->decl));
  auto options_of = [](tree function) {
    tree target = DECL_FUNCTION_SPECIFIC_TARGET(function),
         flags = DECL_FUNCTION_SPECIFIC_OPTIMIZATION(function);
    return std::pair(target ? target : target_option_default_node,
                     flags ? flags : optimization_default_node);
  };
  return known != known_callees().end() && options_of(node->decl) == options_of(cfun->decl)
             ? &known->second
             : nullptr;
}

void Reader::read_return(greturn *statement, const Paths &paths) {
  tree value = gimple_return_retval(statement);
  region_.ending = statement;
  if (!value) return;
  if (!is_gimple_val(value) || parts_of(value).imaginary || parts_of(value).stored)
    refuse(Cause::Type, "the function returns no plain number");
  returned_.emplace_back(paths, value_of(value));
}

void Reader::finish_function(const Level &top) {
  for (edge way : EXIT_BLOCK_PTR_FOR_FN(cfun)->preds)
    if (!top.arrivals.count(way)) refuse(Cause::ControlFlow, "jumps form a cycle in the function");
  if (top.arrivals.empty() || EDGE_COUNT(EXIT_BLOCK_PTR_FOR_FN(cfun)->preds) == 0 ||
      !pure_calls_.empty())
    refuse(Cause::Call, "the function does not return, or calls one that reads memory");
  if (!returned_.empty()) source_.results.push_back(Paths::merged(returned_));
}

} // namespace looptile::lifting

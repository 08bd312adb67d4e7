#include <cmath>

#include "transform/code/variables.h"

#include "plugin/emit/instructions.h"

#include "plugin/emit/expression.h"
#include "plugin/emit/runtime.h"
#include "plugin/emit/status.h"

namespace looptile {
namespace {

// How deep the loops in `block` nest.
int loop_height(const Block &block) {
  int height = 0;
  for (const Instruction &instruction : block)
    height = std::max({height, loop_height(instruction.otherwise),
                       loop_height(instruction.body) + (instruction.kind == Instruction::While)});
  return height;
}

// Whether `assign` steps the counter that `loop` tests, which does not overflow.
bool steps_counter(const Instruction &loop, const Instruction &assign) {
  const Expr &test = loop.condition;
  const Expr &sum = assign.value;
  if (test->op != Op::Less && test->op != Op::LessEqual) return false;
  if (sum->op != Op::Add || sum->type != index_type || !integer_value(sum[1])) return false;
  return sum[0] == symbol(index_type, assign.name) && (test[0] == sum[0] || test[1] == sum[0]);
}

class Translator {
public:
  Translator(Builder &out, const Surroundings &around) : out_(out), around_(around) {}

  Translation run(const Block &code) {
    define_variables(code);
    last_ = code.empty() ? nullptr : &code.back();
    translate(code);
    for (const auto &[name, type] : around_.outputs)
      result_.outputs[name] = out_.cast(type, variables_.at(name).scalar());
    return result_;
  }

private:
  void define_variables(const Block &code) {
    std::vector<Expr> read_afterwards;
    visit(code, [&](const Instruction &instruction) {
      if (instruction.kind == Instruction::Assign && around_.outputs.count(instruction.name))
        read_afterwards.push_back(symbol(instruction.value->type, instruction.name));
    });
    Variables found = find_variables(code, read_afterwards);
    for (const auto &[name, type] : found.inputs)
      variables_[name] = {type, {input_value(out_, type, around_.inputs.at(name))}};
    for (const auto &[name, type] : found.outliving)
      variables_[name] = splat(out_, type, int64_t{0});
  }

  Evaluator evaluator() { return {out_, variables_, around_.callees}; }
  tree scalar(const Expr &node) { return evaluator().value(node).scalar(); }

  void translate(const Instruction &instruction) {
    switch (instruction.kind) {
    case Instruction::Assign: return assign(instruction);
    case Instruction::Store: return store(instruction);
    case Instruction::If: return branch(instruction);
    case Instruction::While: return loop(instruction);
    case Instruction::Require:
      return require(scalar(instruction.condition), &instruction == last_
                                                        ? around_.last_holds
                                                        : profile_probability::very_likely());
    case Instruction::Allocate: return on_heap(instruction);
    case Instruction::Local: return on_stack(instruction);
    case Instruction::Prefetch: return prefetch(instruction);
    case Instruction::SaveFlags: return save_flags(out_, saved_flags());
    case Instruction::RestoreFlags: return restore_flags(out_, saved_flags(), false);
    case Instruction::KeepFlags: return restore_flags(out_, saved_flags(), true);
    case Instruction::SaveErrno: return out_.write(saved_errno(), out_.read(errno_reference(out_)));
    case Instruction::RestoreErrno:
      return out_.write(errno_reference(out_), out_.read(saved_errno()));
    case Instruction::Comment: return;
    }
  }

  void translate(const Block &block) {
    for (const Instruction &instruction : block) translate(instruction);
  }

  void assign(const Instruction &instruction) {
    const Expr &value = instruction.value;
    if (loop_ && steps_counter(*loop_, instruction)) {
      // A signed addition lets GCC count the iterations, and so drop the counter.
      tree next = out_.op(PLUS_EXPR, gcc_type(index_type), scalar(value[0]), scalar(value[1]));
      // Or it would give each address in the inner loops a counter here too, and spill them all.
      if (loop_height(loop_->body) >= 2)
        next = out_.pure_assembly("", "=r", TREE_TYPE(next), {{"0", next}});
      variables_[instruction.name] = {index_type, {next}};
    } else {
      Value result = evaluator().value(value);
      variables_[instruction.name] = std::move(result);
    }
  }

  void store(const Instruction &instruction) {
    Evaluator evaluate = evaluator();
    const Value &value = evaluate.value(instruction.value);
    Address to = evaluate.address(instruction.pointer);
    store_value(out_, to, value, evaluate.mask(instruction.condition));
  }

  void prefetch(const Instruction &instruction) {
    Trees address{scalar(instruction.pointer)};
    out_.call(built_in(BUILT_IN_PREFETCH, "__builtin_prefetch", void_type_node, address), address);
  }

  // The variables that exist before `compound` and change inside it, each in its widest parts. The
  // others that it assigns end with it, and are added to `inner`.
  Environment carried_through(const Instruction &compound, std::vector<std::string> &inner) {
    Environment carried;
    for (const std::string &name : assigned_in(compound))
      if (auto found = variables_.find(name); found != variables_.end())
        carried[name] = in_registers(out_, found->second);
      else
        inner.push_back(name);
    return carried;
  }

  void set_variables(const Environment &values, const std::vector<std::string> &ended = {}) {
    for (const auto &[name, value] : values) variables_[name] = value;
    for (const std::string &name : ended) variables_.erase(name);
  }

  // The present values of the variables in `models`, in the same parts.
  Environment values_like(const Environment &models) {
    Environment values;
    for (const auto &[name, model] : models)
      values[name] = shaped_like(out_, variables_.at(name), model);
    return values;
  }

  void branch(const Instruction &instruction) {
    std::vector<std::string> inner;
    const Environment before = carried_through(instruction, inner);
    basic_block otherwise = out_.branch(scalar(instruction.condition), profile_probability::even());
    translate(instruction.body);
    Environment merged = values_like(before);
    basic_block end_of_body = out_.block();

    set_variables(before, inner);
    out_.move_to(otherwise);
    translate(instruction.otherwise);
    const Environment others = values_like(before);
    basic_block join = out_.new_block();
    edge from_otherwise = out_.jump_to(join);
    out_.move_to(end_of_body);
    edge from_body = out_.jump_to(join);
    out_.move_to(join);

    for (auto &[name, value] : merged)
      for (size_t k = 0; k < value.parts.size(); ++k)
        value.parts[k] = merge(from_body, value.parts[k], from_otherwise, others.at(name).parts[k]);
    set_variables(merged, inner);
  }

  // Shares what is missing to the original's heat evenly among this loop and those inside it.
  int guessed_iterations(const Instruction &loop) const {
    profile_count here = out_.block()->count, hottest = around_.heat.hottest;
    int height = loop_height(loop.body) + 1;
    double missing =
        here.nonzero_p() && hottest.nonzero_p() ? hottest.to_sreal_scale(here).to_double() : 1;
    int least = height == 1 ? 16 : 2;
    int iterations = least;
    while (iterations < 1024 && std::pow(iterations, height) < missing) ++iterations;
    return iterations;
  }

  void loop(const Instruction &instruction) {
    std::vector<std::string> inner;
    Environment carried = carried_through(instruction, inner);
    int iterations = guessed_iterations(instruction);
    profile_count entered = out_.block()->count;
    basic_block header = out_.new_block();
    edge entry = out_.jump_to(header);
    header->count = entered.apply_scale(iterations + 1, 1);
    out_.move_to(header);
    result_.loop_headers.push_back(header);
    for (auto &variable : carried)
      for (tree &part : variable.second.parts) {
        tree type = POINTER_TYPE_P(TREE_TYPE(part)) ? ptr_type_node : TREE_TYPE(part);
        gphi *phi = create_phi_node(make_ssa_name(type), header);
        add_phi_arg(phi, part, entry, UNKNOWN_LOCATION);
        part = gimple_phi_result(phi);
      }
    set_variables(carried);

    auto stays = profile_probability::guessed_always().apply_scale(iterations, iterations + 1);
    basic_block exit = out_.branch(scalar(instruction.condition), stays);
    const Instruction *outer = std::exchange(loop_, &instruction);
    translate(instruction.body);
    loop_ = outer;

    const Environment next = values_like(carried);
    edge latch = make_single_succ_edge(out_.block(), header, EDGE_FALLTHRU);
    for (const auto &[name, value] : carried)
      for (size_t k = 0; k < value.parts.size(); ++k)
        add_phi_arg(as_a<gphi *>(SSA_NAME_DEF_STMT(value.parts[k])), next.at(name).parts[k], latch,
                    UNKNOWN_LOCATION);
    out_.move_to(exit);
    set_variables(carried, inner);
  }

  void require(tree condition, profile_probability holds) {
    basic_block failed = out_.branch(condition, holds);
    basic_block passed = out_.block();
    out_.move_to(failed);
    for (tree allocation : allocations_) release(out_, allocation);
    for (tree variable : locals_) end_local_buffer(out_, variable);
    out_.jump_to(around_.fallback);
    out_.move_to(passed);
  }

  void with_buffer(const Instruction &instruction, tree pointer) {
    variables_[instruction.name] = {{Type::Pointer, static_cast<int>(POINTER_SIZE)}, {pointer}};
    translate(instruction.body);
  }

  void on_heap(const Instruction &instruction) {
    tree bytes = scalar(instruction.value), allocation = allocate(out_, bytes);
    require(allocation, profile_probability::very_likely());
    ask_for_huge_pages(out_, allocation, bytes);
    allocations_.push_back(allocation);
    with_buffer(instruction, aligned_buffer(out_, allocation));
    allocations_.pop_back();
    release(out_, allocation);
  }

  void on_stack(const Instruction &instruction) {
    tree variable = local_buffer(*integer_value(instruction.value));
    locals_.push_back(variable);
    with_buffer(instruction, start_of_local_buffer(out_, variable));
    locals_.pop_back();
    end_local_buffer(out_, variable);
  }

  tree saved_flags() { return saved_flags_ = saved_flags_ ? saved_flags_ : status_variable(); }
  // In memory, until GCC sees that nothing takes its address.
  tree saved_errno() {
    return saved_errno_ = saved_errno_ ? saved_errno_ : memory_variable(integer_type_node, "saved");
  }

  Builder &out_;
  const Surroundings &around_;
  Environment variables_;
  const Instruction *last_ = nullptr; // of the outermost block
  const Instruction *loop_ = nullptr; // the innermost While around the present instruction
  Trees allocations_, locals_;        // the buffers around it
  tree saved_flags_ = NULL_TREE, saved_errno_ = NULL_TREE;

  Translation result_;
};

} // namespace

Translation translate(Builder &out, const Block &code, const Surroundings &around) {
  return Translator(out, around).run(code);
}

tree input_value(Builder &out, Type type, tree value) {
  if (TREE_CODE(value) == ADDR_EXPR) {
    mark_addressable(TREE_OPERAND(value, 0));
    value = out.read(value);
  }
  if (handled_component_p(value)) value = out.read(value); // a complex number's part, or raw bits
  // An accumulator may start undefined, and copying it is no use of it by the user.
  if (TREE_CODE(value) == SSA_NAME && ssa_undefined_value_p(value, false))
    return build_zero_cst(gcc_type(type));
  return out.cast(gcc_type(type), value);
}

void repair_after_translation() {
  calculate_dominance_info(CDI_DOMINATORS);
  loops_state_set(LOOPS_NEED_FIXUP);
  fix_loop_structure(nullptr);
  update_max_bb_count();
  mark_virtual_operands_for_renaming(cfun);
  update_ssa(TODO_update_ssa);
}

} // namespace looptile

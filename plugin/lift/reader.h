// Writes a run of loops down as a Source: branches become guards and selections, PHIs in headers
// become Carried steps, and complex numbers become pairs. It decides nothing about the loops.
#pragma once

#include "analysis/lifting/paths.h"
#include "plugin/lift/callees.h"
#include "plugin/lift/detours.h"
#include "plugin/lift/odometer.h"
#include "plugin/lift/oracle.h"
#include "plugin/lift/trees.h"

namespace looptile::lifting {

// Which scalars in memory are read before the loops and stored after them.
enum class Promotion { None, Unconditional, All };

struct Reading {
  Source source;
  Origins origins;
  Region region; // without inputs and outputs
  bool could_promote = false;
  bool moves_pointers = false; // from one place in memory to another, as a swap does
  bool skips_stores = false;   // to variables that only the loops themselves read
  bool has_fine_points = false;
  std::string sets_edom, sets_erange; // a function that it calls, for each value of errno
};

struct Manner : Case {
  Promotion promotes = Promotion::None;
  bool resumes = false; // see Source::is_resumed
  // The reading only serves to name the nest; see identity_of().
  bool skips_fine_points = false;
};

// Throws a Refusal.
Reading read_loops(const std::vector<class loop *> &run, Manner manner);

class Reader {
public:
  // A scalar at a constant distance from a pointer that the loops do not change.
  struct FixedPlace {
    tree root; // that pointer, or a variable that holds the scalar
    int64_t offset;
    Step store; // the first to it
    tree reference;
  };
  // A local variable, or the root and the offset of a FixedPlace.
  using Variable = std::pair<tree, std::optional<int64_t>>;
  // What earlier readings have found out about Temporaries. A reading that adds to it throws Retry.
  struct Lessons {
    std::set<tree> in_memory = {};
    std::set<std::pair<Variable, class loop *>> changed_in = {};
    std::optional<std::vector<FixedPlace>> promoted = {};
  };
  struct Retry {};

  Reader(const std::vector<class loop *> &run, Manner manner, Lessons &lessons);
  Reading read();

private:
  struct Parts {
    Expr real;
    Expr imaginary = {}; // null unless complex
    // The bits of a LOGICAL that came straight from memory, which may be other than 0 and 1.
    Expr stored = {};
  };
  struct Definition {
    Parts value;
    int loop;
    int known_at; // the number of the next step
  };
  // A scalar of a local variable that is in memory only since std::min, a lambda or the like took
  // its address, and that nothing after the loops reads.
  struct Temporary {
    Variable variable;
    std::string name;
    int64_t offset;
    Type type;
    class loop *scope; // each iteration of which starts without it; or the loop around the region
    Expr value = {};   // null while it has none
    Expr born_under = {};
    // If promoted: the root of its address, the step that reads it first, and any reference to it.
    Expr root = {};
    int first_read = 0;
    tree reference = NULL_TREE;
    bool is_stored_each_step = false, is_used = false;
  };
  struct Departure {
    edge way;
    Expr stays;
    std::vector<Expr> temporaries;
  };
  // The state of the walk through one loop's own blocks.
  struct Level {
    class loop *loop;
    std::map<edge, Paths> arrivals = {};
    std::vector<basic_block> ready = {};
    std::vector<Departure> departures = {};
    bool works_after_exit = false;
    basic_block last = nullptr; // the walk ends before this block's branch
  };
  struct Place {
    Expr address;
    tree origin;
    AccessFacts facts = {};

    std::string name() const { return origin ? source_name(origin) : ""; }
  };

  [[noreturn]] void refuse(Cause cause, const std::string &reason,
                           const std::string &remedy = {}) const;
  Expr add(Step step, tree origin = NULL_TREE);
  class loop *around() const {
    return region_.entry->src->loop_father;
  }
  // Notes one, and returns whether this reading follows it.
  bool meets_fine_point();

  // blocks.cc
  void survey(class loop *loop);
  void avoid_detours(class loop *loop);
  void avoid_reallocation(class loop *loop, gimple *call);
  void walk(Level &level);
  void arrive(Level &level, edge way, const Paths &paths);
  void read_block(Level &level, basic_block block, const Paths &paths);
  bool read_first_stride(gphi *phi);
  void read_phis(const Level &level, basic_block block);
  bool read_way_out(Level &level, edge way, const Expr &avoids);
  void read_switch(Level &level, gswitch *choice, const Paths &paths);
  void read_branch(Level &level, gcond *branch, const Paths &paths);
  void add_detour(const std::string &callee, const Expr &avoids);
  void read_statement(gimple *statement);
  void finish_run(const Level &top);
  void find_results();

  // loops.cc
  void read_loop(Level &outer, class loop *loop, const Paths &paths);
  Parts first_of(gphi *phi, class loop *loop);
  gphi *counter_of_single_trip(class loop *loop);
  void count_resumed_steps(const std::vector<gphi *> &phis);
  bool is_resumed(class loop *loop) const { return manner_.resumes && loop == region_.loops[0]; }
  void leave_loop(Level &outer, const Level &level, const Paths &paths, int index);
  int open_loop(const Location &where);
  void close_loop(int index);
  Expr add_carried(const std::string &name, const Expr &first, tree origin);
  // Without `known_at`, the value is known from the latest step on.
  void set_next(const Expr &carried, const Expr &next, std::optional<int> known_at = std::nullopt);
  void add_exit(const Expr &stays);

  // operands.cc
  Type type_of(tree type) const;
  void define(tree name, const Parts &value);
  Parts parts_of(tree operand);
  Expr value_of(tree operand) { return parts_of(operand).real; }
  Parts outer_value(tree name);
  Expr input(tree value, Type type);
  Expr number(tree literal) const;
  Expr after_loop(int loop, const Expr &value, const std::string &name);
  Parts assigned_value(gassign *assignment);
  Parts computed(tree_code code, tree type, const std::vector<tree> &operands);

  // arithmetic.cc
  Expr operation(const Expr &value);
  Expr arithmetic(Op op, const Expr &a, const Expr &b);
  Expr fenced(const Expr &value);
  Expr converted(Type type, const Expr &value);
  Expr compared(tree_code code, const Expr &a, const Expr &b);
  Expr unary_value(tree_code code, Type type, const Expr &a);
  Expr binary_value(tree_code code, Type type, const Expr &a, const Expr &b);
  Expr rounded_down(tree_code code, const Expr &a, const Expr &b);
  Parts complex_value(tree_code code, const Parts &a, const Parts &b);

  // memory.cc
  void note_known_cells(gassign *load);
  Place place_of(tree reference);
  Expr address_of(tree reference, AccessFacts &facts);
  Expr address_of_object(tree object);
  Expr displaced(const Expr &pointer, const Expr &bytes) const;
  Parts read_memory(const Place &place, tree type);
  void write_memory(const Place &place, tree type, const Parts &value);
  Expr read_scalar(const Place &place, Type type);
  void write_scalar(const Place &place, const Expr &value);
  Expr read_place(Step read, tree origin);
  void write_place(Step store, tree origin);
  void copy_aggregate(tree target, tree value);
  void copy_block(const Place &to, const std::optional<Place> &from, const Expr &byte,
                  const Expr &length, tree type);

  // logicals.cc
  Expr stored_bits(const Parts &value, tree type);
  Expr input_bits(tree name);
  Expr merged_bits(const std::vector<std::pair<Paths, Parts>> &arrivals, tree type);
  void refuse_to_keep_bits(const Parts &value);

  // temporaries.cc
  void note_store(gimple *store, basic_block block);
  void find_temporaries();
  size_t most_members() const;
  bool starts_midway() const { return manner_.resumes || region_.rejoining; }
  bool is_private(tree variable) const;
  void add_simd_array(tree variable, class loop *scope);
  Temporary *temporary_at(const Expr &address, Type type);
  Expr current_value(const Temporary &temporary);
  void assign(Temporary &temporary, const Expr &value);
  bool clear_temporaries(const Expr &address, int64_t bytes);
  void end_lifetime(tree variable);
  Expr carry(Temporary &temporary);
  std::map<size_t, Expr> carry_temporaries(class loop *loop);
  void merge_temporaries(const Level &level, const std::vector<Paths> &ways, int index);
  void check_temporaries();
  [[noreturn]] void leave_in_memory(tree variable);

  // promotion.cc
  std::optional<FixedPlace> fixed_place(const Step &access, tree origin) const;
  bool lies_in_variable(const Step &access) const;
  bool is_read_by_reference(const Step &access) const;
  void note_fixed_target(tree target);
  void note_access(const Step &access, tree origin);
  void choose_promoted();
  void promote_first_edition();
  void promote(const FixedPlace &place);
  void note_use(Temporary &temporary, const Step &access);
  void add_witness(const Temporary &temporary);
  void store_promoted();

  // calls.cc
  static std::string callee_name(gcall *call);
  void read_call(gcall *call);
  bool read_builtin(gcall *call);
  void read_internal_call(gcall *call);
  void read_block_call(gcall *call);
  void read_function(gcall *call);
  Expr allocation();
  bool is_allocation(const Expr &pointer) const;
  bool reads_only_other_memory(gcall *call) const;
  void note_errno(gcall *call);
  void note_errno(const std::string &sets_edom, const std::string &sets_erange);

  // cshift.cc
  class Descriptor;
  void read_cshift(gcall *call);
  Expr scalar_argument(tree pointer);

  // callees.cc
  void read_callee(gcall *call, const Callee &callee);
  class Replay;
  void read_return(greturn *statement, const Paths &paths);
  void finish_function(const Level &top);

  // odometer.cc
  void read_odometer(Level &outer, class loop *loop, const Odometer &odometer, const Paths &paths);
  Expr current_of(gphi *phi, class loop *loop);
  struct Stretch;
  Stretch stretch_of(const Odometer &odometer, class loop *loop);

  Reading reading_;
  Source &source_;
  Region &region_;
  Manner manner_;
  Lessons &lessons_;
  std::vector<class loop *> open_loops_;
  int loop_ = outside_loops;
  Expr guard_ = truth(true);
  Location where_;
  std::string result_name_; // of the statement being read

  std::map<tree, Definition> definitions_;
  std::vector<tree> defined_; // in the region, in order
  std::set<basic_block> blocks_;
  std::map<tree, tree> tables_;      // constant objects, in place of local arrays of constants
  std::map<tree, Expr> objects_;     // their addresses
  std::map<Expr, Expr> known_cells_; // by address, for the present statement
  std::map<std::pair<int, Expr>, Expr> finals_;
  std::vector<std::pair<tree, class loop *>> stored_variables_; // with their scopes, where known
  std::vector<tree> fixed_targets_; // those that the first edition promotes
  std::vector<FixedPlace> fixed_places_;
  std::set<std::pair<Expr, bool>> indexed_roots_; // and whether a member array is indexed
  std::vector<Temporary> temporaries_;
  std::set<basic_block> avoided_; // blocks that the entry makes sure do not run
  Detours detours_;
  std::vector<gimple *> writers_;
  std::vector<gcall *> pure_calls_;
  std::optional<Type> stored_type_; // the first that the loops store, for memset and memcpy
  std::vector<std::pair<Paths, Expr>> returned_;
  bool has_callees_ = false; // whose stores are not among `writers_`
  int outer_reach_ = 0;      // how many definitions before the loops are being followed
};

} // namespace looptile::lifting

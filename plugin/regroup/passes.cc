#include "plugin/regroup/passes.h"

#include "plugin/regroup/regroup.h"
#include "plugin/regroup/rewrite/flags.h"
#include "plugin/regroup/rewrite/prefetch.h"

namespace looptile::regroup {
namespace {

bool is_enabled(const Arguments &arguments) {
  return optimize != 0 && optimize_size == 0 && optimize_debug == 0 && !seen_error() &&
         arguments.disabled.count("regrouping") == 0;
}

pass_data describe_pass(opt_pass_type type, const char *name) {
  const unsigned needs = type == GIMPLE_PASS ? PROP_cfg | PROP_ssa : 0;
  return {type, name, OPTGROUP_LOOP, TV_PLUGIN_RUN, needs, 0, 0, 0, 0};
}

// No exception may reach GCC. One can only come from a fault here, perhaps half way through a
// change.
template <typename Work> unsigned guarded(const Work &work) {
  try {
    return work();
  } catch (const std::exception &fault) {
    fatal_error(UNKNOWN_LOCATION,
                "looptile: a fault in regrouping (%s); please report it, and meanwhile use "
                "%<-fplugin-arg-looptile-disable=regrouping%>",
                fault.what());
  }
}

class StaticArrays : public simple_ipa_opt_pass {
public:
  explicit StaticArrays(const Arguments &arguments)
      : simple_ipa_opt_pass(describe_pass(SIMPLE_IPA_PASS, "looptile-regroup"), g),
        arguments_(arguments) {}

  // It must come before -fipa-pta, whose results would not know the tables. A plugin can name only
  // the first instance of that pass, which serves OpenACC, or all of them.
  opt_pass *clone() override { return new StaticArrays(arguments_); }
  bool gate(function * /*code*/) override {
    return symtab->global_info_ready && is_enabled(arguments_);
  }
  unsigned execute(function * /*code*/) override {
    return guarded([&] {
      regroup_static_arrays(arguments_);
      return 0U;
    });
  }

private:
  const Arguments &arguments_;
};

class AutomaticArrays : public gimple_opt_pass {
public:
  explicit AutomaticArrays(const Arguments &arguments)
      : gimple_opt_pass(describe_pass(GIMPLE_PASS, "looptile-regroup-locals"), g),
        arguments_(arguments) {}

  bool gate(function * /*code*/) override { return is_enabled(arguments_); }
  unsigned execute(function * /*code*/) override {
    constexpr unsigned clean_up = TODO_rebuild_alias | TODO_remove_unused_locals;
    return guarded([&] { return regroup_automatic_arrays(arguments_) ? clean_up : 0; });
  }

private:
  const Arguments &arguments_;
};

class Flags : public gimple_opt_pass {
public:
  Flags() : gimple_opt_pass(describe_pass(GIMPLE_PASS, "looptile-flags"), g) {}

  bool gate(function * /*code*/) override { return is_any_table_guarded() && flag_trapping_math; }
  unsigned execute(function * /*code*/) override {
    return guarded([] {
      keep_differences_from_sums();
      return 0U;
    });
  }
};

class Prefetches : public gimple_opt_pass {
public:
  Prefetches() : gimple_opt_pass(describe_pass(GIMPLE_PASS, "looptile-prefetch"), g) {}

  bool gate(function * /*code*/) override { return is_any_table_marked(); }
  unsigned execute(function * /*code*/) override {
    return guarded([] { return prefetch_records() ? TODO_update_ssa_only_virtuals : 0; });
  }
};

} // namespace

void register_passes(const char *plugin, const Arguments &arguments) {
  register_pass_info places[] = {
      {new StaticArrays(arguments), "pta", 0, PASS_POS_INSERT_BEFORE},
      {new AutomaticArrays(arguments), "post_ipa_warn", 1, PASS_POS_INSERT_AFTER},
      {new Flags, "fix_loops", 1, PASS_POS_INSERT_BEFORE},
      {new Prefetches, "ivopts", 1, PASS_POS_INSERT_BEFORE},
  };
  for (register_pass_info &place : places)
    register_callback(plugin, PLUGIN_PASS_MANAGER_SETUP, nullptr, &place);
}

} // namespace looptile::regroup

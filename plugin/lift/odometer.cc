#include "plugin/lift/odometer.h"

#include "plugin/diagnostics/places.h"
#include "plugin/lift/reader.h"
#include "plugin/walks.h"

namespace looptile::lifting {
namespace {

// The variable, where `value` is one more than it.
tree predecessor_of(tree value) {
  auto *sum =
      TREE_CODE(value) == SSA_NAME ? dyn_cast<gassign *>(SSA_NAME_DEF_STMT(value)) : nullptr;
  return sum && gimple_assign_rhs_code(sum) == PLUS_EXPR && integer_onep(gimple_assign_rhs2(sum))
             ? gimple_assign_rhs1(sum)
             : NULL_TREE;
}

class Matcher {
public:
  explicit Matcher(class loop *loop) : loop_(loop) {}

  std::optional<Odometer> match() {
    found_.exit = single_exit(loop_);
    std::optional<Test> ending = found_.exit ? test_of(found_.exit->src) : std::nullopt;
    if (!ending || ending->beyond != 0 || ending->fails != found_.exit ||
        found_.exit->src->loop_father != loop_ ||
        !dominated_by_p(CDI_DOMINATORS, loop_->latch, found_.exit->src))
      return std::nullopt;
    found_.count = ending->phi;
    found_.end = ending->limit;
    edge way = ending->holds;
    for (std::optional<Test> test; (test = next_test(way)); way = test->fails) {
      found_.digits.push_back({test->phi, NULL_TREE, test->limit, test->beyond});
      if (!turns_last_digit(test->holds)) return std::nullopt;
    }
    if (found_.digits.empty() || !turns_outermost(way) || !is_private()) return std::nullopt;
    return found_;
  }

private:
  // phi + 1 < limit + beyond
  struct Test {
    gphi *phi;
    tree limit;
    int beyond;
    edge holds, fails;
  };

  gphi *header_phi(tree value) const {
    gimple *definition = value && TREE_CODE(value) == SSA_NAME ? SSA_NAME_DEF_STMT(value) : nullptr;
    return definition && gimple_bb(definition) == loop_->header &&
                   TREE_CODE(TREE_TYPE(value)) == INTEGER_TYPE
               ? dyn_cast<gphi *>(definition)
               : nullptr;
  }

  bool is_invariant(tree value) const { return is_defined_outside(loop_, value); }

  std::optional<Test> test_of(basic_block block) const {
    auto *branch = safe_dyn_cast<gcond *>(gsi_stmt(gsi_last_nondebug_bb(block)));
    if (!branch) return std::nullopt;
    tree value = gimple_cond_lhs(branch), limit = gimple_cond_rhs(branch);
    tree_code code = gimple_cond_code(branch);
    if (is_invariant(value)) {
      std::swap(value, limit);
      code = swap_tree_comparison(code);
    }
    edge holds = nullptr, fails = nullptr;
    extract_true_false_edges_from_block(block, &holds, &fails);
    if (code == GE_EXPR || code == GT_EXPR || code == EQ_EXPR) {
      std::swap(holds, fails);
      code = invert_tree_comparison(code, false);
    }
    gphi *stepped = header_phi(predecessor_of(value)), *phi = stepped ? stepped : header_phi(value);
    if (!phi || !is_invariant(limit) || (code != LT_EXPR && code != LE_EXPR && code != NE_EXPR))
      return std::nullopt;
    return Test{phi, limit, (code == LE_EXPR ? 1 : 0) + (stepped ? 0 : 1), holds, fails};
  }

  // Whether it only adds one to counters.
  bool only_counts(basic_block block) {
    std::vector<gimple *> statements = statements_in(block);
    found_.turning.insert(block);
    return block->loop_father == loop_ &&
           std::all_of(statements.begin(), statements.end(), [&](gimple *statement) {
             return is_gimple_debug(statement) || is_a<gcond *>(statement) ||
                    is_a<glabel *>(statement) ||
                    (is_gimple_assign(statement) &&
                     header_phi(predecessor_of(gimple_assign_lhs(statement))));
           });
  }

  std::optional<Test> next_test(edge way) {
    return single_pred_p(way->dest) && only_counts(way->dest) ? test_of(way->dest) : std::nullopt;
  }

  // What the header's PHIs get by a way that has no further branch.
  std::optional<std::map<gphi *, tree>> next_values(edge way) {
    std::map<tree, tree> merged;
    auto value_of = [&](gphi *phi) {
      tree value = PHI_ARG_DEF_FROM_EDGE(phi, way);
      return merged.count(value) ? merged.at(value) : value;
    };
    for (; way->dest != loop_->header; way = single_succ_edge(way->dest)) {
      if (!single_succ_p(way->dest) || !only_counts(way->dest)) return std::nullopt;
      for (gphi *phi : value_phis(way->dest)) merged[gimple_phi_result(phi)] = value_of(phi);
    }
    std::map<gphi *, tree> values;
    for (gphi *phi : value_phis(loop_->header)) values[phi] = value_of(phi);
    return values;
  }

  // The way on which the digits so far start again, but for the last, which goes up by one.
  bool turns_last_digit(edge way) {
    std::optional<std::map<gphi *, tree>> values = next_values(way);
    auto goes_up = [&](gphi *phi) {
      auto entry = values->extract(phi);
      return entry && predecessor_of(entry.mapped()) == gimple_phi_result(phi);
    };
    if (!values || !goes_up(found_.count) || !goes_up(found_.digits.back().phi)) return false;
    for (auto digit = found_.digits.begin(); digit + 1 != found_.digits.end(); ++digit) {
      auto entry = values->extract(digit->phi);
      if (!entry || !is_invariant(entry.mapped()) ||
          (digit->reset && !operand_equal_p(digit->reset, entry.mapped(), 0)))
        return false;
      digit->reset = entry.mapped();
    }
    if (found_.digits.size() > 1) {
      // Until now, this digit has stood still.
      auto entry = found_.others.extract(found_.digits.back().phi);
      return entry && entry.mapped() == gimple_phi_result(entry.key()) && found_.others == *values;
    }
    found_.others = *values;
    return true;
  }

  bool turns_outermost(edge way) {
    std::optional<std::map<gphi *, tree>> values = next_values(way);
    if (!values) return false;
    for (const auto &[phi, next] : found_.others)
      if (next == gimple_phi_result(phi) && values->at(phi) != next) {
        found_.digits.push_back({phi});
        return turns_last_digit(way);
      }
    return false;
  }

  // Whether every real use of `name` is in the loop, and meets the test.
  bool has_only_uses(tree name, const std::function<bool(gimple *)> &is_fine) const {
    imm_use_iterator uses;
    use_operand_p use = nullptr;
    FOR_EACH_IMM_USE_FAST(use, uses, name) {
      gimple *user = USE_STMT(use);
      if (!is_gimple_debug(user) &&
          (!flow_bb_inside_loop_p(loop_, gimple_bb(user)) || !is_fine(user)))
        return false;
    }
    return true;
  }

  // The count serves only to end the loop, and nothing comes out of the blocks that turn the
  // digits.
  bool is_private() const {
    auto ends_loop = [&](gimple *user) {
      return is_a<gphi *>(user)
                 ? gimple_bb(user) == loop_->header || found_.turning.count(gimple_bb(user))
                 : is_a<gcond *>(user) && gimple_bb(user) == found_.exit->src;
    };
    auto counts = [&](gimple *user) {
      return is_gimple_assign(user) && predecessor_of(gimple_assign_lhs(user)) &&
             has_only_uses(gimple_assign_lhs(user), ends_loop);
    };
    auto is_turned = [&](const auto &other) {
      return TREE_CODE(other.second) == SSA_NAME &&
             found_.turning.count(gimple_bb(SSA_NAME_DEF_STMT(other.second)));
    };
    auto is_int = [](const Odometer::Digit &digit) {
      tree type = TREE_TYPE(gimple_phi_result(digit.phi));
      return TYPE_PRECISION(type) == 32 || TYPE_PRECISION(type) == 64;
    };
    return has_only_uses(gimple_phi_result(found_.count), counts) &&
           std::none_of(found_.others.begin(), found_.others.end(), is_turned) &&
           std::all_of(found_.digits.begin(), found_.digits.end(), is_int);
  }

  class loop *loop_;
  Odometer found_;
};

} // namespace

std::optional<Odometer> odometer_of(class loop *loop) { return Matcher(loop).match(); }

// What a PHI of the loop holds where the new code starts.
Expr Reader::current_of(gphi *phi, class loop *loop) {
  tree result = gimple_phi_result(phi);
  if (TREE_CODE(TREE_TYPE(result)) == COMPLEX_TYPE)
    refuse(Cause::Type, "a collapsed loop carries a complex scalar");
  return region_.rejoining ? input(result, type_of(TREE_TYPE(result)))
                           : value_of(PHI_ARG_DEF_FROM_EDGE(phi, loop_preheader_edge(loop)));
}

// The iterations that the new code runs.
struct Reader::Stretch {
  std::vector<Expr> firsts; // by digit
  std::vector<Expr> ends;   // the first value that a digit does not take, for those that turn
  Expr last_count;
};

// As many whole rows as the share has left, or the rest of one row. Where the new code cannot
// rejoin the loop, those must be all.
Reader::Stretch Reader::stretch_of(const Odometer &odometer, class loop *loop) {
  auto wide = [](const Expr &value) { return convert(index_type, value); };
  auto check = [&](const Expr &condition) {
    add({Step::Check, bool_type, "a thread's share has whole rows", condition});
  };
  auto check_count = [&](const Expr &count) {
    constexpr int64_t most = int64_t{1} << 31;
    check(binary(Op::Less, index_constant(0), count));
    check(binary(Op::Less, count, index_constant(most)));
  };
  const Expr first = current_of(odometer.count, loop), end = value_of(odometer.end);
  check(binary(Op::Less, first, end));
  Expr rows = binary(Op::Sub, wide(end), wide(first)), row_length = index_constant(1);
  Stretch stretch;
  for (const Odometer::Digit &digit : odometer.digits)
    stretch.firsts.push_back(current_of(digit.phi, loop));
  for (const Odometer::Digit &digit : odometer.digits) {
    Expr &start = stretch.firsts[stretch.ends.size()];
    const Expr limit = digit.reset ? plus(wide(value_of(digit.limit)), digit.beyond) : Expr();
    if (digit.reset && region_.rejoining)
      region_.rejoining->aligns.emplace_back(gimple_phi_result(digit.phi), digit.reset);
    if (!digit.reset || manner_.is_partial_row) {
      if (limit) rows = binary(Op::Min, rows, binary(Op::Sub, limit, wide(start)));
      check_count(rows);
      stretch.ends.push_back(binary(Op::Add, wide(start), rows));
      break;
    }
    check(binary(Op::Equal, start, value_of(digit.reset)));
    start = value_of(digit.reset);
    stretch.ends.push_back(limit);
    const Expr width = binary(Op::Sub, limit, wide(start));
    check_count(width);
    const Expr whole = arithmetic(Op::Div, rows, width);
    if (!region_.rejoining)
      check(binary(Op::Equal, arithmetic(Op::Rem, rows, width), index_constant(0)));
    rows = whole;
    row_length = times(row_length, width);
  }
  stretch.last_count =
      binary(Op::Add, first, convert(first->type, plus(times(rows, row_length), -1)));
  return stretch;
}

void Reader::read_odometer(Level &outer, class loop *loop, const Odometer &odometer,
                           const Paths &paths) {
  guard_ = paths.condition();
  where_ = expanded(location_of(loop));
  const Location where = where_;
  if (region_.rejoining && loop != region_.loops.front())
    refuse(Cause::ControlFlow, "a collapsed loop lies in another");
  const auto [firsts, ends, last_count] = stretch_of(odometer, loop);
  define(gimple_phi_result(odometer.count), {last_count});
  std::map<gphi *, Expr> values;
  for (gphi *phi : value_phis(loop->header))
    if (odometer.others.count(phi)) values[phi] = current_of(phi, loop);

  struct Opened {
    int index;
    Expr digit;
    std::map<gphi *, Expr> carried;
  };
  std::vector<Opened> opened;
  for (size_t digit = firsts.size(); digit-- > 0;) {
    tree name = gimple_phi_result(odometer.digits[digit].phi);
    const Expr &first = firsts[digit];
    if (digit >= ends.size()) {
      define(name, {first});
      continue;
    }
    int index = open_loop(where);
    Expr counter = add_carried(source_name(name), first, NULL_TREE);
    define(name, {counter});
    for (auto &[phi, value] : values)
      value = add_carried(source_name(gimple_phi_result(phi)), value, NULL_TREE);
    opened.push_back({index, counter, values});
  }
  for (const auto &[phi, value] : values) define(gimple_phi_result(phi), {value});
  const std::vector<Temporary> before = temporaries_;
  if (!carry_temporaries(loop).empty())
    refuse(Cause::Scalar, "a collapsed loop carries a variable whose address is taken");

  open_loops_.push_back(loop);
  Level level{loop};
  level.last = odometer.exit->src;
  read_block(level, loop->header, Paths::from_start());
  walk(level);
  open_loops_.pop_back();
  where_ = where;
  if (!blocks_.count(level.last) || !is_true(guard_))
    refuse(Cause::ControlFlow, "jumps form a cycle inside the loop");
  if (region_.rejoining)
    region_.rejoining->test = as_a<gcond *>(gsi_stmt(gsi_last_nondebug_bb(level.last)));
  else
    blocks_.insert(odometer.turning.begin(), odometer.turning.end());

  for (size_t digit = 0; digit < ends.size(); digit++) {
    const Opened &own = opened[ends.size() - 1 - digit];
    for (const auto &[phi, next] : odometer.others) {
      refuse_to_keep_bits(parts_of(next));
      set_next(own.carried.at(phi), value_of(next));
    }
    set_next(own.digit, binary(Op::Add, own.digit, constant(own.digit->type, 1)));
    add_exit(binary(Op::Less, plus(convert(index_type, own.digit), 1), ends[digit]));
    source_.loops[own.index].tests_last = true;
    close_loop(own.index);
  }
  temporaries_ = before;
  level.departures = {{odometer.exit, truth(false), std::vector<Expr>(temporaries_.size())}};
  leave_loop(outer, level, paths, opened.front().index);
}

} // namespace looptile::lifting

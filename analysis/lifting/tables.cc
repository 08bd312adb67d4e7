// Offsets from a constant table, as in a[i + dx[k]][j + dy[k]], with one piece for each entry.
#include "analysis/lifting/evaluator.h"

namespace looptile::lifting {
namespace {

constexpr int64_t most_entries = 81; // three coordinates for each place in a cube

} // namespace

// Empty unless it reads an integer from such a table.
std::vector<uint8_t> Evaluator::table_of(int read) {
  const Step &step = source_.steps[read];
  if (mode_ != InLoops || source_.is_first_edition || !step.type.is_integer() ||
      !positions_.count(step.loop))
    return {};
  Expr root = step.address;
  while (root->op == Op::Offset ||
         (Source::is_step(root) && source_.step_of(root).kind == Step::Carried))
    root = root->op == Op::Offset ? root[0] : source_.step_of(root).value;
  if (!Source::is_step(root) || source_.step_of(root).kind != Step::Input) return {};
  auto [known, is_new] = attempt_.tables.try_emplace(Source::number_of(root));
  if (is_new) known->second = attempt_.oracle.constant_bytes(known->first, false);
  const bool is_short =
      static_cast<int64_t>(known->second.size()) <= most_entries * step.type.bytes();
  return is_short ? known->second : std::vector<uint8_t>();
}

std::optional<int64_t> Evaluator::table_entry(int read) {
  const std::vector<uint8_t> bytes = table_of(read);
  if (bytes.empty()) return std::nullopt;
  const Step &step = source_.steps[read];
  const Polynomial address = form(step.address).value,
                   base = address.part_with(Attempt::is_pointer);
  const std::optional<Affine> place = (address - base).affine();
  if (!place || address.mentions(Attempt::is_data) || address.mentions(is_probe) ||
      base.symbols().size() != 1 || base != Polynomial::symbol(*base.symbols().begin()))
    return std::nullopt;
  auto input = attempt_.inputs.find(attempt_.atom_value(base.str())->name);
  if (input == attempt_.inputs.end() || attempt_.tables[input->second] != bytes)
    return std::nullopt;

  const Polyhedron known = piece_ & attempt_.entry.known();
  const std::optional<int64_t> low = known.minimum(*place), high = known.maximum(*place);
  const int64_t size = step.type.bytes();
  if (!low || !high || *low < 0 || *high + size > static_cast<int64_t>(bytes.size()) ||
      decide(*place - *low - 1))
    return std::nullopt;
  uint64_t bits = 0;
  for (int64_t at = *low + size; at-- > *low;) bits = bits << 8U | bytes[at];
  const int64_t value = *integer_value(build({Op::Constant, step.type, {}, bits}));
  const bool is_offset = -coefficient_limit <= value && value <= coefficient_limit &&
                         (value >= 0 || step.type.kind == Type::Signed);
  return is_offset ? std::optional(value) : std::nullopt;
}

bool Evaluator::is_offset_counter(const Expr &source) {
  if (source_.is_first_edition) return false;
  bool has_counter = false;
  for (int number : Source::steps_in(source)) {
    const Step &step = source_.steps[number];
    if ((step.kind == Step::Carried && attempt_.induction(number)) ||
        (step.kind == Step::Operation && step.type.is_integer() && is_offset_counter(step.value)))
      has_counter = true;
    else if (attempt_.fixity(source_.value_of(number)) == Fixity::Varying &&
             (step.kind != Step::Read || table_of(number).empty()))
      return false;
  }
  return has_counter;
}

} // namespace looptile::lifting

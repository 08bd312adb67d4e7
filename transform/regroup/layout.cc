#include "transform/regroup/layout.h"

#include <algorithm>

namespace looptile::regroup {
namespace {

int64_t round_up(int64_t value, int64_t unit) { return (value + unit - 1) / unit * unit; }

const Field &field_of(const Usage &usage, Column column) {
  return usage.arrays[column.array].fields[column.field];
}

} // namespace

Table interleave(const Usage &usage, const RowLengths &rows, std::vector<Column> columns) {
  std::sort(columns.begin(), columns.end());
  std::stable_sort(columns.begin(), columns.end(), [&](Column a, Column b) {
    return field_of(usage, a).align > field_of(usage, b).align;
  });
  Table table;
  int64_t end = 0;
  for (Column column : columns) {
    const Field &field = field_of(usage, column);
    const int64_t row = rows[column.array];
    const Slot slot{column, row, round_up(end, field.align), field.size * row};
    table.slots.push_back(slot);
    table.records = std::max(table.records, (usage.arrays[column.array].cells + row - 1) / row);
    end = slot.offset + slot.size;
  }
  table.record_size = round_up(end, field_of(usage, columns.front()).align);
  return table;
}

Table as_declared(const Usage &usage, const RowLengths &rows, int array) {
  const Array &declared = usage.arrays[array];
  const int64_t row = rows[array];
  Table table;
  table.record_size = declared.cell_size * row;
  table.records = (declared.cells + row - 1) / row;
  int number = 0;
  for (const Field &field : declared.fields) {
    const int64_t span = (row - 1) * declared.cell_size + field.size;
    table.slots.push_back({{array, number++}, row, field.offset, span});
  }
  return table;
}

int64_t line_friendly_size(int64_t size, int64_t line) {
  if (size >= line) return round_up(size, line);
  int64_t power = 1;
  while (power < size) power *= 2;
  return power;
}

std::string column_name(const Usage &usage, Column column) {
  const std::string &field = field_of(usage, column).name;
  const Array &array = usage.arrays[column.array];
  if (array.fields.size() == 1) return array.name;
  return array.name + "." + (field.empty() ? "(padding)" : field);
}

std::string describe(const Usage &usage, const Table &table) {
  std::string text;
  for (const Slot &slot : table.slots) {
    text += (text.empty() ? "{" : ", ") + column_name(usage, slot.column);
    if (slot.row > 1) text += "[" + std::to_string(slot.row) + "]";
  }
  return text + "} x " + std::to_string(table.records) + " in " +
         std::to_string(table.record_size) + " bytes" + (table.prefetch ? ", prefetched" : "");
}

std::string describe(const Usage &usage, const Layout &layout) {
  std::string text;
  for (const Table &table : layout) text += (text.empty() ? "" : "; ") + describe(usage, table);
  return text;
}

} // namespace looptile::regroup

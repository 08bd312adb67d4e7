// The entry point of `make fuzz-parsers`. Every parser sees every input.

#include "testsuite/unit/support/parser_properties.h"

#include <cstdint>

extern "C" int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
  const std::string text(data, data + size);
  looptile::check_machine_text(text);
  looptile::check_plan_text(text);
  looptile::check_log_text(text);
  looptile::check_report_text(text);
  return 0;
}

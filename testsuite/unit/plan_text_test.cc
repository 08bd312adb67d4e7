#include "driver/system/files.h"
#include "testsuite/unit/support/parser_properties.h"

#include <gtest/gtest.h>

namespace looptile {
namespace {

TEST(PlanText, DamagedTextIsReadSoundlyOrRefused) {
  std::mt19937 random(1);
  for (const std::string name : {"product.plan", "stencil.plan"}) {
    const std::string text = tuner::read_file(SOURCE_ROOT "/testsuite/parsers/seeds/" + name);
    ASSERT_TRUE(check_plan_text(text)) << name;
    int accepted = 0;
    for (int round = 0; round < 2000; round++)
      accepted += check_plan_text(damaged(text, random)) ? 1 : 0;
    EXPECT_GT(accepted, 50) << name;
  }
}

} // namespace
} // namespace looptile

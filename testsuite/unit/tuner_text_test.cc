// The text that the tuner reads and writes: programs' outputs, reports, logs and plots.

#include "driver/error.h"
#include "driver/measure/flags.h"
#include "driver/measure/outputs.h"
#include "driver/measure/report.h"
#include "driver/results/log.h"
#include "driver/results/plot.h"
#include "driver/system/text.h"
#include "testsuite/unit/support/parser_properties.h"

#include <gtest/gtest.h>

namespace looptile::tuner {
namespace {

std::string seed(const std::string &name) {
  return read_file(SOURCE_ROOT "/testsuite/parsers/seeds/" + name);
}

bool agree(const char *expected, const char *actual, double tolerance = 0) {
  Options options;
  options.tolerance = tolerance;
  options.ignore = {"^took"};
  return !OutputReader(options).compare(expected, actual);
}

TEST(TunerOutputs, AreComparedExactlyByDefault) {
  EXPECT_TRUE(agree("1.0\ntook 3\nend\n", "1.0\ntook 4\ntook 5\nend\n"));
  for (const char *other : {"1.00\n", "1.0 \n", "1.0", "1.0\n\n", "", "1.0\nmore\n"})
    EXPECT_FALSE(agree("1.0\n", other)) << other;
}

TEST(TunerOutputs, AToleranceAppliesToNumbersAlone) {
  EXPECT_TRUE(agree("x=1.0000000,-2e10", "x=0.9999999,-2.0000001E+10", 1e-6));
  EXPECT_TRUE(agree("   1.0000000D+02", "  99.99999", 1e-6));
  EXPECT_TRUE(agree("nan inf 0", "nan inf -0", 1e-6));
  EXPECT_TRUE(agree("-0x1.2e0f1ccda0c63p+62", "-0x1.2e0f1ccda0c62p+62", 1e-6));
  EXPECT_FALSE(agree("0x123456789a", "0x123456789b", 1e-6));
  EXPECT_FALSE(agree("1.0", "1.00001", 1e-6));
  EXPECT_FALSE(agree("1.0", "nan", 1e-6));
  EXPECT_FALSE(agree("1.0", "1e999", 1e-6));
  EXPECT_FALSE(agree("1.0", "1.0 2", 1e-6));
  EXPECT_FALSE(agree("sum a123456789", "sum a123456788", 1e-6));
}

TEST(TunerOutputs, TheMetricIsTheLastThatIsPrinted) {
  Options options;
  options.metric = R"(.*time: *(\S+)$)";
  const OutputReader reader(options);
  EXPECT_EQ(reader.metric_in("time: 1\ntime:  2.5D-01\r\ndone\n"), 0.25);
  EXPECT_EQ(reader.metric_in("time: 3\n" + std::string(100000, '\t')), 3);
  EXPECT_EQ(reader.metric_in("time: unknown\n"), std::nullopt);
}

TEST(TunerFlags, AResponseFileEscapesWhatGccWouldSplit) {
  EXPECT_EQ(response_file({R"(-fplugin=/a b/it's "x"\.so)", "-O2"}),
            R"(-fplugin=/a\ b/it\'s\ \"x\"\\.so)"
            "\n-O2\n");
}

TEST(TunerReport, SkipsWhatItDoesNotKnow) {
  const Report report =
      parse_report("not json\n[]\n{\"version\":1,\"novelty\":1}\n" + seed("report.jsonl"));
  EXPECT_EQ(report.applied, (Plans{{"a", "v1:i,j"}}));
  EXPECT_EQ(report.nests.at("a").rank_of("v1:j,i"), 1U);
  EXPECT_EQ(report.refusals, std::vector<std::string>{"a.c:9: the loop calls printf; move it"});
  EXPECT_EQ(report.regroupings, std::set{Regrouping::Forced});
  EXPECT_THROW(parse_report("{\"version\":2}"), Error);
}

TEST(TunerLog, ReadsAlikeWithAByteOrderMarkAndCrLf) {
  const std::string text = seed("log.json");
  EXPECT_EQ(print_log(parse_log("\xef\xbb\xbf" + replaced(text, "\n", "\r\n"), "log")),
            print_log(parse_log(text, "log")));
  EXPECT_THROW(parse_log(replaced(text, "\"version\": 1", "\"version\": 2"), "log"), Error);
}

TEST(TunerLog, NamesThatAreNotTextSpoilNeitherLogNorPlot) {
  History history = parse_log(seed("log.json"), "log");
  history.nests.at("a").file = "<caf\xc3\xa9 & caf\xe9\x01>";
  EXPECT_TRUE(check_log_text(print_log(history)));
  EXPECT_TRUE(contains(plot_svg(history), "&lt;caf\xc3\xa9 &amp; caf??&gt;"));
}

TEST(TunerLog, DamagedTextIsReadSoundlyOrRefused) {
  std::mt19937 random(1);
  const std::string log = seed("log.json");
  const std::string report = seed("report.jsonl");
  int logs = 0;
  int reports = 0;
  for (int round = 0; round < 600; round++) {
    logs += check_log_text(damaged(log, random)) ? 1 : 0;
    reports += check_report_text(damaged(report, random)) ? 1 : 0;
  }
  EXPECT_GT(logs, 30);
  EXPECT_GT(reports, 30);
}

} // namespace
} // namespace looptile::tuner

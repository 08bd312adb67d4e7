# looptile-tune. Of the plugin's code it shares only the reader and printer of machine descriptions.

DRIVER_OBJECTS := $(call objects_of,driver)
DRIVER_LIBRARIES := -lboost_program_options
MACHINE_OBJECTS := $(call objects_of,analysis/machine)

all: $(BUILD)/looptile-tune

$(BUILD)/looptile-tune: $(DRIVER_OBJECTS) $(MACHINE_OBJECTS)
	$(CXX) $(LDFLAGS) -o $@ $^ $(DRIVER_LIBRARIES)

# The loops that --calibrate times must be the same instructions under any CXXFLAGS.
$(BUILD)/driver/calibrate/kernels.o: COMPILE += -O2 -fno-fast-math -ffp-contract=fast \
  -fno-tree-vectorize -fno-sanitize=all -fno-profile-arcs -fno-lto

UNIT_OBJECTS += $(filter-out %/main.o,$(DRIVER_OBJECTS))
UNIT_LIBRARIES += $(DRIVER_LIBRARIES)

# TUNING passes options and kernels on, as in TUNING='--many 100 products/mvm.c'.
.PHONY: bench-tuning
bench-tuning: $(BUILD)/looptile.so $(BUILD)/looptile-tune
	@testsuite/benchmarks/tuning --tune $(BUILD)/looptile-tune --gcc '$(GCC)' --keep $(BUILD)/tuning $(TUNING)

# libFuzzer on every text that the plugin or the tuner parses, built apart with clang.
FUZZ_CXX ?= clang++
FUZZ_SECONDS ?= 60
FUZZ_OBJECTS := $(MACHINE_OBJECTS) $(call objects_of,driver/search driver/results testsuite/parsers) \
  $(patsubst %,$(BUILD)/%.o,transform/plan/plan transform/plan/parse) \
  $(patsubst %,$(BUILD)/analysis/poly/%.o,affine budget elimination isl_sets name polyhedron) \
  $(BUILD)/driver/measure/report.o $(BUILD)/driver/system/text.o \
  $(BUILD)/testsuite/unit/support/parser_properties.o

$(BUILD)/parser-fuzzer: $(FUZZ_OBJECTS)
	$(CXX) $(CXXFLAGS) -fsanitize=fuzzer -o $@ $^ $(CORE_LIBRARIES)

.PHONY: fuzz-parsers
fuzz-parsers:
	@$(MAKE) --no-print-directory BUILD=$(BUILD)/fuzz CXX='$(FUZZ_CXX)' $(BUILD)/fuzz/parser-fuzzer \
	  CXXFLAGS='-O1 -gline-tables-only -fsanitize=fuzzer-no-link,address,undefined -fno-sanitize-recover=all'
	@mkdir -p $(BUILD)/fuzz/corpus
	$(BUILD)/fuzz/parser-fuzzer -max_total_time=$(FUZZ_SECONDS) -artifact_prefix=$(BUILD)/fuzz/ \
	  $(BUILD)/fuzz/corpus machine-descs testsuite/parsers/seeds

# Tests, benchmarks and linters; docs/testing.md describes them.

# The C++ and Fortran drivers that belong to $(GCC), and a command that runs their programs.
GXX ?= $(subst gcc,g++,$(GCC))
GFORTRAN ?= $(subst gcc,gfortran,$(GCC))
RUN ?=
# Prefixes of the cases to run, such as `hazards` or `hazards/overlap.c`. All unless given.
TESTS ?=
TEST_ENVIRONMENT = GCC='$(GCC)' GXX='$(GXX)' GFORTRAN='$(GFORTRAN)' RUN='$(RUN)'

# Another folder's module.mk may add the objects that its unit tests need.
UNIT_OBJECTS += $(call objects_of,testsuite/unit) $(CORE_OBJECTS)

$(BUILD)/unit-tests: $(UNIT_OBJECTS)
	$(CXX) $(LDFLAGS) -o $@ $^ $(UNIT_LIBRARIES) $(CORE_LIBRARIES) -lgtest_main -lgtest -pthread

# Optimising the tests themselves would only slow the build.
$(BUILD)/testsuite/%.o: testsuite/%.cc
	@mkdir -p $(@D)
	$(COMPILE) -O0 -DSOURCE_ROOT='"$(CURDIR)"' -c $< -o $@

.PHONY: check demo
check: all $(if $(filter unit%,$(or $(TESTS),unit)),$(BUILD)/unit-tests)
	@$(TEST_ENVIRONMENT) testsuite/run-suites $(BUILD) $(TESTS)

demo: $(BUILD)/looptile.so
	@echo 'A plain matrix product under gcc -O3 -march=native, and its speed-up with the plugin:'
	@$(TEST_ENVIRONMENT) testsuite/benchmarks/race --plugin $< testsuite/benchmarks/products/mmm.c

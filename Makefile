# `make` builds the plugin and the tuner into $(BUILD). The README lists the other targets.

BUILD ?= build
# The compiler that will load the plugin, and the one that builds it.
GCC ?= gcc

# Debian packages. `make deps` also installs the plugin headers of $(GCC).
PACKAGES := gcc g++ gfortran libgmp-dev libisl-dev libmpc-dev libboost-dev \
  libboost-program-options-dev nlohmann-json3-dev dejagnu libgtest-dev python3
# Those that only one target needs, installed when it is named beside `deps`.
PACKAGES_check := cmake meson pkg-config dpkg-dev musl-tools $(if $(filter x86_64,$(shell uname -m)), \
  libc6-dev-i386 lib32gcc-$(firstword $(subst ., ,$(shell gcc -dumpversion 2>/dev/null || echo 12)))-dev)
PACKAGES_deb := dpkg-dev
PACKAGES_bench := clang-19 libpolly-19-dev libopenblas-serial-dev
PACKAGES_bench-misses := valgrind
PACKAGES_bench-compile := valgrind
PACKAGES_corpus-fit := python3-scipy
PACKAGES_lint := clang-format clang-tidy flake8 mypy shellcheck python3-numpy
PACKAGES_check-gcc := gcc-12-source xz-utils
PACKAGES_check-csmith := csmith libcsmith-dev
PACKAGES_fuzz-parsers := clang libclang-rt-dev

ifneq ($(filter deps,$(MAKECMDGOALS)),)
# The other goals go to a second make, which starts once the compiler and its headers are there.
LATER_GOALS := $(filter-out deps,$(MAKECMDGOALS))
.PHONY: $(MAKECMDGOALS)
deps:
	@scripts/install-packages $(PACKAGES) $(foreach goal,$(LATER_GOALS),$(PACKAGES_$(goal)))
	@scripts/install-compiler '$(GCC)'
	$(if $(LATER_GOALS),@$(MAKE) --no-print-directory $(LATER_GOALS))
$(LATER_GOALS): deps
	@:
else

CXXFLAGS ?= -O2
WARNINGS := -Wall -Wextra

PLUGIN_INCLUDE := $(shell $(GCC) -print-file-name=plugin 2>/dev/null)/include
COMPILE = $(CXX) -std=c++17 -fPIC -fvisibility=hidden -I. -I$(BUILD) $(WARNINGS) $(CXXFLAGS) -MMD -MP
ifeq ($(filter -j%,$(MAKEFLAGS)),)
MAKEFLAGS += -j$(shell nproc)
endif

objects_of = $(patsubst %.cc,$(BUILD)/%.o,$(sort $(shell find $(1) -name '*.cc')))
CORE_OBJECTS := $(call objects_of,analysis transform)
PLUGIN_OBJECTS := $(call objects_of,plugin)
CORE_LIBRARIES := -lisl -lgmpxx -lgmp

define LINK_PLUGIN
libraries=$$(CXX='$(CXX)' scripts/isl-libraries '$(GCC)' $@.isl) && \
  $(CXX) -shared $(LDFLAGS) -o $@ $^ $$libraries
scripts/check-symbols '$(GCC)' $@
endef

.DELETE_ON_ERROR:
.PHONY: all clean
all: $(BUILD)/looptile.so

# With weak references to GCC, the wrong version can load the plugin far enough to be told so.
$(BUILD)/plugin.o: $(PLUGIN_OBJECTS)
	$(CXX) -r -nostdlib -o $@.strong $^
	objcopy --wildcard --weaken-symbol='!*looptile*' --weaken-symbol='*' $@.strong $@

$(BUILD)/looptile.so: $(BUILD)/plugin.o $(CORE_OBJECTS)
	$(LINK_PLUGIN)

# Changes with the compiler, so that `make GCC=...` rebuilds what depends on its headers.
COMPILER_STAMP := $(BUILD)/compiler-$(firstword $(shell \
  cat $(PLUGIN_INCLUDE)/plugin-version.h $(PLUGIN_INCLUDE)/configargs.h 2>/dev/null | cksum))
$(COMPILER_STAMP):
	@test -e $(PLUGIN_INCLUDE)/gcc-plugin.h || \
	  { echo 'The plugin headers of $(GCC) are missing; run make deps GCC=$(GCC)' >&2; exit 1; }
	@mkdir -p $(@D) && rm -f $(BUILD)/compiler-* && touch $@

$(BUILD)/plugin/%.o: plugin/%.cc $(COMPILER_STAMP)
	@mkdir -p $(@D)
	$(COMPILE) -fno-rtti -isystem $(PLUGIN_INCLUDE) -c $< -o $@

$(BUILD)/%.o: %.cc
	@mkdir -p $(@D)
	$(COMPILE) -c $< -o $@

clean:
	rm -rf $(BUILD)

-include $(sort $(wildcard */module.mk))
-include $(shell find $(BUILD) -name '*.d' 2>/dev/null)

endif

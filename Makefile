# `make` builds the plugin and the tuner into $(BUILD). The README lists the other targets.

BUILD ?= build
# The compiler that will load the plugin, and the one that builds it.
GCC ?= gcc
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

.PHONY: all clean
all: $(BUILD)/looptile.so

$(BUILD)/looptile.so: $(PLUGIN_OBJECTS) $(CORE_OBJECTS)
	$(CXX) -shared $(LDFLAGS) -o $@ $^ $(CORE_LIBRARIES)

$(BUILD)/plugin/%.o: plugin/%.cc
	@mkdir -p $(@D)
	$(COMPILE) -fno-rtti -isystem $(PLUGIN_INCLUDE) -c $< -o $@

$(BUILD)/%.o: %.cc
	@mkdir -p $(@D)
	$(COMPILE) -c $< -o $@

clean:
	rm -rf $(BUILD)

-include $(wildcard */module.mk)
-include $(shell find $(BUILD) -name '*.d' 2>/dev/null)

# `make lint`: formatting and static checks. clang-tidy runs again only on what has changed.

SOURCE_FOLDERS := analysis transform plugin driver testsuite/unit
CXX_FILES := $(sort $(shell find $(SOURCE_FOLDERS) -name '*.cc' -o -name '*.h'))
scripts_for = $(sort $(shell grep -rlE '^#!.*$(1)' .ci scripts testsuite --exclude='*.py'))
PYTHON_FILES = $(call scripts_for,python3) $(sort $(shell find testsuite -name '*.py'))
SHELL_FILES = $(sort $(call scripts_for,sh$$) $(shell find testsuite -name '*.sh'))
TIDY_STAMPS := $(patsubst %.cc,$(BUILD)/%.tidy,$(filter %.cc,$(CXX_FILES)))

.PHONY: lint lint-format lint-scripts
lint: lint-format lint-scripts $(TIDY_STAMPS)

lint-format:
	@clang-format --dry-run --Werror $(CXX_FILES)

lint-scripts:
	@shellcheck --shell=bash --external-sources --severity=warning $(SHELL_FILES)
	@flake8 $(PYTHON_FILES)
	@mypy --strict --scripts-are-modules --cache-dir=$(BUILD)/mypy $(PYTHON_FILES)

# The object stands for the headers that the source includes, generated ones too.
$(BUILD)/%.tidy: %.cc $(BUILD)/%.o .clang-tidy
	@clang-tidy --quiet $< -- -std=c++17 -w -I. -I$(BUILD) -isystem $(PLUGIN_INCLUDE) \
	  -fno-caret-diagnostics -DSOURCE_ROOT='""'
	@touch $@

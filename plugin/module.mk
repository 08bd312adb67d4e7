# The plugin with which testsuite/emit drives plugin/emit/ alone.
EXERCISER_OBJECTS := $(call objects_of,testsuite/emit/exerciser plugin/emit) \
  $(patsubst %,$(BUILD)/%.o,$(addprefix analysis/,poly/affine poly/budget poly/name nest/expr nest/fold) \
    $(addprefix transform/code/,code variables print_c c_expressions))

$(BUILD)/testsuite/emit/exerciser/plugin.o: COMPILE += -fno-rtti -isystem $(PLUGIN_INCLUDE)
$(BUILD)/testsuite/emit/exerciser/plugin.o: $(COMPILER_STAMP)
$(BUILD)/exerciser.so: $(EXERCISER_OBJECTS)
	$(CXX) -shared $(LDFLAGS) -o $@ $^

check: $(if $(filter emit%,$(or $(TESTS),emit)),$(BUILD)/exerciser.so)

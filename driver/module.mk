# looptile-tune. Of the plugin's code it shares only the reader and printer of machine descriptions.

DRIVER_OBJECTS := $(call objects_of,driver)
DRIVER_LIBRARIES := -lboost_program_options
MACHINE_OBJECTS := $(BUILD)/analysis/machine.o $(BUILD)/analysis/settings.o

all: $(BUILD)/looptile-tune

$(BUILD)/looptile-tune: $(DRIVER_OBJECTS) $(MACHINE_OBJECTS)
	$(CXX) $(LDFLAGS) -o $@ $^ $(DRIVER_LIBRARIES)

UNIT_OBJECTS += $(filter-out %/main.o,$(DRIVER_OBJECTS))
UNIT_LIBRARIES += $(DRIVER_LIBRARIES)

# Installing, and the Debian package; docs/install.md describes both.

VERSION := 0.1
PREFIX ?= /usr/local
DESTDIR ?=
# Whether to link the plugin into the two places where GCC finds it by name. Both lie outside PREFIX.
LINKS ?= $(if $(filter /usr /usr/local,$(PREFIX:%/=%)),yes,no)

# A plugin serves one compiler, so each has a folder, such as x86_64-linux-gnu-12.
identity_of = $(shell $(1) -dumpmachine 2>/dev/null)-$(shell $(1) -dumpversion 2>/dev/null | cut -d. -f1)
INSTALLER = VERSION='$(VERSION)' PREFIX='$(PREFIX:%/=%)' DESTDIR='$(DESTDIR)' LINKS='$(LINKS)' \
  BUILD='$(BUILD)' GCC='$(GCC)' IDENTITY='$(call identity_of,$(GCC))' \
  DEFAULT_IDENTITY='$(call identity_of,gcc)'

.PHONY: install uninstall deb
install: $(BUILD)/looptile.so $(BUILD)/looptile-tune
	@$(INSTALLER) packaging/install

uninstall:
	@$(INSTALLER) packaging/install --undo

deb: $(BUILD)/looptile.so $(BUILD)/looptile-tune
	@$(INSTALLER) packaging/make-deb

# Builds and installs the C library, the headers and the command.
#
#   make install PREFIX=$HOME/.local
#   make install PREFIX=/usr DESTDIR=stage

PREFIX ?= /usr/local
BINDIR ?= $(PREFIX)/bin
LIBDIR ?= $(PREFIX)/lib
INCLUDEDIR ?= $(PREFIX)/include
CARGO ?= cargo
CARGO_TARGET_DIR ?= target
export CARGO_TARGET_DIR

VERSION := $(shell sed -n 's/^version = "\(.*\)"/\1/p' Cargo.toml)
# The ABI only grows, so this never has to change.
SOVERSION := 0

# A relative directory counts from here. Those in an installed file must be absolute.
absolute = $(if $(filter /%,$(firstword $(1))),$(1),$(CURDIR)/$(1))
bin := $(call absolute,$(BINDIR))
lib := $(call absolute,$(LIBDIR))
include := $(call absolute,$(INCLUDEDIR))

# Outside /usr the loader may not find the library, so pkg-config tells the linker where it is.
comma := ,
RPATH ?= $(if $(filter /usr,$(PREFIX)),,-Wl$(comma)-rpath$(comma)$${libdir})

# The libraries have a directory of their own: they are built with a soname, and without the
# command's dependencies.
LIBRARIES := $(CARGO_TARGET_DIR)/c
BUILT := $(LIBRARIES)/release/libtyeq.so
SOURCES := Cargo.toml $(shell find src -name '*.rs')

empty :=
escape = $(subst $(empty) $(empty),\\ ,$(1))
FILL = sed -e 's|@VERSION@|$(VERSION)|g' -e 's|@SOVERSION@|$(SOVERSION)|g' -e 's|@RPATH@|$(RPATH)|g' \
	-e 's|@PREFIX@|$(call escape,$(call absolute,$(PREFIX)))|g' \
	-e 's|@LIBDIR@|$(call escape,$(lib))|g' -e 's|@INCLUDEDIR@|$(call escape,$(include))|g' \
	-e "s|@LIB_TO_INCLUDE@|$$(realpath -ms --relative-to='$(lib)' '$(include)')|g"

.PHONY: all install uninstall clean

all: $(BUILT)

# Only when a source has changed, so that `make && sudo make install` needs no cargo as root.
$(BUILT): $(SOURCES)
	$(CARGO) build --release --bin tyeq
	$(CARGO) rustc --release --lib --no-default-features --crate-type staticlib,cdylib \
		--target-dir "$(LIBRARIES)" -- -C link-arg=-Wl,-soname,libtyeq.so.$(SOVERSION)
	cp "$(CARGO_TARGET_DIR)/release/tyeq" "$(LIBRARIES)/release/tyeq"
	touch "$@"

install: all
	install -d "$(DESTDIR)$(bin)" "$(DESTDIR)$(include)" "$(DESTDIR)$(lib)/pkgconfig" "$(DESTDIR)$(lib)/cmake/tyeq"
	install -m 755 "$(LIBRARIES)/release/tyeq" "$(DESTDIR)$(bin)"
	install -m 644 include/tyeq.h include/tyeq.hpp "$(DESTDIR)$(include)"
	install -m 644 "$(LIBRARIES)/release/libtyeq.a" "$(DESTDIR)$(lib)"
	install -m 755 "$(BUILT)" "$(DESTDIR)$(lib)/libtyeq.so.$(VERSION)"
	ln -sf libtyeq.so.$(VERSION) "$(DESTDIR)$(lib)/libtyeq.so.$(SOVERSION)"
	ln -sf libtyeq.so.$(SOVERSION) "$(DESTDIR)$(lib)/libtyeq.so"
	@$(FILL) packaging/tyeq.pc.in > "$(DESTDIR)$(lib)/pkgconfig/tyeq.pc"
	@$(FILL) packaging/tyeq-config.cmake.in > "$(DESTDIR)$(lib)/cmake/tyeq/tyeq-config.cmake"
	@$(FILL) packaging/tyeq-config-version.cmake.in > "$(DESTDIR)$(lib)/cmake/tyeq/tyeq-config-version.cmake"

uninstall:
	rm -f "$(DESTDIR)$(bin)/tyeq" "$(DESTDIR)$(include)/tyeq.h" "$(DESTDIR)$(include)/tyeq.hpp"
	rm -f "$(DESTDIR)$(lib)/libtyeq.a" "$(DESTDIR)$(lib)"/libtyeq.so* "$(DESTDIR)$(lib)/pkgconfig/tyeq.pc"
	rm -rf "$(DESTDIR)$(lib)/cmake/tyeq"

clean:
	$(CARGO) clean

# Builds and installs the C library, the headers and the command, on Linux or macOS.
#
#   make install PREFIX=$HOME/.local
#   make install PREFIX=/usr DESTDIR=stage

PREFIX ?= /usr/local
BINDIR ?= $(PREFIX)/bin
LIBDIR ?= $(PREFIX)/lib
INCLUDEDIR ?= $(PREFIX)/include
CARGO ?= cargo
CARGO_TARGET_DIR ?= target
TYEQ_SYSTEM ?= $(shell uname -s)

VERSION := $(shell sed -n 's/^version = "\(.*\)"/\1/p' Cargo.toml)
# The ABI only grows, so this never has to change.
SOVERSION := 0

# The shared library's name for the linker, its name for the loader, and the file that both lead to.
ifeq ($(TYEQ_SYSTEM),Darwin)
LINK_NAME := libtyeq.dylib
LOAD_NAME := libtyeq.$(SOVERSION).dylib
FILE_NAME := libtyeq.$(VERSION).dylib
SONAME := @rpath/$(LOAD_NAME)
NAMING := -Wl,-install_name,$(SONAME),-current_version,$(VERSION)
SYSTEM_LIBS := -liconv -lm
else
LINK_NAME := libtyeq.so
LOAD_NAME := libtyeq.so.$(SOVERSION)
FILE_NAME := libtyeq.so.$(VERSION)
SONAME := $(LOAD_NAME)
NAMING := -Wl,-soname,$(SONAME)
SYSTEM_LIBS := -lutil -lrt -lpthread -lm -ldl
endif

# Some shells leave the ~ of `NAME=~/folder` as it is.
override CARGO_TARGET_DIR := $(patsubst ~/%,$(HOME)/%,$(CARGO_TARGET_DIR))
# The libraries have a directory of their own: they are built with a soname, and without the
# command's dependencies.
LIBRARIES := $(CARGO_TARGET_DIR)/c
BUILT := $(LIBRARIES)/built
# As the name of a target, in which a bare space would part two names.
SEALED := $(subst $() ,\ ,$(BUILT))/libtyeq.a
SOURCES := Cargo.toml Cargo.lock Makefile include/tyeq.h packaging/collect.sh packaging/seal.sh \
	$(shell find src -name '*.rs')
MESSAGES := --message-format=json-render-diagnostics

# The scripts take these from the environment, where no character needs quoting.
export PREFIX BINDIR LIBDIR INCLUDEDIR DESTDIR CARGO_TARGET_DIR TYEQ_SYSTEM CC AR
export VERSION LINK_NAME LOAD_NAME FILE_NAME SONAME SYSTEM_LIBS BUILT

.PHONY: all install uninstall clean
.DELETE_ON_ERROR:

all: $(SEALED)

# Only when a source has changed, so that `make && sudo make install` needs no cargo as root.
$(SEALED): $(SOURCES)
	sh packaging/collect.sh "$(BUILT)/cargo" tyeq $(CARGO) build $(MESSAGES) --release --bin tyeq
	sh packaging/collect.sh "$(BUILT)/cargo" "libtyeq.a $(LINK_NAME)" $(CARGO) rustc $(MESSAGES) --release --lib \
		--no-default-features --crate-type staticlib,cdylib --target-dir "$(LIBRARIES)" -- -C link-arg=$(NAMING)
	sh packaging/seal.sh "$(BUILT)/cargo/libtyeq.a" "$@"

install: all
	sh packaging/install.sh install

uninstall:
	sh packaging/install.sh uninstall

clean:
	$(CARGO) clean

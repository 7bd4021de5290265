#!/bin/sh
# seal.sh CARGO-ARCHIVE SEALED-ARCHIVE [COMPILER-ARGUMENT...]
#
# Cargo's archive exports Rust's runtime too, which clashes with that of any other Rust library. This
# links it into one object, in which only the functions of tyeq.h are global.
# It heeds CC, AR, OBJCOPY, and TYEQ_SYSTEM, which is as `uname -s` prints it.
set -eu
input=$1 output=$2
shift 2
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

functions=$(grep -v '^ *//' "$(dirname "$0")/../include/tyeq.h" | grep -o 'tyeq_[a-z0-9_]*(' | tr -d '(')
# A tool is a program's path, which may hold spaces, or else a command of several words.
run() {
  tool=$1
  shift
  if command -v "$tool" >/dev/null; then "$tool" "$@"; else $tool "$@"; fi
}
roots() { sed 's/^/-Wl,-u,/' "$work/exports"; }

if [ "${TYEQ_SYSTEM:-$(uname -s)}" = Darwin ]; then
  printf '_%s\n' $functions >"$work/exports"
  run "${CC:-cc}" "$@" -r -nostdlib $(roots) -Wl,-exported_symbols_list,"$work/exports" "$input" -o "$work/tyeq.o"
else
  printf '%s\n' $functions >"$work/exports"
  run "${CC:-cc}" "$@" -r -nostdlib $(roots) "$input" -o "$work/tyeq.o"
  # Of the section groups with one name a linker keeps only the first. One of them leads to the routine
  # that catches panics, so the groups must go. The bitcode of many objects is no use once it is joined.
  run "${OBJCOPY:-objcopy}" --keep-global-symbols="$work/exports" -R .group -R .llvmbc -R .llvmcmd "$work/tyeq.o"
fi
run "${AR:-ar}" rcs "$work/sealed.a" "$work/tyeq.o"
mv -f "$work/sealed.a" "$output"

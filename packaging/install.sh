#!/bin/sh
# install.sh install|uninstall
#
# The Makefile runs this from the root of the checkout, with its variables in the environment.
set -eu
umask 022

fail() { printf 'tyeq: %s\n' "$1" >&2; exit 1; }

# A folder as an absolute path with no slash at its end. Some shells leave the ~ of `NAME=~/folder`.
absolute() {
  case $1 in
    '' | /*) path=$1 ;;
    '~' | '~/'*) path=${HOME:?}${1#'~'} ;;
    '~'*) fail "write $1 in full" ;;
    *) path=$PWD/$1 ;;
  esac
  printf '%s\n' "$path" | sed 's|//*|/|g; s|/$||'
}

stage=$(absolute "${DESTDIR:-}")
prefix=$(absolute "$PREFIX")
bin=$(absolute "$BINDIR")
lib=$(absolute "$LIBDIR")
include=$(absolute "$INCLUDEDIR")

if [ "$1" = uninstall ]; then
  rm -f "$stage$bin/tyeq" "$stage$include/tyeq.h" "$stage$include/tyeq.hpp"
  for name in libtyeq.a "$LINK_NAME" "$LOAD_NAME" "$FILE_NAME" pkgconfig/tyeq.pc; do rm -f "$stage$lib/$name"; done
  rm -rf "$stage$lib/cmake/tyeq"
  exit
fi

escaped() { printf '%s\n' "$1" | sed 's/[[:blank:]\\"#'\'']/\\&/g'; }

for_pkg_config() {
  case $1 in
    "$prefix" | "$prefix"/*) printf '${prefix}%s\n' "$(escaped "${1#"$prefix"}")" ;;
    *) escaped "$1" ;;
  esac
}

# Outside Linux's own folders the loader may not find the library, so pkg-config tells the linker where it is.
if [ -z "${RPATH+set}" ]; then
  case $TYEQ_SYSTEM:${prefix:-/usr}:$lib/ in
    Darwin:*) RPATH=$lib ;;
    *:/usr:/usr/lib* | *:/usr:/lib[0-9/]*) RPATH= ;;
    *) RPATH=$lib ;;
  esac
fi
case $RPATH in
  '' | -*) ;;
  *[,:]*) fail "a run path cannot hold a comma or a colon; choose another LIBDIR, or set RPATH=" ;;
  "$lib") RPATH='-Wl,-rpath,${libdir}' ;;
  [\$@]*) RPATH=-Wl,-rpath,$(escaped "$RPATH") ;;
  *) RPATH=-Wl,-rpath,$(escaped "$(absolute "$RPATH")") ;;
esac

# Installs a template, with each @NAME@ replaced by that variable of the environment.
fill() {
  rm -f "$2/$1"
  PC_PREFIX=$(escaped "$prefix") PC_LIBDIR=$(for_pkg_config "$lib") PC_INCLUDEDIR=$(for_pkg_config "$include") \
    LIBDIR=$lib/ INCLUDEDIR=$include/ RPATH=$RPATH awk '{
      for (rest = $0; match(rest, /@[A-Z_]+@/); rest = substr(rest, RSTART + RLENGTH))
        printf "%s%s", substr(rest, 1, RSTART - 1), ENVIRON[substr(rest, RSTART + 1, RLENGTH - 2)]
      print rest
    }' "packaging/$1.in" >"$2/$1"
}

mkdir -p "$stage$bin" "$stage$include" "$stage$lib/pkgconfig" "$stage$lib/cmake/tyeq"
install -m 755 "$BUILT/cargo/tyeq" "$stage$bin"
install -m 644 include/tyeq.h include/tyeq.hpp "$stage$include"
install -m 644 "$BUILT/libtyeq.a" "$stage$lib"
install -m 755 "$BUILT/cargo/$LINK_NAME" "$stage$lib/$FILE_NAME"
ln -sf "$FILE_NAME" "$stage$lib/$LOAD_NAME"
ln -sf "$LOAD_NAME" "$stage$lib/$LINK_NAME"
fill tyeq.pc "$stage$lib/pkgconfig"
fill tyeq-config.cmake "$stage$lib/cmake/tyeq"
fill tyeq-config-version.cmake "$stage$lib/cmake/tyeq"

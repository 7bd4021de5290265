#!/usr/bin/env bash
# Installs tyeq under the given folder, and builds against it in each of the ways that hosts do.
# Further arguments choose among the parts in tests/.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
work=$(cd "$1" && pwd)
shift
prefix=$work/prefix
export CARGO_TARGET_DIR=${CARGO_TARGET_DIR:-$root/target} CARGO_TERM_QUIET=true
export PKG_CONFIG_PATH=$prefix/lib/pkgconfig
unset LD_LIBRARY_PATH
set -E
trap 'echo "${BASH_SOURCE[0]}:$LINENO: failed: $BASH_COMMAND" >&2' ERR

run_make() { make --silent --no-print-directory -C "$root" "$@"; }
prints_the_binding() { [ "$("$@")" = '?x := Int' ]; }
fails() { ! "$@" >/dev/null 2>&1; }

# Builds the project in a new folder, whose CMakeLists.txt ends with these lines. The rest are options.
with_cmake() {
  mkdir "$1"
  printf 'cmake_minimum_required(VERSION 3.14)\nproject(host C)\n%s\n' "$2" >"$1/CMakeLists.txt"
  cmake -S "$1" -B "$1/build" -DCMAKE_PREFIX_PATH="$prefix" -DTYEQ_TARGET_DIR="$CARGO_TARGET_DIR/cmake" \
    --no-warn-unused-cli "${@:3}" >/dev/null && cmake --build "$1/build" >/dev/null
}

echo 'make install'
run_make install PREFIX="$prefix" DESTDIR="$work/stage"
rm -rf "$prefix"
mv "$work/stage$prefix" "$prefix"

[ $# -gt 0 ] || set -- make cmake beside macos cabal cargo
for part; do
  echo "$part"
  mkdir "$work/$part"
  (cd "$work/$part"; source "$root/packaging/tests/$part.sh")
done
echo 'packaging: all ways work'

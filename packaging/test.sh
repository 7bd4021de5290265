#!/usr/bin/env bash
# Installs tyeq under the given folder, and builds against it in each of the ways that hosts do.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
work=$(cd "$1" && pwd)
prefix=$work/prefix
export CARGO_TARGET_DIR=${CARGO_TARGET_DIR:-$root/target}

prints_the_binding() { [ "$("$@")" = '?x := Int' ]; }

echo 'make install'
make --silent -C "$root" install PREFIX="$prefix" DESTDIR="$work/stage" CARGO='cargo --quiet'
mv "$work/stage$prefix" "$prefix"
"$prefix/bin/tyeq" --quiet --check "$root/examples/tour.tyeq" >/dev/null
readelf -d "$prefix/lib/libtyeq.so" | grep 'SONAME.*libtyeq\.so\.0' >/dev/null
nm -D --defined-only "$prefix/lib/libtyeq.so" | cut -d' ' -f3 | LC_ALL=C sort | diff - "$root/ffi-tests/symbols.txt"

echo 'pkg-config'
cd "$work"
export PKG_CONFIG_PATH=$prefix/lib/pkgconfig
read -ra shared < <(pkg-config --cflags --libs tyeq)
read -ra static < <(pkg-config --static --cflags --libs tyeq)
cc -Wall -Wextra -Werror "$root/examples/quickstart.c" "${shared[@]}" -o shared
# The linker warns of name lookups in Rust's standard library, which tyeq never makes.
cc -static "$root/examples/quickstart.c" "${static[@]}" -o static 2>static.log || { cat static.log; false; }
prints_the_binding ./shared
prints_the_binding ./static

echo 'CMake'
with_cmake() {
  mkdir "$1"
  cat >"$1/CMakeLists.txt" <<EOF
cmake_minimum_required(VERSION 3.14)
project(host C)
$3
add_executable(host "$root/examples/quickstart.c")
target_link_libraries(host PRIVATE $2)
EOF
  cmake -S "$1" -B "$1/build" -DCMAKE_PREFIX_PATH="$prefix" -DTYEQ_TARGET_DIR="$CARGO_TARGET_DIR/cmake" \
    --no-warn-unused-cli >/dev/null
  CARGO_TERM_QUIET=true cmake --build "$1/build" >/dev/null
  prints_the_binding "$1/build/host"
}
with_cmake found tyeq::tyeq 'find_package(tyeq 0.1 REQUIRED)'
with_cmake found-static tyeq::static 'find_package(tyeq REQUIRED)'
with_cmake added tyeq::tyeq "add_subdirectory(\"$root\" tyeq)"
with_cmake fetched tyeq::tyeq "include(FetchContent)
FetchContent_Declare(tyeq SOURCE_DIR \"$root\")
FetchContent_MakeAvailable(tyeq)"

echo 'cabal'
# A configuration with no repository, so that only the installed packages are used.
echo 'jobs: 2' >cabal.config
export CABAL_CONFIG=$work/cabal.config CABAL_DIR=$work/cabal
mkdir haskell && cd haskell
cp "$root/bindings/haskell/example/Main.hs" .
cat >host.cabal <<EOF
cabal-version: 2.4
name: host
version: 0
executable host
  main-is: Main.hs
  default-language: Haskell2010
  build-depends: base, containers, tyeq
EOF
cat >cabal.project <<EOF
packages: . $root/bindings/haskell
package tyeq
  tests: True
  benchmarks: True
  ghc-options: -Werror
EOF
cabal -v0 build --offline all
[ "$(cabal -v0 run --offline host | sed -n 1p)" = '?x := Int' ]
cabal -v0 run --offline tyeq:test:spec

echo 'cargo'
cd "$root"
if cargo tree --quiet --no-default-features --edges normal | grep -E 'clap|serde|annotate|itoa'; then false; fi
cargo package --quiet --allow-dirty --no-verify
tar -xf "$(ls -t "$CARGO_TARGET_DIR"/package/tyeq-*.crate | sed -n 1p)" -C "$work"
cargo install --quiet --locked --path "$work"/tyeq-* --root "$work/cargo"
"$work/cargo/bin/tyeq" --quiet examples/tour.tyeq >/dev/null
echo 'packaging: all ways work'

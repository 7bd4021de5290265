# Each way to use tyeq from CMake.

# The host has targets with the names of system libraries. None of them can be built.
echo '#error this is not the system library' >own.c
host() {
  with_cmake "$1" "foreach(name rt m dl util)
  add_library(\${name} STATIC EXCLUDE_FROM_ALL \"$PWD/own.c\")
endforeach()
$3
add_executable(host \"$root/examples/quickstart.c\")
target_link_libraries(host PRIVATE $2)" "${@:4}"
  prints_the_binding "$1/build/host"
}
host found tyeq::tyeq 'find_package(tyeq 0.1 REQUIRED)'
host found-static tyeq::static 'find_package(tyeq REQUIRED)'
# One compiler has a space in its path, and the other is a command of two words.
mkdir 'my tools'
ln -s "$(command -v cc)" 'my tools/cc'
host added tyeq::tyeq "add_subdirectory(\"$root\" tyeq)" -DCMAKE_C_COMPILER="$PWD/my tools/cc"
CC='env cc' host fetched tyeq::tyeq "include(FetchContent)
FetchContent_Declare(tyeq SOURCE_DIR \"$root\")
FetchContent_MakeAvailable(tyeq)"

# An install under /usr that is found through the link /lib, and one whose lib is a link.
run_make install PREFIX=/usr DESTDIR="$PWD/merged"
ln -s usr/lib merged/lib
host through-link tyeq::tyeq 'find_package(tyeq REQUIRED)' -DCMAKE_PREFIX_PATH="$PWD/merged" \
  -Dtyeq_DIR="$PWD/merged/lib/cmake/tyeq"
mkdir -p 'R&D 1' elsewhere/lib
ln -s ../elsewhere/lib 'R&D 1/lib'
run_make install PREFIX="$PWD/R&D 1"
host linked-lib tyeq::static 'find_package(tyeq REQUIRED)' -DCMAKE_PREFIX_PATH="$PWD/R&D 1"

# One that was installed through the link /lib, and is found under /usr.
run_make install PREFIX="$PWD/merged/usr" LIBDIR="$PWD/merged/lib"
host real-path tyeq::tyeq 'find_package(tyeq REQUIRED)' -DCMAKE_PREFIX_PATH="$PWD/merged/usr"

version=$(pkg-config --modversion tyeq)
with_cmake versions "function(expect wanted)
  find_package(tyeq \${ARGN} QUIET PATHS \"$prefix\" NO_DEFAULT_PATH)
  if(NOT tyeq_FOUND EQUAL wanted)
    message(FATAL_ERROR \"found is \${tyeq_FOUND} for \${ARGN}\")
  endif()
endfunction()
expect(1 0.0.1)
expect(1 $version EXACT)
expect(1 0.0.1...$version)
expect(1 $version...<99)
expect(0 99)
expect(0 0.0.1 EXACT)
expect(0 0.0.1...0.0.2)
expect(0 0.0.1...<$version)
expect(0 98...99)"

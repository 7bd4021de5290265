# The names and flags for macOS. Stand-ins take the place of cargo and the linker, so this shows what
# they would be asked for, and not that they would agree.

cat >cargo <<'SCRIPT'
#!/bin/sh
here=$(dirname "$0")
echo "$*" >>"$here/calls"
for name in tyeq libtyeq.a libtyeq.dylib; do
  touch "$here/$name"
  echo "{\"reason\":\"compiler-artifact\",\"filenames\":[\"$here/$name\"]}"
done
SCRIPT
cat >cc <<'SCRIPT'
#!/bin/sh
echo "$*" >>"$(dirname "$0")/calls"
for output; do :; done
touch "$output"
SCRIPT
chmod +x cargo cc

as_macos() {
  run_make "$1" TYEQ_SYSTEM=Darwin CARGO="$PWD/cargo" CC="$PWD/cc" OBJCOPY=false \
    CARGO_TARGET_DIR="$PWD/built here" PREFIX=/usr/local DESTDIR="$PWD/stage"
}
as_macos install
# The space in the build folder does not cut its name short.
[ ! -e built ]
lib=stage/usr/local/lib
[ -f $lib/libtyeq.dylib ]
[ "$(readlink $lib/libtyeq.dylib)" = libtyeq.0.dylib ]
grep -F -- '-install_name,@rpath/libtyeq.0.dylib' calls >/dev/null
grep -- '-u,_tyeq_solve .*-exported_symbols_list' calls >/dev/null
grep -F '"@rpath/libtyeq.0.dylib"' $lib/cmake/tyeq/tyeq-config.cmake >/dev/null
grep -F -- '-rpath,${libdir}' $lib/pkgconfig/tyeq.pc >/dev/null
fails grep -rE -- '-soname|-lrt|-ldl|-lutil|\.so\b' calls $lib
as_macos uninstall
[ -z "$(find stage ! -type d)" ]

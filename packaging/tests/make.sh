# What `make install` leaves, and linking through pkg-config.

"$prefix/bin/tyeq" --quiet --check "$root/examples/tour.tyeq" >/dev/null
readelf -d "$prefix/lib/libtyeq.so" | grep 'SONAME.*libtyeq\.so\.0' >/dev/null
nm -D --defined-only "$prefix/lib/libtyeq.so" | cut -d' ' -f3 | LC_ALL=C sort | diff - "$root/ffi-tests/symbols.txt"

# Links with the tyeq.pc under a folder of libraries. pkg-config puts backslashes in what it prints.
links_from() {
  local flags
  read -a flags < <(PKG_CONFIG_PATH=$1/pkgconfig pkg-config "${@:2}" --cflags --libs tyeq)
  cc -Wall -Wextra -Werror "$root/examples/quickstart.c" "${flags[@]}" -o shared
  prints_the_binding ./shared
}
links_from "$prefix/lib"

read -ra static < <(pkg-config --static --cflags --libs tyeq)
# The linker warns of name lookups in Rust's standard library, which tyeq never makes.
cc -static "$root/examples/quickstart.c" "${static[@]}" -o static 2>static.log || { cat static.log; false; }
prints_the_binding ./static

# Everyone can read what is installed, and a folder that was there keeps its mode.
mkdir -p kept/bin && chmod 700 kept/bin
(umask 077; run_make install PREFIX="$PWD/private/tyeq" BINDIR="$PWD/kept/bin")
[ -z "$(find private kept/bin/tyeq ! -perm -044 -o -type d ! -perm -011)" ]
[ "$(stat -c %a kept/bin)" = 700 ]

# A ~ that the shell has left is the home folder.
HOME=$PWD/home run_make install 'PREFIX=~/.local'
links_from "$PWD/home/.local/lib"
HOME=$PWD/home run_make uninstall 'PREFIX=~/.local'
[ -z "$(find home ! -type d)" ]
HOME=$PWD/home run_make install PREFIX=/usr 'DESTDIR=~/stage'
fails grep rpath home/stage/usr/lib/pkgconfig/tyeq.pc
fails run_make install 'PREFIX=~nobody/tyeq'
[ -z "$(find "$root" -maxdepth 1 -name '~*')" ]

# A prefix may hold what the shell, sed or pkg-config would take for syntax.
for odd in 'R&D' 'a b|c' "it's #1" 'a"b`c\d' '@VERSION@%'; do
  run_make install PREFIX="$PWD/$odd"
  links_from "$PWD/$odd/lib"
done
fails run_make install PREFIX="$PWD/a,b"

# The folders follow ${prefix}, unless they lie outside it.
mv 'R&D' moved
links_from "$PWD/moved/lib" --define-variable=prefix="$PWD/moved"
run_make install PREFIX="$PWD/split" LIBDIR="$PWD/split-lib"
links_from "$PWD/split-lib"

# The run path is left out only for the system's folders, and may be chosen.
run_path() {
  run_make install DESTDIR="$PWD/paths" PREFIX=/usr LIBDIR="$1" "${@:2}"
  PKG_CONFIG_PATH=$PWD/paths$1/pkgconfig pkg-config --libs-only-other tyeq | xargs
}
[ "$(run_path /lib64)" = '' ]
[ "$(run_path /opt/lib)" = -Wl,-rpath,/opt/lib ]
[ "$(run_path /opt/lib RPATH=)" = '' ]
[ "$(run_path /opt/lib RPATH=/srv/lib)" = -Wl,-rpath,/srv/lib ]
[ "$(run_path /opt/lib 'RPATH=$$ORIGIN/../lib')" = '-Wl,-rpath,$ORIGIN/../lib' ]

# What is built is out of date once the locked versions or the header change.
run_make --question
for source in Cargo.lock include/tyeq.h; do fails run_make --question --what-if=$source; done

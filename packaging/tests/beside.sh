# libtyeq.a beside another Rust static library, in both orders. Each must catch its own panics.
here=$root/packaging/tests/beside

exports_only_the_header() {
  readelf -sW "$1" | awk '$5 ~ /GLOBAL|WEAK|UNIQUE/ && $7 != "UND" { print $8 }' | LC_ALL=C sort |
    diff - "$root/ffi-tests/symbols.txt"
}

# Links the host with this archive, and runs it with the other arguments.
works_beside() {
  cc -I"$root/include" "$here/host.c" "$1" libother.a -lpthread -lm -ldl -o first
  cc -I"$root/include" "$here/host.c" libother.a "$1" -lpthread -lm -ldl -o second
  for host in first second; do "./$host" "${@:2}" 2>host.log || { cat host.log; false; }; done
}

# With LTO it has a runtime of its own, as a released library does.
rustc --edition 2024 --crate-type staticlib -C lto "$here/other.rs" -o libother.a
exports_only_the_header "$prefix/lib/libtyeq.a"
works_beside "$prefix/lib/libtyeq.a"

# No input is known to make tyeq panic, so a copy gets a fault planted in it. CMake builds that for a
# named target, which also moves cargo's output to another folder.
mkdir faulty
cp -R "$root"/{Cargo.toml,Cargo.lock,CMakeLists.txt,README.md,benches,include,packaging,src} faulty
sed -i 's/pub fn type_count(&self) -> usize {/& assert!(self.arena.len() < 100, "planted");/' faulty/src/context/*.rs
grep -r '"planted"' faulty/src >/dev/null
CARGO_BUILD_TARGET=$(rustc -vV | sed -n 's/^host: //p') \
  with_cmake built "add_subdirectory(\"$PWD/faulty\" tyeq)" -DTYEQ_TARGET_DIR="$PWD/target"
exports_only_the_header built/build/tyeq/libtyeq.a
works_beside built/build/tyeq/libtyeq.a faulty
grep planted host.log >/dev/null

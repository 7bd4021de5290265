# The crate, as it is published.

cd "$root"
if cargo tree --quiet --no-default-features --edges normal | grep -E 'clap|serde|annotate'; then false; fi
cargo package --quiet --allow-dirty --no-verify
tar -xf "$(ls -t "$CARGO_TARGET_DIR"/package/tyeq-*.crate | sed -n 1p)" -C "$work/cargo"
cargo install --quiet --locked --path "$work"/cargo/tyeq-* --root "$work/cargo/installed"
"$work/cargo/installed/bin/tyeq" --quiet examples/tour.tyeq >/dev/null

//! The committed header is the one that cbindgen makes from the source.

use std::path::Path;

#[test]
fn the_header_is_not_stale() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let config = cbindgen::Config::from_file(root.join("cbindgen.toml")).unwrap();
    let builder =
        cbindgen::Builder::new().with_config(config).with_src(root.join("src/ffi/mod.rs"));
    let mut generated = Vec::new();
    builder.generate().unwrap().write(&mut generated);
    let path = root.join("include/tyeq.h");
    if std::env::var_os("TYEQ_BLESS").is_some() {
        std::fs::write(&path, &generated).unwrap();
    }
    let stale = std::fs::read(&path).unwrap() != generated;
    assert!(!stale, "include/tyeq.h is stale: run `TYEQ_BLESS=1 cargo test --test header`");
}

//! Imports point one way: between the rooms of the solver, and between the files of the larger folders.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

/// For each module directly inside `folder`, the others there that it names. `prefix` is the
/// folder's own path, as `crate::solve::`.
fn imports(folder: &Path, prefix: &str) -> BTreeMap<String, BTreeSet<String>> {
    let entries = std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let name = |path: &Path| path.file_stem().unwrap().to_str().unwrap().to_owned();
    let modules: BTreeMap<String, _> = entries.map(|path| (name(&path), path)).collect();
    let named = |path: &Path| {
        let starts = [prefix, if path.is_dir() { prefix } else { "super::" }];
        let code = code(path);
        let rests = starts.into_iter().flat_map(|start| code.split(start).skip(1));
        let word = |rest: &str| {
            rest.trim_start()
                .split(|c: char| !c.is_alphanumeric() && c != '_')
                .next()
                .unwrap()
                .to_owned()
        };
        let words = rests.flat_map(|rest| match rest.strip_prefix('{') {
            Some(list) => list.split('}').next().unwrap().split(',').map(word).collect(),
            None => vec![word(rest)],
        });
        // Whatever is no module here has come through the folder's own `mod.rs`.
        let module = |word: String| if modules.contains_key(&word) { word } else { "mod".into() };
        words.map(module).filter(|module| *module != name(path)).collect()
    };
    modules.iter().map(|(module, path)| (module.clone(), named(path))).collect()
}

/// The text of a file or of all in a folder, without comments and unit tests.
fn code(path: &Path) -> String {
    if path.is_dir() {
        return std::fs::read_dir(path)
            .unwrap()
            .map(|entry| code(&entry.unwrap().path()))
            .collect();
    }
    let text = std::fs::read_to_string(path).unwrap();
    let lines = text.split("#[cfg(test)]\nmod tests").next().unwrap().lines();
    lines.filter(|line| !line.trim_start().starts_with("//")).collect::<Vec<_>>().join("\n")
}

#[test]
fn no_imports_go_in_a_circle_or_through_a_driver() {
    let rooms = ["arith", "closure", "explain", "finalise", "nesting", "normalise"]
        .map(|room| format!("solve/{room}"));
    for folder in
        ["solve", "term", "text", "theory"].into_iter().chain(rooms.iter().map(String::as_str))
    {
        let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("src").join(folder);
        let mut left = imports(&path, &format!("crate::{}::", folder.replace('/', "::")));
        left.remove("mod");
        while let Some(lowest) =
            left.iter().find(|(_, used)| used.is_empty()).map(|(m, _)| m.clone())
        {
            left.remove(&lowest);
            left.values_mut().for_each(|used| _ = used.remove(&lowest));
        }
        assert!(left.is_empty(), "in {folder}: {left:?}");
    }
}

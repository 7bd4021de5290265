//! Compiles the C and C++ programs against the headers, and runs them. With `TYEQ_VALGRIND` set,
//! they run under valgrind.
#![cfg(target_os = "linux")]

mod examples;

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::process::Command;

#[derive(Clone, Copy, Debug)]
enum Linkage {
    Static,
    Dynamic,
}

fn source(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

fn read(path: &str) -> String {
    std::fs::read_to_string(source(path)).unwrap()
}

/// Cargo leaves the static and shared libraries beside the test's own executable.
fn libraries() -> PathBuf {
    std::env::current_exe().unwrap().parent().unwrap().into()
}

fn succeed(command: &mut Command) -> String {
    let output = command.output().unwrap_or_else(|error| panic!("{command:?}: {error}"));
    assert!(output.status.success(), "{command:?}\n{}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}

struct Program(tempfile::TempDir);

impl Program {
    fn build(file: &Path, linkage: Linkage) -> Program {
        let (variable, compiler, flags) = match file.extension().unwrap() == "c" {
            true => ("CC", "cc", &["-std=c99"][..]),
            false if file.ends_with("throwing.cpp") => ("CXX", "c++", &["-std=c++17"][..]),
            false => ("CXX", "c++", &["-std=c++17", "-fno-exceptions", "-fno-rtti"][..]),
        };
        let folder = tempfile::tempdir().unwrap();
        let mut command = Command::new(std::env::var(variable).unwrap_or(compiler.into()));
        command.args(flags).args([
            "-Wall",
            "-Wextra",
            "-Werror",
            "-Wshadow",
            "-pedantic",
            "-g",
            "-I",
        ]);
        command.arg(source("include")).arg(file).arg("-o").arg(folder.path().join("program"));
        match linkage {
            Linkage::Static => command.arg(libraries().join("libtyeq.a")).arg("-Wl,--gc-sections"),
            Linkage::Dynamic => command.arg("-L").arg(libraries()).arg("-ltyeq"),
        };
        succeed(command.args(["-lpthread", "-ldl", "-lm"]));
        Program(folder)
    }

    fn command(&self) -> Command {
        let program = self.0.path().join("program");
        let mut command = Command::new(&program);
        if std::env::var_os("TYEQ_VALGRIND").is_some() {
            command = Command::new("valgrind");
            command
                .args(["-q", "--error-exitcode=99", "--leak-check=full", "--fair-sched=yes"])
                .arg(program);
        }
        command.env("LD_LIBRARY_PATH", libraries());
        command
    }
}

/// Runs a program linked both ways, and gives what it prints.
fn run_both_ways(path: &str) -> String {
    let [first, second] = [Linkage::Static, Linkage::Dynamic]
        .map(|linkage| succeed(&mut Program::build(&source(path), linkage).command()));
    assert_eq!(first, second);
    first
}

#[test]
fn the_quickstart_prints_its_binding() {
    assert_eq!(run_both_ways("examples/quickstart.c"), "?x := Int\n");
    assert!(read("examples/quickstart.c").lines().count() < 60);
}

#[test]
fn c_can_do_what_rust_can() {
    assert_eq!(run_both_ways("ffi-tests/solve.c"), "");
}

#[test]
fn c_has_built_in_and_computed_families() {
    assert_eq!(run_both_ways("ffi-tests/numbers.c"), "");
}

#[test]
fn c_has_the_calls_of_a_type_checker() {
    assert_eq!(run_both_ways("ffi-tests/checker.c"), "");
}

#[test]
fn a_cpp_exception_comes_out_of_the_query_as_itself() {
    assert_eq!(run_both_ways("ffi-tests/throwing.cpp"), "");
}

#[test]
fn threads_fork_and_cancel() {
    assert_eq!(run_both_ways("ffi-tests/threads.c"), "");
}

#[test]
fn misuse_gives_errors() {
    assert_eq!(run_both_ways("ffi-tests/misuse.c"), "");
}

#[test]
fn the_cpp_header_works_without_exceptions_or_rtti() {
    assert_eq!(run_both_ways("ffi-tests/wrapper.cpp"), "");
}

/// The words in a text that name an exported function, or might.
fn words(text: &str) -> BTreeSet<&str> {
    text.split(|c: char| !c.is_alphanumeric() && c != '_').collect()
}

#[test]
fn the_shared_library_exports_the_committed_symbols_and_no_others() {
    let listing = succeed(
        Command::new("nm").args(["-D", "--defined-only"]).arg(libraries().join("libtyeq.so")),
    );
    let exported: BTreeSet<&str> =
        listing.lines().filter_map(|line| line.split(' ').next_back()).collect();
    let committed = read("ffi-tests/symbols.txt");
    assert_eq!(
        exported,
        committed.lines().collect(),
        "a symbol may be added to the list, and never removed"
    );
    assert!(exported.iter().all(|symbol| symbol.starts_with("tyeq_")));
    for path in ["include/tyeq.h", "ffi-tests/misuse.c", "bindings/haskell/src/Tyeq/Raw.hs"] {
        let text = read(path);
        assert_eq!(
            exported.difference(&words(&text)).collect::<Vec<_>>(),
            [&""; 0],
            "missing from {path}"
        );
    }
}

#[test]
fn the_code_in_the_embedding_guide_runs() {
    let guide = read("docs/embedding.md");
    let block = |language: &str| {
        let (_, rest) = guide.split_once(&format!("```{language}\n")).unwrap();
        rest.split_once("```").unwrap().0
    };
    for language in ["c", "cpp"] {
        let folder = tempfile::tempdir().unwrap();
        let file = folder.path().join(format!("guide.{language}"));
        std::fs::write(&file, block(language)).unwrap();
        let printed = succeed(&mut Program::build(&file, Linkage::Dynamic).command());
        assert_eq!(printed, block("text"));
    }
    // The Haskell package builds and runs this one.
    assert_eq!(block("haskell"), read("bindings/haskell/example/Main.hs"));
}

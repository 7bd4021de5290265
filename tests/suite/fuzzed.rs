//! Replays `tests/fuzzed`: for each fuzz target, a sample of its corpus and whatever it has found.

use crate::cases::files;
use crate::support::{calls, judge};

fn replay(target: &str, run: impl Fn(&[u8])) {
    for path in files(&format!("tests/fuzzed/{target}")) {
        println!("{}", path.display());
        run(&std::fs::read(path).unwrap());
    }
}

#[test]
fn files_are_read_or_refused() {
    replay("read", judge::bytes);
}

#[test]
fn calls_do_no_harm() {
    replay("calls", calls::run);
}

#[test]
fn answers_check() {
    replay("solve", judge::generated);
}

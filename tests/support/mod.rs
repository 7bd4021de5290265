//! What the tests and the fuzz targets share: random problems, and the ways to judge an answer.
#![allow(dead_code)]

pub mod calls;
pub mod generate;
pub mod judge;
pub mod nested;
pub mod reference;

use tyeq::text::{Script, Task};
use tyeq::{Answer, Context};

/// Reads a file, and gives its last query with all the instances declared.
pub fn load(text: &str) -> (Context, Task) {
    let mut cx = Context::new();
    let task = load_into(&mut cx, text);
    (cx, task)
}

pub fn load_into(cx: &mut Context, text: &str) -> Task {
    let mut script = Script::read(cx, text).unwrap_or_else(|error| panic!("{error} in:\n{text}"));
    std::iter::from_fn(|| script.next(cx).unwrap()).last().expect("a query")
}

/// Answers a query with evidence, and has the checker judge it.
pub fn prove(cx: &mut Context, task: &Task) -> Answer {
    cx.set_evidence(true);
    let answer = task.run(cx).unwrap();
    cx.set_evidence(false);
    cx.checker(&task.query, &answer).check().unwrap();
    answer
}

/// `count` items, joined by commas.
pub fn list(count: usize, item: impl Fn(usize) -> String) -> String {
    (0..count).map(item).collect::<Vec<_>>().join(",\n  ")
}

/// `inner` inside `depth` pairs of `open` and `close`.
pub fn nest(depth: usize, open: &str, inner: &str, close: &str) -> String {
    format!("{}{inner}{}", open.repeat(depth), close.repeat(depth))
}

pub fn numeral(n: usize) -> String {
    nest(n, "(S ", "Z", ")")
}

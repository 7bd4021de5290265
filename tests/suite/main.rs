//! The library's tests, through its public API.

#[path = "../support/seeded.rs"]
mod seeded;
#[path = "../support/mod.rs"]
mod support;

mod arithmetic;
mod budgets;
mod cases;
mod certificates;
mod checker;
mod cliffs;
mod compute;
mod computed;
mod contexts;
mod depth;
mod dumps;
mod evidence;
mod fuzzed;
mod keeping;
mod laziness;
mod literals;
mod nesting;
mod polytypes;
mod properties;
mod reading;
mod reasons;
mod recovering;
mod retracting;
mod theory;
mod trust;

use support::load;
use tyeq::{Answer, Verdict};

/// Unary arithmetic, and the guards that recursion on it needs.
const NUMBERS: &str = "data Z, S n, Yes, No, Int, Bool, Nil, Cons x xs
type family G a
type family Plus a b where
  Plus Z b = b
  Plus (S a) b = S (Plus a b)
type family Mul a b where
  Mul Z b = Z
  Mul (S a) b = Plus b (Mul a b)
type family Pred n where
  Pred (S n) = n
type family Same a b where
  Same a a = Yes
  Same a b = No
type family If c t e where
  If Yes t e = t
  If No t e = e
";

/// The answer to a file's last query, which must have the same verdict with a checked proof.
fn ask(text: &str) -> Answer {
    let (mut cx, task) = load(text);
    let answer = task.run(&mut cx).unwrap();
    assert_eq!(support::prove(&mut cx, &task).verdict(), answer.verdict());
    answer
}

#[track_caller]
fn solved(text: &str) -> Answer {
    let answer = ask(text);
    assert_eq!(answer.verdict(), Verdict::Solved);
    answer
}

/// `$name0` is `leaf`, and each one after it, up to `$name{levels}`, is a pair of the one before.
fn doubling(name: &str, leaf: &str, levels: usize) -> String {
    let pairs = (0..levels).map(|i| format!("let ${name}{} = (${name}{i}, ${name}{i})\n", i + 1));
    format!("let ${name}0 = {leaf}\n{}", pairs.collect::<String>())
}

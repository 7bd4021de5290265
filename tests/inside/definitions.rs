//! Givens that only define things are solved as the closure solves them.

use proptest::collection::vec;
use proptest::prelude::*;

use super::generate::{Dice, SYMBOLS, THEORY, join};
use super::seeded;
use crate::solve::Shortcut;
use crate::text::Script;
use crate::{Context, Query, Verdict};

fn outcome(text: &str, long_ways: u8) -> Option<(Verdict, usize)> {
    let mut cx = Context::new();
    let task = Script::read(&mut cx, text).ok()?.next(&mut cx).ok()??;
    cx.solver.options.long_ways = long_ways;
    cx.set_max_steps(400);
    let answer = task.run(&mut cx).unwrap();
    Some((answer.verdict(), answer.bindings().len()))
}

/// Most of the wanteds follow from one given, so the verdict turns on whether the givens agree.
fn problem(bytes: &[u8]) -> String {
    let mut dice = Dice::new(bytes, &["a", "b", "c", "d", "e"]);
    let theory = if dice.roll(3) == 0 { dice.theory() } else { THEORY.into() };
    let (scoped, mut givens) = (dice.equalities(1), dice.equalities(2));
    for _ in 0..=dice.roll(3) {
        let ((family, arity), variable) = (dice.family(), dice.term(0, false));
        let call = format!("({family}{})", format!(" {variable}").repeat(arity));
        givens.push(([call, variable][dice.roll(2)].clone(), dice.term(1, true)));
    }
    let givens = dice.shuffle_and_flip(&givens);
    let (left, right) = &givens[dice.roll(givens.len())];
    let wanted = match dice.roll(4) {
        0 => format!("{left} ~ {}", dice.term(1, true)),
        1 => format!("G [{left}] ~ G [{right}]"),
        2 => format!("Pick {left} a ~ Pick {right} a"),
        _ => format!("{right} ~ {left}"),
    };
    format!("{SYMBOLS}{theory}push: {}\nsolve: {} |- {wanted}\n", join(&scoped), join(&givens))
}

proptest! {
    #![proptest_config(seeded::config(4000))]

    #[test]
    fn the_closure_gives_the_same_verdict(bytes in vec(any::<u8>(), 256)) {
        let text = problem(&bytes);
        prop_assert_eq!(outcome(&text, 0), outcome(&text, 1 << Shortcut::Definitions as u8), "{}", text);
    }
}

#[test]
fn givens_that_clash_further_in_are_noticed() {
    for givens in [
        "G a ~ Int, G b ~ Bool, a ~ b",
        "F a ~ Int, a ~ Int",
        "a ~ [b], b ~ [a]",
        "G a ~ [G b], b ~ a",
        "Same a b ~ Bool, b ~ a",
        "a + 1 ~ 0",
    ] {
        let text = format!("{SYMBOLS}{THEORY}solve: {givens} |- a ~ a\n");
        assert_eq!(outcome(&text, 0), Some((Verdict::Inaccessible, 0)), "{givens}");
    }
}

#[test]
fn such_a_query_frees_a_popped_scope_and_hears_a_cancel() {
    let (mut cx, mut query) = (Context::new(), Query::new());
    let (f, a, int) =
        (cx.family("F", 1).unwrap(), cx.rigid("a").unwrap(), cx.constructor("Int").unwrap());
    query.given(a, int, 0);
    query.wanted(int, a, 0);
    cx.set_max_memory(64 << 20);
    cx.push();
    for _ in 0..30_000 {
        let call = cx.rigid("x").and_then(|x| cx.call(f, &[x])).unwrap();
        cx.assume(call, int, 0).unwrap();
    }
    cx.solve(&query).unwrap();
    let within = cx.memory_used();
    cx.pop().unwrap();
    assert_eq!(cx.solve(&query).unwrap().verdict(), Verdict::Solved);
    assert!(cx.memory_used() < within / 2);
    cx.canceller().cancel();
    assert_eq!(cx.solve(&query).unwrap().verdict(), Verdict::Limit);
}

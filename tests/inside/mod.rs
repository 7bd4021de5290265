//! The tests that need to reach inside the library. Here each fast path is switched off in turn.

mod definitions;
#[allow(dead_code)]
#[path = "../support/generate.rs"]
mod generate;
mod native;
#[allow(dead_code)]
#[path = "../support/nested.rs"]
mod nested;
mod overlap;
#[path = "../support/seeded.rs"]
mod seeded;

use generate::Dice;
use nested::Problem;
use proptest::collection::vec;
use proptest::prelude::*;

use crate::solve::Shortcut;
use crate::text::Script;
use crate::{Answer, Context, Verdict};

/// The answer to a file's one query, with its proof checked.
fn answer(text: &str, long_ways: u8) -> Answer {
    let mut cx = Context::new();
    let task = Script::read(&mut cx, text).unwrap().next(&mut cx).unwrap().unwrap();
    cx.solver.options.long_ways = long_ways;
    cx.set_evidence(true);
    let answer = task.run(&mut cx).unwrap();
    assert_eq!(cx.checker(&task.query, &answer).check(), Ok(()), "{text}");
    answer
}

proptest! {
    #![proptest_config(seeded::config(1000))]

    #[test]
    fn no_shortcut_changes_a_verdict(bytes in vec(any::<u8>(), 512), ground: bool, infer: bool) {
        let variables: &[&str] = if ground { &[] } else { &["a", "?x", "b", "?y"] };
        let text = Problem::new(&mut Dice::new(&bytes, variables)).file(infer);
        let fast = answer(&text, 0);
        let each = [Shortcut::Machine, Shortcut::Sight, Shortcut::Converge, Shortcut::Direct, Shortcut::QuickNames];
        for long_ways in each.map(|shortcut| 1 << shortcut as u8).into_iter().chain([u8::MAX]) {
            let slow = answer(&text, long_ways);
            prop_assert_ne!(slow.verdict(), Verdict::Limit, "{:b}: {}", long_ways, text);
            if !fast.cut() && !slow.cut() {
                prop_assert_eq!(slow.verdict(), fast.verdict(), "{:b}: {}", long_ways, text);
            }
        }
    }
}

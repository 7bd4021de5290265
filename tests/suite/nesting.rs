//! Seeded random queries with implications, injectivity and loops, held to the manual's guarantees.

use proptest::collection::vec;
use proptest::prelude::*;
use tyeq::text::Task;
use tyeq::{Answer, Context, Implication, Input, Query, Stuck, Type, Verdict};

use crate::support::generate::Dice;
use crate::support::nested::Problem;
use crate::support::reference::{Closure, sides};
use crate::support::{load, prove};

const VARIABLES: [&str; 4] = ["a", "?x", "b", "?y"];

fn solve(text: &str) -> (Context, Task, Answer) {
    let (mut cx, task) = load(text);
    let answer = task.run(&mut cx).unwrap();
    (cx, task, answer)
}

/// Adds an implication's part of a query to `out`, with the bindings applied and the promoted
/// variables bound where they now belong.
fn copy(cx: &mut Context, query: &Query, answer: &Answer, within: Implication, out: &mut Query) {
    let mut applied = |t| cx.substitute(answer, t).unwrap();
    for given in query.givens().iter().filter(|given| given.within == within) {
        out.given(applied(given.left), applied(given.right), 0);
    }
    for wanted in query.wanteds().iter().filter(|wanted| wanted.within == within) {
        out.wanted(applied(wanted.left), applied(wanted.right), 0);
    }
    for inner in query.implications().filter(|&inner| query.parent(inner) == Some(within)) {
        let moved = |variable: &Type| answer.promoted().iter().any(|entry| entry.0 == *variable);
        let stayed = query.exists(inner).iter().filter(|variable| !moved(variable));
        let arrived =
            answer.promoted().iter().filter(|entry| entry.1 == inner).map(|entry| &entry.0);
        out.begin(query.forall(inner), &stayed.chain(arrived).copied().collect::<Vec<_>>(), 0);
        copy(cx, query, answer, inner, out);
        out.end().unwrap();
    }
}

proptest! {
    #![proptest_config(crate::seeded::config(1500))]

    #[test]
    fn evidence_changes_nothing_but_itself(bytes in vec(any::<u8>(), 512), infer: bool) {
        let text = Problem::new(&mut Dice::new(&bytes, &VARIABLES)).file(infer);
        let ((_, _, plain), (mut cx, task)) = (solve(&text), load(&text));
        let proved = prove(&mut cx, &task);
        let summary = |a: &Answer| (a.verdict(), a.cut(), a.steps(), a.bindings().len(), a.residuals().len());
        prop_assert_eq!(summary(&plain), summary(&proved), "{}", text);
        prop_assert_ne!(plain.verdict(), Verdict::Limit, "{}", text);
    }

    #[test]
    fn order_and_direction_change_no_verdict(bytes in vec(any::<u8>(), 512), infer: bool) {
        let mut dice = Dice::new(&bytes, &VARIABLES);
        let problem = Problem::new(&mut dice);
        let texts = [problem.file(infer), problem.shuffled(&mut dice).file(infer)];
        let [first, second] = texts.each_ref().map(|text| solve(text).2);
        if !first.cut() && !second.cut() {
            prop_assert_eq!(first.verdict(), second.verdict(), "{}{}", texts[0], texts[1]);
        }
    }

    #[test]
    fn an_answer_is_a_fixed_point(bytes in vec(any::<u8>(), 512), infer: bool) {
        let text = Problem::new(&mut Dice::new(&bytes, &VARIABLES)).file(infer);
        let ((mut cx, task, first), mut again) = (solve(&text), Query::new());
        copy(&mut cx, &task.query, &first, Implication::ROOT, &mut again);
        let second = cx.solve(&again).unwrap();
        if !first.cut() && !second.cut() {
            prop_assert_eq!((second.verdict(), second.bindings()), (first.verdict(), &[][..]), "{}", text);
        }
    }

    #[test]
    fn a_conflict_holds_without_bindings_or_injectivity(bytes in vec(any::<u8>(), 512)) {
        let text = Problem::new(&mut Dice::new(&bytes, &VARIABLES)).file(false);
        let (cx, task, answer) = solve(&text);
        for conflict in answer.conflict().into_iter().chain(answer.inaccessible()) {
            let causes = conflict.causes.iter().filter_map(|&(input, _)| match input {
                Input::Given(given) => cx.given(&task.query, given).ok(),
                Input::Wanted(wanted) => Some(task.query.wanteds()[wanted.index()]),
                _ => None,
            });
            let closure = Closure::of(&cx, &sides(&causes.collect::<Vec<_>>()), &[]);
            prop_assert!(closure.contradiction || closure.gave_up, "{}", text);
        }
    }

    #[test]
    fn residuals_are_distinct_and_say_when_they_are_cut(bytes in vec(any::<u8>(), 512), infer: bool) {
        let text = Problem::new(&mut Dice::new(&bytes, &VARIABLES)).file(infer);
        let (answer, mut seen) = (solve(&text).2, std::collections::HashSet::new());
        for r in answer.residuals() {
            prop_assert!(r.left != r.right && seen.insert((r.within, r.left.min(r.right), r.left.max(r.right))), "{}", text);
            prop_assert!(r.reason != Stuck::Cut || answer.cut(), "{}", text);
        }
    }
}

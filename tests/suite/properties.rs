//! Seeded random queries, against the reference solver and against each other.

use proptest::collection::vec;
use proptest::prelude::*;
use tyeq::{Answer, Context, Input, Query, Type, Verdict};

use crate::support::generate::{self, Dice, Pair};
use crate::support::reference::{self, Closure, entails, sides};
use crate::support::{calls, judge, load, prove};

const RIGID: [&str; 4] = ["a", "b", "c", "d"];
const MIXED: [&str; 6] = ["a", "b", "?x", "?y", "c", "?z"];

fn bytes() -> impl Strategy<Value = Vec<u8>> {
    vec(any::<u8>(), 256)
}

/// Rigid givens, and wanteds over `variables`.
fn problem(dice: &mut Dice, variables: &[&str]) -> (Vec<Pair>, Vec<Pair>) {
    let givens = dice.equalities(3);
    dice.variables = variables.iter().map(|name| name.to_string()).collect();
    (givens, dice.equalities(3))
}

fn applied(cx: &mut Context, answer: &Answer, pairs: &[(Type, Type)]) -> Vec<(Type, Type)> {
    pairs
        .iter()
        .map(|&(s, t)| (cx.substitute(answer, s).unwrap(), cx.substitute(answer, t).unwrap()))
        .collect()
}

pub fn query_of(givens: &[(Type, Type)], wanteds: &[(Type, Type)]) -> Query {
    let mut query = Query::new();
    for &(left, right) in givens {
        query.given(left, right, 0);
    }
    for &(left, right) in wanteds {
        query.wanted(left, right, 0);
    }
    query
}

proptest! {
    #![proptest_config(crate::seeded::config(1500))]

    #[test]
    fn verdicts_agree_with_the_reference(bytes in bytes()) {
        let (givens, wanteds) = problem(&mut Dice::new(&bytes, &RIGID), &RIGID);
        let text = generate::flat(&givens, &wanteds);
        let (mut cx, task) = load(&text);
        if let Some(expected) = reference::verdict(&cx, &sides(task.query.givens()), &sides(task.query.wanteds())) {
            prop_assert_eq!(task.run(&mut cx).unwrap().verdict(), expected, "{}", text);
            prop_assert_eq!(prove(&mut cx, &task).verdict(), expected, "{}", text);
        }
    }

    #[test]
    fn bindings_and_residuals_are_sound_and_never_guessed(bytes in bytes()) {
        let (givens, wanteds) = problem(&mut Dice::new(&bytes, &RIGID), &MIXED);
        let text = generate::flat(&givens, &wanteds);
        let (mut cx, task) = load(&text);
        let (givens, wanteds) = (sides(task.query.givens()), sides(task.query.wanteds()));
        let (answer, expected) = (prove(&mut cx, &task), reference::verdict(&cx, &givens, &wanteds));
        if matches!(expected, Some(Verdict::Refuted | Verdict::Inaccessible | Verdict::Solved)) {
            prop_assert_eq!(Some(answer.verdict()), expected, "{}", text);
            prop_assert!(answer.bindings().is_empty(), "{}", text);
        } else if expected.is_some() {
            let residuals: Vec<_> = answer.residuals().iter().map(|r| (r.left, r.right)).collect();
            let goals = applied(&mut cx, &answer, &wanteds);
            prop_assert_ne!(entails(&cx, &[&givens[..], &residuals].concat(), &goals), Some(false), "{}", text);
            let claims = [answer.bindings(), &residuals].concat();
            prop_assert_ne!(entails(&cx, &[givens.clone(), wanteds].concat(), &claims), Some(false), "{}", text);
            for residual in residuals {
                prop_assert_ne!(entails(&cx, &givens, &[residual]), Some(true), "{}", text);
            }
        }
    }

    #[test]
    fn the_causes_of_a_refusal_are_enough(bytes in bytes()) {
        let (givens, wanteds) = problem(&mut Dice::new(&bytes, &RIGID), &MIXED);
        let (mut cx, task) = load(&generate::flat(&givens, &wanteds));
        if let Some(conflict) = task.run(&mut cx).unwrap().conflict() {
            let causes = conflict.causes.iter().filter_map(|&(input, _)| match input {
                Input::Given(given) => cx.given(&task.query, given).ok(),
                Input::Wanted(wanted) => Some(task.query.wanteds()[wanted.index()]),
                _ => None,
            });
            let closure = Closure::of(&cx, &sides(&causes.collect::<Vec<_>>()), &[]);
            prop_assert!(closure.contradiction || closure.gave_up, "{}", generate::flat(&givens, &wanteds));
        }
    }

    #[test]
    fn shuffling_and_flipping_change_no_verdict(bytes in bytes(), flexible_givens: bool) {
        let mut dice = Dice::new(&bytes, if flexible_givens { &MIXED } else { &RIGID });
        let (givens, wanteds) = problem(&mut dice, &MIXED);
        let shuffled = generate::flat(&dice.shuffle_and_flip(&givens), &dice.shuffle_and_flip(&wanteds));
        let texts = [generate::flat(&givens, &wanteds), shuffled];
        let [first, second] = texts.each_ref().map(|text| load(text)).map(|(mut cx, task)| task.run(&mut cx).unwrap());
        prop_assert_eq!(first.verdict(), second.verdict(), "{}{}", texts[0], texts[1]);
    }

    #[test]
    fn solving_again_binds_nothing_new(bytes in bytes(), flexible_givens: bool, infer: bool) {
        let (givens, wanteds) = problem(&mut Dice::new(&bytes, if flexible_givens { &MIXED } else { &RIGID }), &MIXED);
        let text = generate::flat(&givens, &wanteds);
        let (mut cx, task) = load(&text);
        cx.set_infer(infer);
        let first = task.run(&mut cx).unwrap();
        let givens = applied(&mut cx, &first, &sides(task.query.givens()));
        let wanteds = applied(&mut cx, &first, &sides(task.query.wanteds()));
        let second = cx.solve(&query_of(&givens, &wanteds)).unwrap();
        prop_assert_eq!(second.bindings(), &[], "{}", text);
        prop_assert_eq!(second.verdict(), first.verdict(), "{}", text);
    }

    #[test]
    fn scopes_answer_as_a_fresh_context_would(bytes in vec(any::<u8>(), 512)) {
        let mut dice = Dice::new(&bytes, &MIXED);
        let pool: Vec<Pair> = (0..5).flat_map(|_| dice.equalities(3)).collect();
        let (mut cx, task) = load(&generate::flat(&[], &pool));
        let (pool, fresh) = (sides(task.query.wanteds()), cx.fork());
        let (mut scopes, mark) = (vec![Vec::new()], cx.mark());
        for _ in 0..if pool.is_empty() { 0 } else { 24 } {
            let pair = pool[dice.roll(pool.len())];
            match dice.roll(12) {
                0 | 1 => { cx.push(); scopes.push(Vec::new()); }
                2..=4 if scopes.len() > 1 => { cx.pop().unwrap(); scopes.pop(); }
                5 | 6 if scopes.len() > 1 => { cx.assume(pair.0, pair.1, 0).unwrap(); scopes.last_mut().unwrap().push(pair); }
                7 => cx.set_evidence(dice.roll(2) == 1),
                8 if dice.roll(4) == 0 => { cx.release(mark).unwrap(); scopes.truncate(1); }
                _ => {
                    let ours = cx.solve(&query_of(&[], &[pair])).unwrap();
                    let theirs = fresh.fork().solve(&query_of(&scopes.concat(), &[pair])).unwrap();
                    prop_assert_eq!(ours.verdict(), theirs.verdict());
                    prop_assert_eq!(ours.residuals().len(), theirs.residuals().len());
                    let bound = |answer: &Answer| answer.bindings().iter().map(|b| b.0).collect::<Vec<_>>();
                    prop_assert_eq!(bound(&ours), bound(&theirs));
                    if !ours.evidence().is_empty() {
                        cx.checker(&query_of(&[], &[pair]), &ours).check().unwrap();
                    }
                }
            }
        }
    }

    #[test]
    fn any_answer_checks_and_any_dump_reads_back(bytes in vec(any::<u8>(), 512)) {
        for text in [generate::anything(&bytes), generate::anything_polymorphic(&bytes)] {
            prop_assert!(std::panic::catch_unwind(|| judge::file(&text)).is_ok(), "{}", text);
        }
    }

    #[test]
    fn the_machine_reduces_as_the_proofs_say(bytes in vec(any::<u8>(), 512)) {
        let mut dice = Dice::new(&bytes, &[]);
        let theory = dice.theory();
        let subjects: String = (0..6).map(|_| format!("reduce: {}\n", dice.term(5, true))).collect();
        let text = format!("{}{theory}{subjects}", generate::SYMBOLS);
        prop_assert!(std::panic::catch_unwind(|| judge::file(&text)).is_ok(), "{}", text);
    }

    #[test]
    fn no_sequence_of_c_calls_does_harm(bytes in vec(any::<u8>(), 1024)) {
        calls::run(&bytes);
    }
}

//! The decision procedure: its verdicts against small numbers, its reasons, and its limits.

use proptest::collection::vec;
use proptest::prelude::*;
use tyeq::text::{self, Task};
use tyeq::{Answer, Context, Equality, Input, Query, Stuck, Type, Verdict};

use crate::support::generate::Dice;
use crate::support::numbers::{self, LARGEST, Logic, Model, THEORY};
use crate::support::{self, judge, list, load};
use crate::{ask, seeded};

fn sides(equalities: &[Equality]) -> impl Iterator<Item = (Type, Type)> {
    equalities.iter().map(|equality| (equality.left, equality.right))
}

/// The verdict that the small numbers give, where a wanted has no flexible variable.
fn by_evaluation(cx: &Context, query: &Query) -> Verdict {
    let models = Model::all().filter(|model| model.holds(cx, sides(query.givens())));
    let holds: Vec<bool> = models.map(|model| model.holds(cx, sides(query.wanteds()))).collect();
    match (holds.contains(&true), holds.contains(&false)) {
        (false, false) => Verdict::Inaccessible,
        (false, true) => Verdict::Refuted,
        (true, false) => Verdict::Solved,
        (true, true) => Verdict::Stuck,
    }
}

/// Whether no small numbers contradict the answer.
fn is_sound(cx: &mut Context, task: &Task, answer: &Answer) -> bool {
    let query = &task.query;
    let causes = answer.conflict().into_iter().flat_map(|conflict| &conflict.causes);
    let causes: Vec<Equality> = causes
        .map(|cause| match cause.0 {
            Input::Given(given) => cx.given(query, given).unwrap(),
            Input::Wanted(wanted) => query.wanteds()[wanted.index()],
            other => panic!("{other:?}"),
        })
        .collect();
    let mut applied = |list: &[Equality]| -> Vec<(Type, Type)> {
        sides(list)
            .map(|pair| <[Type; 2]>::from(pair).map(|t| cx.substitute(answer, t).unwrap()).into())
            .collect()
    };
    let (givens, wanteds) = (applied(query.givens()), applied(query.wanteds()));
    let residuals = || answer.residuals().iter().map(|residual| (residual.left, residual.right));
    Model::all().all(|model| {
        if answer.conflict().is_some() {
            return !model.holds(cx, sides(&causes));
        }
        let is_solution = model.holds(cx, sides(query.givens()).chain(sides(query.wanteds())));
        let is_enough = model.holds(cx, givens.iter().copied().chain(residuals()));
        (!is_solution || model.holds(cx, answer.bindings().iter().copied()))
            && (!is_enough || model.holds(cx, wanteds.iter().copied()))
    })
}

fn problem(givens: &[String], wanteds: &[String]) -> String {
    format!("{THEORY}solve: {} |- {}", givens.join(", "), wanteds.join(", "))
}

proptest! {
    #![proptest_config(seeded::config(400))]

    #[test]
    fn bounded_linear_queries_are_decided(bytes in vec(any::<u8>(), 256)) {
        let dice = &mut Dice::new(&bytes, &["a", "b", "x"]);
        let mut givens = numbers::facts(dice, 0, Logic::Total);
        givens.extend(["a", "b", "x"].map(|variable| format!("{variable} <= {LARGEST}")));
        let text = problem(&givens, &numbers::facts(dice, 1, Logic::Total));
        let (mut cx, task) = load(&text);
        let verdict = support::prove(&mut cx, &task).verdict();
        prop_assert_eq!(verdict, by_evaluation(&cx, &task.query), "{}", text);
    }

    #[test]
    fn no_small_numbers_contradict_an_answer(bytes in vec(any::<u8>(), 256), linear: bool) {
        let (dice, logic) = (&mut Dice::new(&bytes, &["a", "b", "?x"]), if linear { Logic::Linear } else { Logic::Nonlinear });
        let text = problem(&numbers::facts(dice, 0, logic), &numbers::facts(dice, 1, logic));
        let (mut cx, task) = load(&text);
        let answer = support::prove(&mut cx, &task);
        prop_assert_ne!(answer.verdict(), Verdict::Limit, "{}", text);
        prop_assert!(is_sound(&mut cx, &task, &answer), "{}", text);
    }

    #[test]
    fn order_and_scopes_change_no_linear_verdict(bytes in vec(any::<u8>(), 256)) {
        let dice = &mut Dice::new(&bytes, &["a", "b", "x"]);
        let text = problem(&numbers::facts(dice, 1, Logic::Linear), &numbers::facts(dice, 1, Logic::Linear));
        let (mut cx, task) = load(&text);
        let mut wanteds = Query::new();
        sides(task.query.wanteds()).for_each(|(s, t)| _ = wanteds.wanted(t, s, 0));
        let (alone, whole) = (cx.solve(&wanteds).unwrap().verdict(), task.run(&mut cx).unwrap().verdict());
        for given in task.query.givens().iter().rev() {
            cx.push();
            cx.assume(given.right, given.left, 0).unwrap();
            cx.solve(&wanteds).unwrap();
        }
        cx.set_evidence(true);
        let scoped = cx.fork().solve(&wanteds).unwrap();
        prop_assert_eq!(scoped.verdict(), whole, "{}", text);
        let scoped = cx.solve(&wanteds).unwrap();
        prop_assert_eq!(cx.checker(&wanteds, &scoped).check(), Ok(()), "{}", text);
        task.query.givens().iter().for_each(|_| cx.pop().unwrap());
        prop_assert_eq!(cx.solve(&wanteds).unwrap().verdict(), alone, "{}", text);
    }

    #[test]
    fn arithmetic_among_other_types_is_proved_and_dumped(bytes in vec(any::<u8>(), 256)) {
        let text = numbers::anything(&bytes);
        println!("{text}");
        judge::file(&text);
    }
}

#[test]
fn a_residual_says_why_arithmetic_did_not_prove_it() {
    for (query, reason, culprit) in [
        ("|- a + b ~ a", Stuck::Arithmetic, "a + b"),
        ("|- a + b ~ c", Stuck::Arithmetic, "a + b"),
        ("|- n - 1 + 1 ~ n", Stuck::Undefined, "n - 1"),
        ("|- Div 3 0 ~ 0", Stuck::Undefined, "Div 3 0"),
        ("|- 0 ^ n ~ 0", Stuck::Nonlinear, "0 ^ n"),
        ("|- Int + 0 ~ Int", Stuck::NoEquation, "Int + 0"),
        ("|- { n ~ 1 |- ?r + 1 ~ 3 }", Stuck::Untouchable, "?r"),
    ] {
        let (mut cx, task) = load(&format!("{THEORY}solve: {query}"));
        let residual = task.run(&mut cx).unwrap().residuals()[0];
        let found = (residual.reason, text::show(&cx, residual.culprit).unwrap());
        assert_eq!(found, (reason, culprit.into()), "{query}");
    }
}

#[test]
fn a_conflict_names_only_what_it_needs() {
    let others = list(50, |i| format!("m{i} + 1 <= m{}", i + 1));
    let answer =
        ask(&format!("solve: a <= b, {others}, b + 1 <= c, z ~ a + 4 |- z <= z + 1, c <= a"));
    let conflict = answer.conflict().unwrap();
    let numbers = conflict.causes.iter().map(|cause| match cause.0 {
        Input::Given(given) => ("given", given.query_index().unwrap()),
        Input::Wanted(wanted) => ("wanted", wanted.index()),
        other => panic!("{other:?}"),
    });
    assert!(conflict.arithmetic && !conflict.cycle);
    assert_eq!(numbers.collect::<Vec<_>>(), [("given", 0), ("given", 51), ("wanted", 1)]);
}

fn joined(count: usize, between: &str, item: impl Fn(usize) -> String) -> String {
    (0..count).map(item).collect::<Vec<_>>().join(between)
}

#[test]
fn a_sum_of_a_hundred_thousand_terms_is_solved_in_little_memory() {
    const TERMS: usize = 100_000;
    let [up, down] = [false, true]
        .map(|back| joined(TERMS, " + ", |i| format!("x{}", if back { TERMS - 1 - i } else { i })));
    let (mut cx, task) = load(&format!("solve: |- {up} ~ {down}"));
    cx.set_max_memory(256 << 20);
    let answer = support::with_evidence(&mut cx, &task, false);
    assert_eq!(answer.verdict(), Verdict::Solved);
    cx.checker(&task.query, &answer).check().unwrap();
}

#[test]
fn long_chains_have_proofs_of_about_their_length() {
    const LINKS: usize = 4000;
    let chain = list(LINKS, |i| {
        let i = i * 1237 % LINKS;
        format!("n{} ~ n{i} + 1", i + 1)
    });
    let (mut cx, task) =
        load(&format!("solve: {chain} |- {}", list(LINKS, |i| format!("n{i} ~ n0 + {i}"))));
    let answer = support::prove(&mut cx, &task);
    assert_eq!(answer.verdict(), Verdict::Solved);
    assert!(answer.evidence().len() < 60 * LINKS);

    let flexible = list(LINKS, |i| format!("?x{} + 1 ~ ?x{i} + 2", i + 1));
    let (mut cx, task) = load(&format!("solve: |- {flexible}, ?x0 ~ n"));
    cx.set_max_memory(64 << 20);
    assert_eq!(task.run(&mut cx).unwrap().bindings().len(), LINKS + 1);
}

#[test]
fn what_is_too_hard_is_stuck_and_says_so() {
    let product =
        |first: &str, second: &str| joined(50, " * ", |i| format!("({first}{i} + {second}{i})"));
    let weight = |i: usize| (i as u64 + 7).pow(5) * 2_654_435_761 % 1_000_000_007;
    let (bits, sum) = (
        list(40, |i| format!("x{i} <= 1")),
        joined(40, " + ", |i| format!("{} * x{i}", weight(i))),
    );
    let half = (0..40).map(weight).sum::<u64>() / 2;
    for query in [
        format!("|- {} + 1 ~ {} * (z + 1)", product("x", "y"), product("y", "x")),
        format!("{bits}, {sum} ~ {half} |- x0 ~ x1"),
    ] {
        let (mut cx, task) = load(&format!("solve: {query}"));
        cx.set_max_memory(512 << 20);
        let answer = task.run(&mut cx).unwrap();
        assert_eq!(
            (answer.verdict(), answer.residuals()[0].reason),
            (Verdict::Stuck, Stuck::Allowance)
        );
    }
}

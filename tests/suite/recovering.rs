//! Every error in one run, and every site of a residual.

use proptest::collection::vec;
use proptest::prelude::*;
use tyeq::{Context, Implication, Input, Query, Verdict, Wanted};

use crate::support::generate::{Dice, SYMBOLS, THEORY, join};
use crate::support::{list, load, prove};
use crate::{NUMBERS, ask, doubling};

/// The query with only some of its wanteds.
fn only(query: &Query, is_kept: impl Fn(usize) -> bool) -> Query {
    fn copy(from: &Query, to: &mut Query, within: Implication, is_kept: &dyn Fn(usize) -> bool) {
        let givens = from.givens().iter().filter(|given| given.within == within);
        givens.for_each(|given| _ = to.given(given.left, given.right, 0));
        for (index, wanted) in from.wanteds().iter().enumerate() {
            if wanted.within == within && is_kept(index) {
                to.wanted(wanted.left, wanted.right, 0);
            }
        }
        for inner in from.implications().filter(|&inner| from.parent(inner) == Some(within)) {
            to.begin(from.forall(inner), from.exists(inner), 0);
            copy(from, to, inner, is_kept);
            to.end().unwrap();
        }
    }
    let mut result = Query::new();
    copy(query, &mut result, Implication::ROOT, &is_kept);
    result
}

fn agrees_with_dropping(text: &str) -> Result<(), TestCaseError> {
    let (mut cx, task) = load(text);
    let mut plain: Context = cx.fork();
    cx.set_recover(true);
    let (answer, first) = (prove(&mut cx, &task), task.run(&mut plain).unwrap());
    prop_assert_eq!(answer.verdict(), first.verdict(), "{}", text);
    let aside: Vec<usize> = answer.conflicts().iter().map(|entry| entry.0.index()).collect();
    if aside.is_empty() {
        return Ok(());
    }
    let rest = plain.solve(&only(&task.query, |index| !aside.contains(&index))).unwrap();
    prop_assert!(matches!(rest.verdict(), Verdict::Solved | Verdict::Stuck), "{}", text);
    prop_assert_eq!(rest.residuals().is_empty(), answer.residuals().is_empty(), "{}", text);
    prop_assert_eq!(rest.bindings().len(), answer.bindings().len(), "{}", text);
    for (wanted, conflict) in answer.conflicts() {
        let is_kept =
            |index| index == wanted.index() || (index < wanted.index() && !aside.contains(&index));
        let mut together = Query::new();
        for (input, _) in &conflict.causes {
            let cause = match *input {
                Input::Given(given) => cx.given(&task.query, given).unwrap(),
                Input::Wanted(wanted) => task.query.wanteds()[wanted.index()],
                _ => continue,
            };
            together.wanted(cause.left, cause.right, 0);
        }
        let alone = plain.solve(&together).unwrap();
        prop_assert!(
            alone.verdict() == Verdict::Refuted || alone.cut(),
            "{:?} of {}",
            wanted,
            text
        );
        let mut causes = conflict.causes.iter();
        prop_assert!(
            causes.all(|cause| !matches!(cause.0, Input::Wanted(w) if !is_kept(w.index()))),
            "{}",
            text
        );
        prop_assert_eq!(answer.coercion(*wanted), None);
    }
    Ok(())
}

proptest! {
    #![proptest_config(crate::seeded::config(1500))]

    #[test]
    fn recovering_agrees_with_dropping_what_it_set_aside(bytes in vec(any::<u8>(), 512), sort in 0..3) {
        let mut dice = Dice::new(&bytes, &["a", "?x", "b", "?y", "?z"]);
                let plain = |dice: &mut Dice| (dice.term(1, false), dice.term(2, false));
        let query = match sort {
            0 => dice.entailment(2),
            1 => format!("{} |- {}", join(&dice.equalities(1)), join(&dice.equalities(9))),
            _ => format!("|- {}", join(&(0..8).map(|_| plain(&mut dice)).collect::<Vec<_>>())),
        };
agrees_with_dropping(&format!("{SYMBOLS}{THEORY}solve: {query}\n"))?;
    }
}

#[test]
fn errors_that_one_pass_misses_are_all_found() {
    let pair = |i| format!("{{ a ~ Int |- ?x{i} ~ Bool }}, ?x{i} ~ Int, ?y{i} ~ Int, ?y{i} ~ Z");
    let (mut cx, task) = load(&format!("{NUMBERS}solve: |- {}", list(40, pair)));
    cx.set_recover(true);
    let answer = prove(&mut cx, &task);
    assert!(answer.conflicts().iter().map(|entry| entry.0.index()).eq((1..160).step_by(2)));
}

#[test]
fn many_errors_on_one_long_chain_do_not_make_a_quadratic_answer() {
    let chain = list(3000, |i| format!("?x{} ~ ?x{i}", i + 1));
    let errors = list(3000, |_| "?x3000 ~ Bool".into());
    let (mut cx, task) = load(&format!("{NUMBERS}solve: |- {chain}, ?x0 ~ Int, {errors}"));
    cx.set_recover(true);
    let answer = task.run(&mut cx).unwrap();
    let causes: usize = answer.conflicts().iter().map(|entry| entry.1.causes.len()).sum();
    assert!(answer.verdict() == Verdict::Limit && causes < 1_500_000, "{causes}");
    let aside = answer.conflicts().iter().map(|entry| &entry.0).chain(answer.abandoned());
    assert!(aside.map(|wanted| wanted.index()).eq(3001..6001));
    assert_eq!(answer.bindings().len(), 3001);
}

#[test]
fn a_cancel_ends_the_recovery() {
    let (mut cx, task) = load(&format!("{NUMBERS}solve: |- Int ~ Bool, ?x ~ Int"));
    cx.set_recover(true);
    cx.canceller().cancel();
    let answer = task.run(&mut cx).unwrap();
    assert_eq!((answer.limit(), answer.abandoned()), (Some(tyeq::Limit::Cancelled), &[][..]));
}

#[test]
fn a_residual_lists_every_wanted_that_needs_it() {
    let wanteds = "a ~ Int, [(a, b)] ~ [(Int, Z)], Z ~ Z, Z ~ b, (a, a) ~ (Int, Int), c ~ $big, { |- a ~ Int }";
    let text = format!(
        "{NUMBERS}{}{}let $big = $q60\nsolve: c ~ $p60 |- {wanteds}",
        doubling("p", "(a, b)", 60),
        doubling("q", "(Int, Z)", 60)
    );
    let answer = ask(&text);
    let sites = |place| answer.sites(place).iter().copied().map(Wanted::index).collect::<Vec<_>>();
    assert_eq!([0, 1, 2, 3].map(sites), [vec![0, 1, 4, 5], vec![1, 3, 5], vec![6], vec![]]);
}

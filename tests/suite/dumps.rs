//! A dump answers as its host did.

use proptest::collection::vec;
use proptest::prelude::*;
use tyeq::text::{Question, Script, dump, show};
use tyeq::{Answer, Context, Query, Verdict};

use crate::support::generate::{self, Dice};
use crate::support::load;

/// All of an answer that does not rest on the names of bound or fresh variables.
fn summary(cx: &Context, answer: &Answer) -> String {
    let mut bound: Vec<_> =
        answer.bindings().iter().map(|binding| show(cx, binding.0).unwrap()).collect();
    bound.retain(|name| !name.starts_with("?_"));
    bound.sort();
    let reasons: Vec<_> = answer.residuals().iter().map(|r| (r.wanted, r.reason)).collect();
    let aside: Vec<_> = answer.conflicts().iter().map(|entry| entry.0).collect();
    let sizes = [answer.evidence().is_empty(), answer.trace().is_empty(), answer.cut()];
    format!("{:?} {:?} {bound:?} {reasons:?} {aside:?} {sizes:?}", answer.verdict(), answer.limit())
}

proptest! {
    #![proptest_config(crate::seeded::config(1500))]

    #[test]
    fn a_dump_has_the_scopes_and_the_options(bytes in vec(any::<u8>(), 512), more in vec(any::<u8>(), 128)) {
        let mut dice = Dice::new(&more, &["a", "b", "?x", "c", "?z"]);
        let scopes: String = (0..dice.roll(4)).map(|_| format!("push: {}\n", generate::join(&dice.equalities(2)))).collect();
        let file = generate::anything_polymorphic(&bytes);
        let (theory, question) = file.trim_end().rsplit_once('\n').unwrap();
        let mut host = Context::new();
        let Ok(mut script) = Script::read(&mut host, &format!("{theory}\n{scopes}{question}\n")) else { return Ok(()) };
        let task = script.next(&mut host).unwrap().unwrap();
        host.set_evidence(dice.roll(2) == 1);
        host.set_compact(dice.roll(2) == 1);
        host.set_trace(dice.roll(8) == 1);
        let text = dump(&host, &task.query, task.question).unwrap();
        let (mut other, copy) = load(&text);
        let (own, again) = (task.run(&mut host).unwrap(), copy.run(&mut other).unwrap());
        prop_assert_eq!(summary(&host, &own), summary(&other, &again), "{}", text);
    }
}

#[test]
fn givens_that_were_settled_apart_are_dumped_apart() {
    let (mut cx, task) = load(
        "data Int, Bool\ntype family Spin where\n  Spin = Spin\nsolve: Spin ~ Int, Int ~ Bool |-",
    );
    let [spin, clash] = [0, 1].map(|i| task.query.givens()[i]);
    cx.set_max_steps(100);
    let mut query = Query::new();
    query.given(clash.left, clash.right, 0);
    let mark = cx.mark();
    for (given, verdict) in [(spin, Verdict::Limit), (clash, Verdict::Inaccessible)] {
        cx.release(mark).and_then(|()| cx.assume(given.left, given.right, 0)).unwrap();
        cx.solve(&Query::new()).and_then(|_| cx.assume(spin.left, spin.right, 0)).unwrap();
        let (mut other, copy) = load(&dump(&cx, &query, Question::Solve).unwrap());
        assert_eq!(
            [cx.solve(&query), copy.run(&mut other)].map(|answer| answer.unwrap().verdict()),
            [verdict; 2]
        );
    }
}

#[test]
fn operators_and_promoted_lists_are_dumped_as_they_are_written() {
    let theory = "data Int, a :> b\ninfixr 4 :>\ntype family a ++ b where\n  '[] ++ b = b\n{-# TRUSTED (++) #-}\n";
    let wanted = "'[] ++ '[Int :> '(a, b) :> c] ~ ?x";
    let (cx, task) = load(&format!("{theory}solve: |- {wanted}"));
    let text = dump(&cx, &task.query, Question::Solve).unwrap();
    assert!(text.contains(wanted), "{text}");
    let (other, copy) = load(&text);
    assert_eq!(dump(&other, &copy.query, Question::Solve), Ok(text));
}

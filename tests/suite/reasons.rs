//! What a refusal or a residual says about itself.

use tyeq::text::{show, span};
use tyeq::{Stuck, Verdict};

use crate::NUMBERS;
use crate::support::{list, load, prove};

/// The two types of the conflict, and then the text of each cause. Evidence must not change them.
fn conflict(query: &str) -> Vec<String> {
    let text = format!("{NUMBERS}{query}");
    let (mut cx, task) = load(&text);
    let [plain, proved] = [task.run(&mut cx).unwrap(), prove(&mut cx, &task)].map(|answer| {
        let conflict = answer.conflict().or(answer.inaccessible().first()).unwrap().clone();
        let mut types = [conflict.left, conflict.right].map(|t| show(&cx, t).unwrap());
        types.sort();
        types
            .into_iter()
            .chain(conflict.causes.iter().map(|&(_, tag)| text[span(tag)].to_owned()))
            .collect::<Vec<_>>()
    });
    assert_eq!(plain, proved);
    plain
}

#[test]
fn one_clash_among_many_wanteds_names_a_handful() {
    let noise = list(5000, |i| format!("?n{i} ~ [?n{}], G ?n{i} ~ ?x", i + 1));
    let found = conflict(&format!(
        "solve: a ~ b, n ~ Z |- ?x ~ Plus n Int, {noise}, ?y ~ Bool, [?x] ~ [?y]"
    ));
    assert_eq!(
        found,
        ["Bool", "Int", "n ~ Z", "?x ~ Plus n Int", "?y ~ Bool", "[?x] ~ [?y]", "Plus Z b = b"]
    );
}

#[test]
fn a_reduction_names_its_equations() {
    let found = conflict("solve: |- If (Same Z (Pred (S Z))) Int Bool ~ Bool");
    assert_eq!(found[3..], ["Pred (S n) = n", "Same a a = Yes", "If Yes t e = t"]);
}

#[test]
fn a_cycle_is_spelt_out() {
    assert_eq!(
        conflict("solve: a ~ [b], c ~ Int, b ~ S a |-"),
        ["[S a]", "a", "a ~ [b]", "b ~ S a"]
    );
}

#[test]
fn a_conflict_further_in_names_the_wanted_behind_a_binding() {
    let found = conflict("solve: |- ?y ~ Z, ?x ~ Int, { a ~ Bool |- ?x ~ a }");
    assert_eq!(found, ["Bool", "Int", "a ~ Bool", "?x ~ Int", "?x ~ a"]);
    assert_eq!(
        conflict("solve: a ~ Int, b ~ Z |- { a ~ Bool |- }"),
        ["Bool", "Int", "a ~ Int", "a ~ Bool"]
    );
}

#[test]
fn each_residual_says_why_it_is_stuck() {
    let loopy = "type family F a\ntype instance F [a] = [F a]\n";
    for (query, reason, culprit) in [
        ("solve: |- Int ~ a", Stuck::Rigid, "a"),
        ("solve: |- Pred Z ~ a", Stuck::NoEquation, "Pred Z"),
        ("solve: |- Plus (G a) Z ~ Z", Stuck::NoEquation, "G a"),
        ("solve: |- Plus (Pred ?n) Z ~ Z", Stuck::Waiting, "?n"),
        ("solve: |- Same [a] [Int] ~ No", Stuck::Waiting, "a"),
        ("solve: |- ?x ~ [F ?x]", Stuck::Cut, "?x"),
        ("solve: |- ?x ~ [G ?x]", Stuck::Recursive, "?x"),
        ("solve: |- { a ~ Int |- ?r ~ Int }", Stuck::Untouchable, "?r"),
        ("solve: |- { forall b. |- ?r ~ [b] }", Stuck::Escape, "?r"),
        ("{-# OPTIONS_TYEQ --infer #-}\nsolve: |- ?x ~ [G a]", Stuck::Infer, "?x"),
    ] {
        let (mut cx, task) = load(&format!("{NUMBERS}{loopy}{query}"));
        let answer = task.run(&mut cx).unwrap();
        let residual = answer.residuals()[0];
        assert_eq!(
            (residual.reason, &*show(&cx, residual.culprit).unwrap()),
            (reason, culprit),
            "{query}"
        );
        assert_eq!((answer.verdict(), answer.cut()), (Verdict::Stuck, reason == Stuck::Cut));
    }
}

#[test]
fn a_conflict_names_all_that_forced_a_binding() {
    let found = conflict("solve: |- { |- [?y] ~ ?x }, { |- [Bool] ~ ?x }, { ?x ~ [Int] |- }");
    assert_eq!(found[..3], ["Bool", "Int", "?x ~ [Int]"]);
    assert!(found.contains(&"[Bool] ~ ?x".into()));
    let found = conflict("solve: |- ?x ~ [Pred (S Bool)], { ?x ~ [Int] |- }");
    assert_eq!(found, ["Bool", "Int", "?x ~ [Int]", "?x ~ [Pred (S Bool)]", "Pred (S n) = n"]);
    let chain = list(200, |i| format!("?v{i} ~ Pred (S ?v{})", i + 1));
    let found = conflict(&format!("solve: |- {chain}, ?v200 ~ Int, {{ a ~ Z |- ?v0 ~ Bool }}"));
    assert_eq!(found.len(), 2 + 202 + 1);
}

#[test]
fn a_conflict_does_not_depend_on_the_queries_before_it() {
    let query = "solve: Int ~ Same (Same (Pred (S a)) a) (a Int) |-";
    let text = format!("{NUMBERS}solve: |- {{ |- }}, G ?e ~ Int, ?e ~ Pred (S a)\n{query}");
    let mut cx = tyeq::Context::new();
    let mut script = tyeq::text::Script::read(&mut cx, &text).unwrap();
    let answers = [(); 2].map(|()| script.next(&mut cx).unwrap().unwrap().run(&mut cx).unwrap());
    let causes = answers[1].conflict().unwrap().causes.iter().map(|&(_, tag)| &text[span(tag)]);
    assert_eq!(causes.collect::<Vec<_>>(), conflict(query)[2..]);
}

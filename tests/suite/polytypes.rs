//! `forall` inside types.

use proptest::collection::vec;
use proptest::prelude::*;
use tyeq::text::show;
use tyeq::{Context, ErrorKind, Query, Stuck, Verdict, View};

use crate::support::generate::{Dice, SYMBOLS, THEORY, join};
use crate::support::{load, nest, prove};
use crate::{NUMBERS, ask, solved};

proptest! {
    #![proptest_config(crate::seeded::config(1500))]

    #[test]
    fn two_forall_types_are_equal_as_their_bodies_are_for_a_new_variable(bytes in vec(any::<u8>(), 256)) {
        let mut dice = Dice::new(&bytes, &["a", "b"]);
        let givens = join(&dice.equalities(2));
        dice.variables = ["v", "?x", "w", "a", "?y", "v"].map(String::from).into();
        let (lefts, rights): (Vec<_>, Vec<_>) = dice.equalities(2).into_iter().unzip();
        let (left, right) = (lefts.join(", "), rights.join(", "));
        let file = |wanted| format!("{SYMBOLS}{THEORY}solve: {givens} |- {wanted}\n");
        let text = file(format!("(forall v w. ({left})) ~ (forall v w. ({right}))"));
        let (whole, opened) = (ask(&text), ask(&file(format!("{{ forall v w. |- ({left}) ~ ({right}) }}"))));
        if !whole.cut() && !opened.cut() {
            prop_assert_eq!(whole.verdict(), opened.verdict(), "{}", text);
        }
    }
}

#[test]
fn a_host_builds_opens_and_views_one() {
    let mut cx = Context::new();
    let [a, b, c] = ["a", "b", "c"].map(|name| cx.rigid(name).unwrap());
    let [ab, ba, cb] = [(a, b), (b, a), (c, b)].map(|(s, t)| cx.function(s, t).unwrap());
    let whole = cx.forall(&[a, b], ab).unwrap();
    assert_eq!(cx.forall(&[b, a], ba), Ok(whole));
    assert_ne!(cx.forall(&[b, a], ab), Ok(whole));
    let inner = cx.open(whole, c).unwrap();
    assert_eq!(cx.forall(&[b], cb), Ok(inner));
    assert_eq!(cx.open(inner, b), Ok(cb));
    let captured = cx.open(whole, a).unwrap();
    assert_eq!(show(&cx, captured).unwrap().matches('a').count(), "forall a".matches('a').count());

    let Ok(View::Forall(body)) = cx.view(inner) else { panic!() };
    let Ok(View::Apply(_, bound)) = cx.view(body) else { panic!() };
    assert_eq!(cx.view(bound), Ok(View::Bound(0)));
    let mut query = Query::new();
    query.wanted(body, body, 0);
    let errors = [
        cx.solve(&query).err(),
        cx.open(whole, body).err(),
        cx.open(ab, a).err(),
        cx.forall(&[ab], a).err(),
    ];
    assert!(
        errors.iter().all(|error| error.as_ref().is_some_and(|e| e.kind() == ErrorKind::Handle))
    );
}

#[test]
fn only_the_option_lets_a_variable_hold_one() {
    let (mut cx, task) =
        load("solve: |- ?x ~ [(forall a. a -> ?y)], (forall a. ?z) ~ (forall a. a)");
    let reasons = |cx: &mut Context| {
        prove(cx, &task).residuals().iter().map(|r| r.reason).collect::<Vec<_>>()
    };
    assert_eq!(reasons(&mut cx), [Stuck::Impredicative, Stuck::Escape]);
    cx.set_impredicative(true);
    assert_eq!(reasons(&mut cx), [Stuck::Escape]);
}

#[test]
fn deep_binders_need_no_stack() {
    let side =
        |name: &str, leaf: &str| nest(20_000, &format!("(forall {name}. {name} -> "), leaf, ")");
    solved(&format!("{NUMBERS}solve: |- {} ~ {}", side("a", "Pred (S ?x)"), side("b", "Int")));
    assert_eq!(
        ask(&format!("{NUMBERS}solve: |- {} ~ {}", side("a", "Z"), side("b", "Int"))).verdict(),
        Verdict::Refuted
    );
}

//! The built-in families on literals, and their notation.

use tyeq::text::{self, Question};
use tyeq::{Context, ErrorKind, Limit, Operation, Outcome, Query, Verdict};

use crate::cases::first_error;
use crate::support::{load, load_into, prove};
use crate::{ask, solved};

fn reduced(declarations: &str, subject: &str) -> String {
    let (mut cx, task) = load(&format!("{declarations}\nreduce: {subject}"));
    let answer = prove(&mut cx, &task);
    cx.set_trace(true);
    assert_eq!(task.run(&mut cx).unwrap().reduced(), answer.reduced(), "{subject}");
    text::show(&cx, answer.reduced().unwrap()).unwrap()
}

#[test]
fn every_operation_is_right_on_both_sides_of_each_change_of_representation() {
    let edges = [0u128, 1, 2, 1 << 32, 1 << 42, 1 << 63, 1 << 64].map(|n| [n.saturating_sub(1), n]);
    for (a, b) in
        edges.concat().into_iter().flat_map(|a| edges.concat().into_iter().map(move |b| (a, b)))
    {
        let results = [
            ("+", Some(a + b)),
            ("*", a.checked_mul(b)),
            ("-", a.checked_sub(b)),
            ("`Div`", a.checked_div(b)),
            ("`Mod`", a.checked_rem(b)),
            ("`Max`", Some(a.max(b))),
            ("`Min`", Some(a.min(b))),
        ];
        let (terms, values): (Vec<_>, Vec<_>) = results
            .iter()
            .filter_map(|(name, value)| Some((format!("x {name} y"), (*value)?.to_string())))
            .unzip();
        let family =
            format!("type family All x y where\n  All x y = ({}, x <=? y)", terms.join(", "));
        let order = if a <= b { "True" } else { "False" };
        assert_eq!(
            reduced(&family, &format!("All {a} {b}")),
            format!("({}, {order})", values.join(", "))
        );
    }
}

#[test]
fn a_pattern_matches_a_number_however_it_was_made() {
    let family = "data Small, Large, Other, Same\ntype family Is n where
  Is 0 = Small\n  Is 1 = Small\n  Is 2 = Small\n  Is 3 = Small\n  Is 4398046511103 = Small
  Is 1267650600228229401496703205376 = Large\n  Is (f x) = f + 1\n  Is n = Other
type family Equal a b where\n  Equal a a = Same\n  Equal a b = Other
type family At f x where\n  At f x = f x";
    let subject = "(Is (1 - 1), Is (2 ^ 42 - 1), Is (4 ^ 50), Is (2 ^ 101), Is (At (3 + 4) 9), Equal (2 ^ 80) (4 ^ 40))";
    assert_eq!(reduced(family, subject), "(Small, Small, Large, Other, 8, Same)");
}

#[test]
fn powers_logarithms_and_strings_have_their_edges() {
    let subject = "(0 ^ 0, 0 ^ 10 ^ 30, 1 ^ 10 ^ 30, Log2 (2 ^ 200 - 1), Log2 0, CmpNat (2 ^ 70) 3, \
                   CmpSymbol \"\u{FFFF}\" \"\u{10000}\", AppendSymbol \"a\" 1, \"a\" + 1)";
    assert_eq!(
        reduced("", subject),
        "(1, 0, 1, 199, Log2 0, GT, LT, AppendSymbol \"a\" 1, \"a\" + 1)"
    );
}

#[test]
fn the_numbers_on_the_way_stay_out_of_the_arena() {
    let (mut cx, task) = load(
        "type family Mix n x where\n  Mix 0 x = Mod x 1000
  Mix n x = Mix (n - 1) (Mod (x * 6364136223846793005 + 1442695040888963407) (2 ^ 64))
reduce: Mix 200000 1",
    );
    cx.set_max_memory(16 << 20);
    let (types, answer) = (cx.type_count(), task.run(&mut cx).unwrap());
    let mix = |x: u64, _| x.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
    assert_eq!(
        cx.name(answer.reduced().unwrap()).unwrap(),
        ((0..200_000).fold(1, mix) % 1000).to_string()
    );
    assert!(cx.type_count() < types + 10);
}

#[test]
fn a_number_that_is_too_large_is_a_limit_unless_it_is_dropped() {
    assert_eq!(ask("solve: |- 2 ^ 2 ^ 100 ~ ?x").limit(), Some(Limit::Memory));
    assert_eq!(ask("solve: |- 3 ^ 2 ^ 28 ~ ?x").limit(), Some(Limit::Steps));
    solved(
        "type family First a b where\n  First a b = a\ntype family G n where\n  G n = First n (n ^ 2 ^ 100)\nsolve: |- G 2 ~ 2",
    );
    solved("solve: |- Mod (3 ^ 100000) 10 ~ 1");
}

#[test]
fn operators_are_printed_as_they_are_read() {
    for written in [
        "a + b * c ^ d ^ e",
        "(a + b) * (c ^ d) ^ e",
        "a - b - (c - d)",
        "a + 1 <=? Max b (c * 2) -> [a * b]",
        "(a + b) c + (a -> b)",
        "f ((a + b) c)",
    ] {
        let (cx, task) = load(&format!("reduce: {written}"));
        let Question::Reduce(subject) = task.question else { panic!() };
        assert_eq!(text::show(&cx, subject).unwrap(), written);
    }
    assert_eq!(reduced("", "2+3*4`Div`2-1"), "7");
    assert!(first_error("reduce: a <=? b <=? c").message().contains("do not group"));
    assert!(first_error("reduce: (a <= b)").message().contains("write `<=?`"));
    assert!(first_error("reduce: a +++ b").message().contains("`+++` is not declared"));
    assert!(first_error("reduce: a +").message().contains("expected a type"));
    assert_eq!(load("solve a-1-: |- ?x+?y ~ ?y+?x").1.name, "a-1-");
}

#[test]
fn a_file_s_own_names_hide_the_built_in_ones_wherever_they_stand() {
    let (mut cx, task) = load("solve: |- Max 1 2 ~ 2, Div 4 2 ~ 2\ntype family Max a b\ndata Div");
    assert_eq!(task.run(&mut cx).unwrap().verdict(), Verdict::Refuted);
    solved("solve: |- If (1 <=? 2) ~ 3\ntype family If c where\n  If True = 3\ndata True");
    // Each file in a context has its own.
    for _ in 0..2 {
        let task = load_into(&mut cx, "data True\nsolve: |- (1 <=? 2) ~ True");
        assert_eq!(task.run(&mut cx).unwrap().verdict(), Verdict::Solved);
    }
}

#[test]
fn the_host_chooses_the_outcomes_and_a_dump_keeps_them() {
    let mut cx = Context::new();
    let mark = cx.mark();
    cx.operation(Operation::AtMost).unwrap();
    cx.release(mark).unwrap();
    let chosen = ["Yes", "True", "Less", "Same", "More"].map(|name| cx.constructor(name).unwrap());
    assert_eq!(cx.set_outcomes([chosen[0]; 5]).unwrap_err().kind(), ErrorKind::Handle);
    cx.set_outcomes(chosen).unwrap();
    assert_eq!(cx.outcome(Outcome::Equal), Ok(chosen[3]));

    let (at_most, n) = (cx.operation(Operation::AtMost).unwrap(), cx.rigid("n").unwrap());
    assert_eq!(cx.family_operation(at_most), Ok(Some(Operation::AtMost)));
    let (call, mut query) = (cx.call(at_most, &[n, n]).unwrap(), Query::new());
    query.wanted(call, chosen[0], 0);
    assert_eq!(cx.solve(&query).unwrap().verdict(), Verdict::Solved);
    solved(&text::dump(&cx, &query, Question::Solve).unwrap());

    assert_eq!(cx.instance(call, n, 0).unwrap_err().kind(), ErrorKind::Equation);
    assert_eq!(cx.close(at_most, &[]).unwrap_err().kind(), ErrorKind::Equation);
    assert_eq!(cx.set_injective(at_most, &[0]).unwrap_err().kind(), ErrorKind::Equation);
}

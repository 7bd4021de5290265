//! Evidence grows linearly with the work.

use tyeq::{Step, Verdict, Wanted};

use crate::support::{list, load, numeral, prove};
use crate::{NUMBERS, doubling};

#[track_caller]
fn assert_linear(file: impl Fn(usize) -> String) {
    let [small, large] = [200, 2000].map(|size| {
        let (mut cx, task) = load(&file(size));
        let answer = prove(&mut cx, &task);
        assert!(matches!(answer.verdict(), Verdict::Solved | Verdict::Reduced | Verdict::Normal));
        answer.evidence().len()
    });
    assert!(
        small >= 200 && large <= 12 * small,
        "{small} steps, and {large} at ten times the size"
    );
}

#[test]
fn on_long_reductions() {
    assert_linear(|n| format!("{NUMBERS}reduce: Plus {0} {0}", numeral(n)));
    assert_linear(|n| {
        format!("{NUMBERS}solve: |- Mul {} (S (S Z)) ~ {}", numeral(n), numeral(2 * n))
    });
    assert_linear(|n| {
        let down = "type family Down n where\n  Down n = If (Same n Z) Int (Down (Pred n))";
        format!("{NUMBERS}{down}\nreduce: Down {}", numeral(n))
    });
}

#[test]
fn on_long_chains_of_givens() {
    let chain = |n| list(n, |i| format!("a{0} ~ a{1}", i * 7 % n, i * 7 % n + 1));
    assert_linear(|n| format!("solve: {} |- a0 ~ a{n}", chain(n)));
    assert_linear(|n| {
        format!("solve: {} |- {}", chain(n), list(n, |i| format!("a{i} ~ a{}", n - i / 2)))
    });
    assert_linear(|n| {
        let givens = list(n, |i| format!("G a{i} ~ a{0}, G b{i} ~ b{0}", i + 1));
        format!("{NUMBERS}solve: {givens}, a0 ~ b0 |- {}", list(n, |i| format!("a{i} ~ b{i}")))
    });
    assert_linear(|n| {
        format!("solve: {} |- {}", chain(n), list(n, |_| format!("{{ c ~ a0 |- c ~ a{n} }}")))
    });
}

#[test]
fn on_doubling_types() {
    let both = |n| format!("{NUMBERS}{}{}", doubling("a", "a", n), doubling("b", "(G b)", n));
    assert_linear(|n| format!("{}solve: a ~ G b |- $a{n} ~ $b{n}", both(n)));
    assert_linear(|n| format!("{}solve: $a{n} ~ $b{n} |- a ~ G b", both(n)));
    assert_linear(|n| format!("{}normalise: $a{n} ~ $b{n} |- $b{n} ~ $a{n}", both(n)));
    assert_linear(|n| format!("{}reduce: G b ~ Int |- $b{n}", both(n)));
}

#[test]
fn a_short_proof_uses_only_what_it_needs() {
    let (mut cx, task) = load("solve: a ~ b, b ~ c, c ~ d |- b ~ c");
    let answer = prove(&mut cx, &task);
    let step = answer.evidence().step(answer.coercion(Wanted::from_index(0)).unwrap()).unwrap();
    assert!(matches!(step, Step::Given(given) if given.query_index() == Some(1)));
}

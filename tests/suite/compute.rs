//! The checker's evaluator accepts what the equations give, and nothing else.

use tyeq::{ErrorKind, Step, Verdict};

use crate::support::{list, load, nest, numeral, with_evidence};
use crate::{NUMBERS, doubling};

const LAZY: &str = "type family Loop a where\n  Loop a = Loop a
type family Grow a where\n  Grow a = Grow [a]
type family Id a where\n  Id a = a
type family From n where\n  From n = Cons n (From (S n))
type family Ones where\n  Ones = Cons 1 Ones
type family Units where\n  Units = Cons 1 Units
type family Take n xs where\n  Take Z xs = Nil\n  Take (S n) (Cons x xs) = Cons x (Take n xs)
type family Head t where\n  Head (f x) = f\n  Head t = t
type family Three a b c where\n  Three a a a = Yes\n  Three a b c = No
type family Twins a b where\n  Twins a b = Same (Loop [a]) (Loop [b])
";

/// What the checker says to a `compute` step for each equality, within small budgets.
fn judge(theory: &str, equalities: &str) -> Vec<Result<(), ErrorKind>> {
    let (mut cx, task) = load(&format!("{NUMBERS}{LAZY}{theory}solve: |- {equalities}"));
    let mut answer = cx.solve(&tyeq::Query::new()).unwrap();
    cx.set_max_steps(1);
    cx.set_max_memory(cx.memory_used() as u64 + (64 << 20));
    let verdicts = task.query.wanteds().iter().map(|wanted| {
        let step = answer.evidence_mut().add(Step::Compute(wanted.left, wanted.right)).unwrap();
        let sides = cx.checker(&task.query, &answer).conclusion(step);
        sides.map(|sides| assert_eq!(sides, (wanted.left, wanted.right))).map_err(|e| e.kind())
    });
    verdicts.collect()
}

#[track_caller]
fn assert_all(theory: &str, equalities: &[&str], expected: Result<(), ErrorKind>) {
    // One context for all, so that each step meets what the others have left.
    for (found, equality) in judge(theory, &equalities.join(", ")).into_iter().zip(equalities) {
        assert_eq!(found, expected, "{equality}");
    }
}

#[test]
fn what_the_equations_give_is_accepted() {
    let equalities = [
        "Plus (S Z) a ~ S a",
        "Plus (S a) b ~ S (Plus (Id a) b)",
        "G (Id ?x) ~ Id (G ?x)",
        "If Yes a (Loop a) ~ a",
        "[Loop a] ~ Id [Loop a]",
        "Twins a a ~ Yes",
        "Take (S (S Z)) (From a) ~ Cons a (Cons (S a) Nil)",
        "Take (S (S Z)) Ones ~ Take (S (S Z)) Units",
        "Head (f a b) ~ f a",
        "Head Int ~ Int",
        "Id Cons a Nil ~ Head (Cons a b) Nil",
        "Pred (Id S a) ~ a",
        "Same (G a) (G (Id a)) ~ Yes",
        "Same (Int, Loop a) (Bool, Grow a) ~ No",
        "Three a Int Bool ~ No",
    ];
    assert_all("", &equalities, Ok(()));
}

#[test]
fn a_forged_step_is_rejected() {
    let equalities = [
        "Int ~ Bool",
        "a ~ b",
        "?x ~ Int",
        "Plus (S Z) Z ~ Z",
        "Plus a Z ~ a",
        "G a ~ G b",
        "G a ~ Pred a",
        "Pred Z ~ Z",
        "Head a ~ a",
        "Head (G a) ~ G a",
        "Same a b ~ No",
        "Same a b ~ Yes",
        "Same a [a] ~ No",
        "Same (G Int) Int ~ No",
        "Same (G Int) (G Bool) ~ No",
        "Same [G [Int]] [G [Bool]] ~ No",
        "Same (G Int) (G Bool) ~ Yes",
        "Three Int a Int ~ No",
        "Three Int a Int ~ Yes",
        "Take (S (S Z)) (From Z) ~ Cons Z (Cons Z Nil)",
    ];
    assert_all("", &equalities, Err(ErrorKind::Proof));
}

#[test]
fn a_step_that_never_ends_is_stopped() {
    let endless = "Loop a ~ Int, Grow a ~ Int, Ones ~ Units, Same Ones Units ~ Yes";
    let verdicts = judge("", &format!("{endless}, Take (S Z) Ones ~ Cons 1 Nil"));
    assert_eq!(verdicts, [[Err(ErrorKind::Limit); 4].as_slice(), &[Ok(())]].concat());
}

#[test]
fn a_large_family_is_evaluated_as_a_small_one_is() {
    let padding: String = (0..50).map(|i| format!("  Pick {i} b = {i}\n")).collect();
    let theory = format!(
        "type family Pick a b where\n{padding}  Pick a a = Yes\n  Pick Int Z = Z\n  Pick a b = No\n"
    );
    let right = ["Pick (Id 7) (Loop a) ~ 7", "Pick Z (Id Z) ~ Yes", "Pick Int (Id Bool) ~ No"];
    assert_all(&theory, &right, Ok(()));
    let wrong = ["Pick a a ~ Yes", "Pick Int b ~ No", "Pick (G a) Z ~ No", "Pick (Id 7) 7 ~ Yes"];
    assert_all(&theory, &wrong, Err(ErrorKind::Proof));
}

#[test]
fn shared_types_are_compared_as_graphs_and_deep_ones_without_recursion() {
    let trees = doubling("t", "(Id a)", 300) + &doubling("u", "a", 300);
    assert_all(&trees, &["$t300 ~ $u300", "G $t300 ~ G $u300"], Ok(()));
    let deep = format!("{} ~ Z", nest(100_000, "Plus (", "Z", ") Z"));
    let work = move || assert_all("", &[&deep], Ok(()));
    std::thread::Builder::new().stack_size(256 << 10).spawn(work).unwrap().join().unwrap();
}

/// Solves and checks with compact evidence, in less memory than the steps would fill.
#[track_caller]
fn assert_checked(text: &str, mebibytes: u64) {
    let (mut cx, task) = load(text);
    let answer = with_evidence(&mut cx, &task, true);
    assert_eq!(answer.verdict(), Verdict::Solved);
    cx.set_max_memory(cx.memory_used() as u64 + (mebibytes << 20));
    cx.checker(&task.query, &answer).check().unwrap();
}

#[test]
fn memory_follows_what_is_alive() {
    let (m, n) = (numeral(1000), numeral(1001));
    assert_checked(&format!("{NUMBERS}solve: |- Mul {m} {n} ~ Mul {n} {m}"), 8);
}

#[test]
fn two_way_recursion_is_remembered_after_any_run_of_misses() {
    let odd = "type family Odd a b where\n  Odd Z b = Yes\n  Odd a Z = Yes
  Odd (S a) (S b) = If (Same (Odd a (S b)) (Odd (S a) b)) No Yes\n";
    assert_all(odd, &[&format!("Odd {0} {0} ~ No", numeral(300))], Ok(()));
}

#[test]
fn the_steps_of_an_answer_share_their_work() {
    // Each wanted needs half a million steps if it is checked on its own.
    let theory = "type family Drain n where\n  Drain Z = Yes\n  Drain (S n) = Drain n\n";
    let costly = format!("let $costly = Drain (Mul {0} {0})\n", numeral(700));
    let wanteds = list(5000, |i| format!("If $costly {i} Z ~ {i}"));
    assert_checked(&format!("{NUMBERS}{theory}{costly}solve: |- {wanteds}"), 256);
}

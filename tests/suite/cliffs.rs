//! Reduction under givens, with evidence, and between instances. Work is bounded by budgets here,
//! never by time.

use tyeq::text::Script;
use tyeq::{Answer, Context, Input, Limit, Verdict};

use crate::support::{self, list, load, nest, numeral};
use crate::{NUMBERS, ask, solved};

const MEMBER: &str = "type family Member x xs where
  Member x Nil = No
  Member x (Cons x xs) = Yes
  Member x (Cons y xs) = Member x xs
";

/// The answers to all of a file's queries, each of which must also have a proof.
fn answers(text: &str) -> Vec<Answer> {
    let (mut cx, mut answers) = (Context::new(), Vec::new());
    let mut script = Script::read(&mut cx, text).unwrap();
    while let Some(task) = script.next(&mut cx).unwrap() {
        answers.push(task.run(&mut cx).unwrap());
        support::prove(&mut cx, &task);
    }
    answers
}

fn verdicts(text: &str) -> Vec<Verdict> {
    answers(text).iter().map(Answer::verdict).collect()
}

/// Solves a query within so many MiB.
#[track_caller]
fn solved_within(text: &str, mebibytes: u64) -> Answer {
    let (mut cx, task) = load(text);
    cx.set_max_memory(mebibytes << 20);
    let answer = task.run(&mut cx).unwrap();
    assert_eq!(answer.verdict(), Verdict::Solved, "{:?}", answer.limit());
    answer
}

/// Each of `n` numbers is looked up in a list that only the givens spell out.
fn lookups(n: usize) -> String {
    let givens = list(n, |i| format!("r{i} ~ Cons {i} r{}", i + 1));
    let wanteds = list(n, |i| format!("Member {i} r0 ~ Yes"));
    format!("{NUMBERS}{MEMBER}solve: {givens} |- {wanteds}")
}

#[test]
fn steps_through_givens_take_no_memory() {
    assert!(solved_within(&lookups(1000), 8).steps() >= 1000 * 999 / 2);
    solved(&lookups(40));
}

#[test]
fn the_machine_looks_through_a_stuck_application() {
    let count = "type family Count a n where
  Count a Z = Yes
  Count a (S n) = If (G a) (Count a n) No
";
    let query = |n: &str| format!("{NUMBERS}{count}solve: G b ~ Yes |- Count b {n} ~ Yes");
    solved_within(&query(&format!("(Mul {0} {0})", numeral(500))), 8);
    solved(&query(&numeral(9)));
}

#[test]
fn a_conflict_names_the_givens_that_a_reduction_looked_at() {
    let givens = "r0 ~ Cons 1 r1, other ~ Nil, r1 ~ Cons 2 r2";
    let answer = ask(&format!("{NUMBERS}{MEMBER}solve: {givens} |- Member 2 (Cons 0 r0) ~ No"));
    let inputs = answer.conflict().unwrap().causes.iter().map(|&(input, _)| input);
    let givens = inputs.filter_map(|input| match input {
        Input::Given(given) => given.query_index(),
        _ => None,
    });
    assert_eq!(givens.collect::<Vec<_>>(), [0, 2]);
}

#[test]
fn what_was_seen_under_givens_ends_with_them() {
    let queries = "solve: r ~ Cons 1 Nil |- Member 1 (Cons 0 r) ~ Yes
solve: |- Member 1 (Cons 0 r) ~ Yes
solve: r ~ Nil |- Member 1 (Cons 0 r) ~ No
solve: G Int ~ Nil |- Member 1 (Cons 0 (G Int)) ~ No, x ~ x
solve: |- Member 1 (Cons 0 (G Int)) ~ No
solve: |- { r ~ Nil |- Member 1 (Cons 0 r) ~ No }, { r ~ Cons 1 s |- Member 1 (Cons 0 r) ~ Yes }";
    let [yes, no] = [Verdict::Solved, Verdict::Stuck];
    assert_eq!(verdicts(&format!("{NUMBERS}{MEMBER}{queries}")), [yes, no, yes, yes, no, yes]);
}

#[test]
fn an_instance_keeps_the_results_that_do_not_rest_on_it() {
    let query = format!("reduce: Mul {0} {0}\n", numeral(30));
    let all = answers(&format!("{NUMBERS}{query}type instance G Int = Bool\n{query}"));
    assert!(all[0].steps() > 900);
    assert_eq!(all[1].steps(), 0);
}

#[test]
fn an_instance_unsticks_what_was_stuck_on_its_family() {
    let mut text = format!("{NUMBERS}type family Through a where\n  Through a = Plus (G a) Z\n");
    for i in 0..40 {
        let query = format!("solve: |- Through {i} ~ {}, Through 0 ~ Z\n", numeral(i));
        text += &format!("{query}type instance G {i} = {}\n{query}", numeral(i));
    }
    assert_eq!(verdicts(&text), [Verdict::Stuck, Verdict::Solved].repeat(40));
}

#[test]
fn an_instance_may_drop_an_argument_that_earlier_ones_needed() {
    let text = "type family Loop a where
  Loop a = Loop a
type family Pick a b
type instance Pick Z Z = Yes
type family Use a b where
  Use a b = Pick a (Loop b)
solve: |- Pick Z (Plus Z Z) ~ Yes, Plus Z (Pick Z Z) ~ Yes
type instance Pick (S a) b = No
solve: |- Use (S Z) Z ~ No";
    assert_eq!(verdicts(&format!("{NUMBERS}{text}")), [Verdict::Solved; 2]);
}

#[test]
fn a_large_lattice_is_remembered() {
    let lattice = "type family Odd a b where
  Odd Z b = Yes
  Odd (S a) Z = Yes
  Odd (S a) (S b) = If (Same (Odd a (S b)) (Odd (S a) b)) No Yes
";
    let text = format!("{NUMBERS}{lattice}solve: |- Odd {0} {0} ~ No", numeral(300));
    assert!(solved_within(&text, 256).steps() < 10 * 300 * 300);
}

const WALK: &str = "type family Copy n where
  Copy Z = Z
  Copy (S n) = S (Copy n)
type family Walk n b where
  Walk Z b = b
  Walk (S n) b = Walk n (Copy b)
";

#[test]
fn an_accumulator_does_not_pile_up() {
    let (long, short) =
        (format!("(Mul {0} {0})", numeral(600)), nest(3, "(S ", "(Pred (S Z))", ")"));
    solved_within(&format!("{NUMBERS}{WALK}solve: |- Walk {long} {short} ~ {}", numeral(3)), 8);
}

#[test]
fn a_pile_may_hold_a_part_that_never_ends() {
    let rest = "type family Loop a where
  Loop a = Loop a
type family IsS n where
  IsS (S n) = Yes
";
    let long = format!("(Mul {0} {0})", numeral(100));
    let answer =
        solved(&format!("{NUMBERS}{WALK}{rest}solve: |- IsS (Walk {long} (S (Loop Z))) ~ Yes"));
    assert!(answer.steps() < 5 * 100 * 100);
}

#[test]
fn a_proof_evaluates_no_more_than_the_reduction_did() {
    let text = "type family Loop a where
  Loop a = Loop a
type family Pairs a b c d where
  Pairs a a b b = Yes
  Pairs a b c d = No
solve: |- Pairs Int Bool (Loop Int) Bool ~ No";
    solved(&format!("{NUMBERS}{text}"));
}

#[test]
fn values_that_build_on_each_other_are_flattened_once() {
    let level = |i| {
        format!("{{ forall b{0}. exists ?y{0}. G b{0} ~ b{i} |- ?y{0} ~ [G (?y{i}, b{0})]", i + 1)
    };
    let text = format!("{NUMBERS}solve: |- {}{}", list(20_000, level), "}".repeat(20_000));
    assert_eq!(solved_within(&text, 256).bindings().len(), 20_000);
}

#[test]
fn an_instance_may_make_a_cheap_family_endless() {
    let text = "type family Step a
type instance Step Z = Z
type family Fst p where
  Fst (a, b) = a
type family Both a where
  Both a = (Yes, Step a)
solve: |- Fst (Both Z) ~ Yes, Both (Plus Z Z) ~ (Yes, Z)
type instance Step (S n) = Step (S n)
solve: |- Fst (Both (S Z)) ~ Yes";
    assert_eq!(verdicts(&format!("{NUMBERS}{text}")), [Verdict::Solved; 2]);
}

#[test]
fn a_comparison_leaves_no_stale_result_for_later_queries() {
    let text = "type instance G (S Z) = Z
type family H a b
type instance H Z x = Z
type family F a where
  F x = H x (G x)
solve: |- G (S Z) ~ Z
solve: |- F (S Z) ~ ?e
reduce: F (S Z)";
    assert_eq!(verdicts(&format!("{NUMBERS}{text}"))[2], Verdict::Reduced);
}

#[test]
fn calls_are_remembered_whose_arguments_were_lazy_at_first() {
    let family = "type family Less n where
  Less Z = Z
  Less (S n) = n
type family Two n where
  Two Z = Yes
  Two (S n) = Same (Two (Copy n)) (Two (Less n))
";
    let text = format!("{NUMBERS}{WALK}{family}solve: |- Two {} ~ Yes", numeral(100));
    solved_within(&text, 64);
}

#[test]
fn a_pile_that_is_dropped_takes_no_steps() {
    let family = "type family Keep n a b where
  Keep Z a b = a
  Keep (S n) a b = Keep n a (If (Same (Copy a) a) b No)
";
    let (long, short) = (format!("(Mul {0} {0})", numeral(200)), numeral(15));
    let text = format!("{NUMBERS}{WALK}{family}solve: |- Keep {long} {short} Yes ~ {short}");
    assert!(solved_within(&text, 256).steps() < 3 * 200 * 200);
}

#[test]
fn a_pile_that_would_grow_is_left_alone() {
    for (width, rest) in [(10, "(Grow (S a))"), (200, "(Grow (S a))"), (40, "a"), (200, "a")] {
        let families = format!(
            "type family Grow a where
  Grow a = {}
type family Drop n b where
  Drop Z b = Yes
  Drop (S Z) b = If Yes Yes b
  Drop (S n) b = Drop n (Grow b)
",
            nest(width, "(S ", &format!("(If Yes {rest} (Plus Z a))"), ")")
        );
        let text = format!("{NUMBERS}{families}solve: |- Drop {} Z ~ Yes", numeral(20_000));
        assert!(solved_within(&text, 8).steps() < 20_010);
    }
}

#[test]
fn an_instance_may_make_a_recursive_family_heavy() {
    let mut text = format!("{NUMBERS}data O a\n");
    for i in 0..=30 {
        text += &format!("type family H{i} a\ntype instance H{i} (O a) = H{i} a\n");
        text += &format!("type instance H{i} Z = Yes\nsolve: |- H{i} (O Z) ~ Yes\n");
    }
    text += "type instance H0 (S a) = Yes\n";
    for i in 0..30 {
        text += &format!("type instance H{} (S a) = Same (H{i} (S a)) (H{i} (O (S a)))\n", i + 1);
    }
    let last = answers(&(text + "solve: |- H30 (S Z) ~ Yes")).pop().unwrap();
    assert_eq!(last.verdict(), Verdict::Solved);
    assert!(last.steps() < 100_000);
}

#[test]
fn a_cheap_call_takes_no_steps_as_an_argument_that_is_not_used() {
    let level = |i| format!("type family B{} a where\n  B{0} Z = B{i} (B{i} Z)\n", i + 1);
    let levels: String = (0..6).map(level).collect();
    let cheap = format!("{NUMBERS}type family B0 a where\n  B0 Z = Z\n{levels}");
    for equations in [
        "W Z x = Z\n  W (S n) x = W n (B6 Z)",
        "W Z x = Z\n  W (S n) x = W n (Cons (B6 Z) x)",
        "W Z x = Z\n  W (S n) x = V n (B6 Z)",
        "W Z x = x\n  W (S n) x = W n (B6 Z)",
    ] {
        let families = format!(
            "type family V n x\ntype family W n x where\n  {equations}\ntype instance V n x = W n x"
        );
        let answer = solved(&format!("{cheap}{families}\nsolve: |- W {} Z ~ Z", numeral(200)));
        assert!(answer.steps() < 500, "{equations}");
    }
}

#[test]
fn results_that_share_stuck_parts_have_a_compact_proof() {
    let families = "data O a
type family H a b c where
  H (S a) b c = S Z
  H Z b c = O b
  H (O a) b c = H a a b
type family J a b c where
  J (O a) b c = H (J a a b) Z (H Z b a)
  J Z b c = c
  J (S a) b c = H b c b
type family K a b c d e where
  K (S a) b c d e = J (H (K a b Z a Z) e (K a e a c Z)) (H (H b b c) (K a Z a c b) (S a)) (S (J b b Z))
  K Z b c d e = J (J c c d) (J e Z d) c
";
    let n = nest(300, "(S ", "a", ")");
    let query = format!("solve: |- K (S {n}) Z (O {n}) (K {n} {n} {n} Z {n}) Z ~ Z");
    let (mut cx, task) = load(&format!("{NUMBERS}{families}{query}"));
    let answer = support::with_evidence(&mut cx, &task, true);
    assert_eq!(answer.verdict(), Verdict::Stuck);
    cx.checker(&task.query, &answer).check().unwrap();
}

#[test]
fn rebuilding_stuck_results_draws_on_the_budget_of_steps() {
    let families = "data O a
type family H a b c where
  H (S a) b c = H a (O c) b
  H Z b c = b
  H (O a) b c = H a a b
type family J a b where
  J (S a) a = H (O Z) (H Z a a) (S a)
  J Z b = b
  J (O a) b = H (S a) (H a a b) a
type family L a where
  L Z = H (O (J Z Z)) Z Z
type family K a b c where
  K Z b c = J c (H (L Z) (J Z b) (O b))
  K (S a) b c = J (K a Z b) (K a a c)
";
    let (mut cx, task) = load(&format!("{NUMBERS}{families}reduce: K {0} {0} Z", numeral(3000)));
    cx.set_max_steps(50_000);
    cx.set_max_memory(128 << 20);
    assert_eq!(task.run(&mut cx).unwrap().limit(), Some(Limit::Steps));
}

#[test]
fn nested_calls_are_shared_and_have_a_proof_if_their_argument_is_inspected() {
    let query = |equations: &str| {
        let family = format!("type family F a b where\n  F Z b = b\n  {equations}\n");
        format!("{NUMBERS}{family}solve: |- F {} Z ~ Z", numeral(150))
    };
    assert!(solved_within(&query("F (S n) b = F n (F n b)"), 8).steps() < 1000);
    solved(&query("F (S n) Z = F n (F n Z)\n  F (S n) (S b) = F n (F n (S b))"));
}

//! What is reduced, counted in steps: nothing dropped, nothing twice, and no finite chain cut.

use tyeq::Verdict;

use crate::support::{list, load, nest, numeral};
use crate::{NUMBERS, ask, doubling, solved};

const LOOPY: &str = "type family F a\ntype instance F [x] = [F x]\ntype instance F Int = Int\n";

#[test]
fn a_dropped_argument_takes_no_step() {
    let costly = format!("(Mul {0} {0})", numeral(30));
    assert_eq!(solved(&format!("{NUMBERS}solve: |- If Yes Int {costly} ~ Int")).steps(), 1);
    assert_eq!(solved(&format!("{NUMBERS}solve: c ~ No |- If c {costly} a ~ a")).steps(), 1);
}

#[test]
fn branching_recursion_is_remembered() {
    let lattice = "type family Odd a b where
  Odd Z b = Yes
  Odd a Z = Yes
  Odd (S a) (S b) = If (Same (Odd a (S b)) (Odd (S a) b)) No Yes
type family Fib n where
  Fib n = If (Same n Z) Yes (If (Same n (S Z)) Yes (Same (Fib (Pred n)) (Fib (Pred (Pred n)))))
type family Mirror t where
  Mirror (a, b) = (Mirror b, Mirror a)
  Mirror t = Bool
";
    let (side, trees) = (
        format!("(Mul {} {})", numeral(10), numeral(10)),
        doubling("t", "Int", 500) + &doubling("u", "Bool", 500),
    );
    for query in [
        &format!("Odd {side} {side} ~ No"),
        &format!("Fib {side} ~ Yes"),
        "Mirror $t500 ~ $u500",
        "Same (Mirror $t500) (Mirror $u500) ~ Yes",
    ] {
        assert!(
            solved(&format!("{NUMBERS}{lattice}{trees}solve: |- {query}")).steps() < 200_000,
            "{query}"
        );
    }
}

#[test]
fn a_reduction_that_is_asked_again_takes_no_step() {
    let (mut cx, task) = load(&format!("{NUMBERS}solve: |- Mul {0} {0} ~ ?x", numeral(30)));
    let [first, second] = [(); 2].map(|()| task.run(&mut cx).unwrap());
    assert_eq!((first.steps(), second.steps()), (31 + 30 * 31, 0));
    assert_eq!(first.bindings(), second.bindings());
}

#[test]
fn long_computations_survive_collection() {
    let sort = "type family Le a b where
  Le Z b = Yes
  Le a Z = No
  Le (S a) (S b) = Le a b
type family Insert x xs where
  Insert x Nil = Cons x Nil
  Insert x (Cons y ys) = If (Le x y) (Cons x (Cons y ys)) (Cons y (Insert x ys))
type family Sort xs where
  Sort Nil = Nil
  Sort (Cons x xs) = Insert x (Sort xs)
type family Turn n a b c d e where
  Turn Z a b c d e = (a, b, c, d, e)
  Turn (S n) a b c d e = Turn n e a b c d
";
    let cons = |order: &dyn Fn(usize) -> usize| {
        (0..101).map(|i| format!("(Cons {} ", numeral(order(i)))).collect::<String>()
            + "Nil"
            + &")".repeat(101)
    };
    let (shuffled, sorted, turns) =
        (cons(&|i| i * 37 % 101), cons(&|i| i), format!("(S (Mul {0} {0}))", numeral(100)));
    solved(&format!(
        "{NUMBERS}{sort}solve: |- Sort {shuffled} ~ ?x, ?x ~ {sorted}, Turn {turns} 1 2 3 4 5 ~ (5, 1, 2, 3, 4)"
    ));
}

#[test]
fn finite_chains_are_never_cut() {
    let (n, deep) = (3000, nest(40, "[", "Int", "]"));
    let chain = list(n, |i| format!("F a{i} ~ a{}", i + 1));
    solved(&format!("{NUMBERS}{LOOPY}solve: {chain}, a0 ~ {deep} |- a{n} ~ {deep}"));
    solved(&format!("{NUMBERS}{LOOPY}solve: {chain}, a{n} ~ a0, a0 ~ [[Int]] |- a7 ~ [[Int]]"));
    let cells = list(n, |i| format!("a{i} ~ S a{}", i + 1));
    solved(&format!("{NUMBERS}solve: {cells}, a{n} ~ Z |- Plus (Plus a0 Z) Z ~ a0"));
    // Its own result is among its arguments, but it never looks there.
    let length =
        "type family Length xs where\n  Length Nil = Z\n  Length (Cons x xs) = S (Length xs)\n";
    solved(&format!(
        "{NUMBERS}{length}solve: |- ?l ~ {}, ?n ~ Length ?l",
        nest(100, "(Cons ?n ", "Nil", ")")
    ));
}

#[test]
fn the_host_sets_how_far_a_loopy_equality_unfolds() {
    let verdict = |unfold: u32, depth| {
        let (mut cx, task) = load(&format!(
            "{NUMBERS}{LOOPY}solve: v ~ [F v] |- v ~ {}",
            nest(depth, "[", "?x", "]")
        ));
        cx.set_unfold(unfold);
        let answer = task.run(&mut cx).unwrap();
        (answer.verdict(), answer.cut())
    };
    assert_eq!([verdict(8, 10), verdict(40, 42)], [(Verdict::Solved, false); 2]);
    assert_eq!([verdict(8, 11), verdict(0, 3)], [(Verdict::Stuck, true); 2]);
}

#[test]
fn a_loop_is_cut_at_the_end_of_a_long_chain_or_in_a_long_ring() {
    let chain = list(2000, |i| format!("F a{i} ~ a{}", i + 1));
    let ring = list(300, |i| format!("r{i} ~ [F r{}]", (i + 1) % 300));
    for givens in [format!("{chain}, a0 ~ [F a2000]"), ring] {
        let answer = ask(&format!("{NUMBERS}{LOOPY}solve: {givens} |- G a0 ~ Int"));
        assert_eq!((answer.verdict(), answer.cut()), (Verdict::Stuck, true));
    }
}

#[test]
fn a_loop_that_branches_is_cut_after_little_work() {
    let families = (0..6).map(|i| format!("type family F{i} a\ntype instance F{i} (a, b, c, d, e, f) = (F{i} a, F{i} b, F{i} c, F{i} d, F{i} e, F{i} f)\n"));
    let theory = format!("{NUMBERS}{LOOPY}{}", families.collect::<String>());
    let (wide, deep) = (list(6, |i| format!("F{i} v")), nest(8, "[", "?x", "]"));
    // A narrow loop further in still gets its own depth.
    let answer =
        solved(&format!("{theory}solve: v ~ ({wide}) |- {{ exists ?x. w ~ [F w] |- w ~ {deep} }}"));
    assert!(answer.steps() < 2000, "{} steps", answer.steps());
}

#[test]
fn a_proof_takes_no_more_of_the_budgets_than_its_size() {
    let lists = "type family Hd l\ntype family Tl l where\n  Tl (Cons x xs) = xs
type family Front n l where\n  Front Z l = Nil\n  Front (S n) l = Cons (Hd l) (Front n (Tl l))
type family Len l where\n  Len Nil = Z\n  Len (Cons x xs) = S (Len xs)\n";
    let n = format!("(Mul {0} {0})", numeral(40));
    let (mut cx, task) = load(&format!("{NUMBERS}{lists}solve: l ~ Front {n} l |- Len l ~ {n}"));
    cx.set_max_memory(16 << 20);
    assert_eq!(crate::support::prove(&mut cx, &task).verdict(), Verdict::Solved);
}

//! Budgets end any runaway, and leave the context as it was.

use tyeq::text::Task;
use tyeq::{Context, ErrorKind, Limit, Query, Verdict};

use crate::NUMBERS;
use crate::support::{load, load_into, numeral};

const RUNAWAYS: [&str; 7] = [
    "  R a = R [a]\nsolve: |- R Int ~ Int",
    "  R a = [R [a]]\nreduce: R Int",
    "  R a = (R [a], R (S a))\nsolve: |- R b ~ ?x",
    "  R a = R a\nsolve: |- R Int ~ Int",
    "  R a = Pred (R [a])\nsolve: R Int ~ b |-",
    "  R n = If (Same n Z) Int (R (Pred n))\nsolve: |- R m ~ Int",
    "  R (a, n) = If (G a) (R (a, S n)) Z\nsolve: G b ~ Yes |- R (b, Z) ~ Int",
];

fn runaway(equations: &str) -> (Context, Task) {
    load(&format!("{NUMBERS}type family R a where\n{equations}"))
}

fn assert_answers_as_a_fresh_context(cx: &mut Context) {
    cx.set_evidence(false);
    let text = format!("{NUMBERS}solve: n ~ S Z |- Mul {} n ~ ?x", numeral(9));
    let (mut fresh, fresh_task) = load(&text);
    let (ours, theirs) =
        (load_into(cx, &text).run(cx).unwrap(), fresh_task.run(&mut fresh).unwrap());
    assert_eq!((ours.verdict(), ours.steps()), (Verdict::Solved, theirs.steps()));
}

#[test]
fn every_runaway_runs_out_of_steps_and_leaves_nothing_behind() {
    for (equations, evidence) in RUNAWAYS.into_iter().flat_map(|text| [(text, false), (text, true)])
    {
        let (mut cx, task) = runaway(equations);
        cx.set_max_steps(50_000);
        cx.set_evidence(evidence);
        let types = cx.type_count();
        let [first, second] = [(); 2].map(|()| task.run(&mut cx).unwrap());
        assert_eq!(
            (first.verdict(), first.limit()),
            (Verdict::Limit, Some(Limit::Steps)),
            "{equations}"
        );
        assert!(first.limit_family().is_some() && first.steps() <= 50_000);
        assert_eq!((second.steps(), cx.type_count()), (first.steps(), types));
        assert_answers_as_a_fresh_context(&mut cx);
    }
}

#[test]
fn the_budget_of_steps_is_exact() {
    for evidence in [false, true] {
        let verdicts = [20, 21].map(|steps| {
            let (mut cx, task) = load(&format!("{NUMBERS}reduce: Plus {} Z", numeral(20)));
            cx.set_max_steps(steps);
            cx.set_evidence(evidence);
            task.run(&mut cx).unwrap().verdict()
        });
        assert_eq!(verdicts, [Verdict::Limit, Verdict::Reduced]);
    }
}

#[test]
fn a_runaway_that_grows_runs_out_of_memory_and_gives_it_back() {
    for equations in RUNAWAYS.into_iter().filter(|text| !text.contains("R a = R a")) {
        let (mut cx, task) = runaway(equations);
        cx.set_max_steps(0);
        cx.set_max_memory(8 << 20);
        assert_eq!(task.run(&mut cx).unwrap().limit(), Some(Limit::Memory), "{equations}");
        assert!(cx.memory_used() < 1 << 20, "{} bytes after {equations}", cx.memory_used());
        assert_answers_as_a_fresh_context(&mut cx);
    }
}

#[test]
fn a_long_computation_with_little_alive_needs_little_memory() {
    let counter = "data End, O n, I n
type family Inc n where
  Inc End = I End
  Inc (O n) = I n
  Inc (I n) = O (Inc n)
type family Count n total where
  Count Z total = total
  Count (S n) total = Count n (Inc total)
";
    let (side, total) = (numeral(512), crate::support::nest(18, "(O ", "(I End)", ")"));
    let (mut cx, task) = load(&format!(
        "{NUMBERS}{counter}solve: |- Count (Plus Z (Mul {side} {side})) (O (O End)) ~ {total}"
    ));
    cx.set_max_memory(2 << 20);
    assert_eq!(task.run(&mut cx).unwrap().verdict(), Verdict::Solved);
}

#[test]
fn building_past_the_memory_budget_is_an_error() {
    let mut cx = Context::new();
    cx.set_max_memory(1 << 20);
    let (mark, mut t) = (cx.mark(), cx.number(0).unwrap());
    let error =
        std::iter::repeat_with(|| cx.list(t).map(|list| t = list)).find_map(Result::err).unwrap();
    assert_eq!(error.kind(), ErrorKind::Limit);
    assert!(cx.memory_used() < (1 << 20) + (1 << 16));
    cx.release(mark).unwrap();
    assert_answers_as_a_fresh_context(&mut cx);
}

#[test]
fn another_thread_can_cancel() {
    for equations in RUNAWAYS {
        let (mut cx, task) = runaway(equations);
        cx.set_max_steps(0);
        let canceller = cx.canceller();
        let stopper = std::thread::spawn(move || {
            std::thread::sleep(std::time::Duration::from_millis(10));
            canceller.cancel();
        });
        assert_eq!(task.run(&mut cx).unwrap().limit(), Some(Limit::Cancelled));
        stopper.join().unwrap();
        assert_answers_as_a_fresh_context(&mut cx);
    }
}

#[test]
fn a_cancel_waits_for_one_query_unless_it_is_withdrawn() {
    let mut cx = Context::new();
    cx.canceller().cancel();
    let verdicts = [(); 2].map(|()| cx.solve(&Query::new()).unwrap().verdict());
    assert_eq!(verdicts, [Verdict::Limit, Verdict::Solved]);
    cx.canceller().cancel();
    assert_eq!(cx.fork().solve(&Query::new()).unwrap().verdict(), Verdict::Solved);
    cx.canceller().reset();
    assert_eq!(cx.solve(&Query::new()).unwrap().verdict(), Verdict::Solved);
}

#[test]
fn a_scope_that_ran_into_a_limit_can_be_popped() {
    let (mut cx, task) = runaway(RUNAWAYS[0]);
    cx.set_max_steps(1000);
    cx.push();
    cx.assume(task.query.wanteds()[0].left, task.query.wanteds()[0].right, 0).unwrap();
    assert_eq!([(); 2].map(|()| cx.solve(&Query::new()).unwrap().verdict()), [Verdict::Limit; 2]);
    cx.pop().unwrap();
    assert_answers_as_a_fresh_context(&mut cx);
}

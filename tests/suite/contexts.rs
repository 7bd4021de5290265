//! Scopes, marks, forks and dumps.

use tyeq::text::{Question, dump};
use tyeq::{Context, ErrorKind, Query, Type, Verdict};

use crate::NUMBERS;
use crate::support::{load, prove};

fn decide(cx: &mut Context, left: Type, right: Type) -> (Verdict, u64) {
    let mut query = Query::new();
    query.wanted(left, right, 0);
    let answer = cx.solve(&query).unwrap();
    (answer.verdict(), answer.steps())
}

/// A context that assumes the query's givens in a scope, and the two sides of its first wanted.
fn scoped(query: &str) -> (Context, Type, Type) {
    let (mut cx, task) = load(&format!("{NUMBERS}{query}"));
    cx.push();
    for given in task.query.givens() {
        cx.assume(given.left, given.right, given.tag).unwrap();
    }
    (cx, task.query.wanteds()[0].left, task.query.wanteds()[0].right)
}

#[test]
fn outer_givens_are_processed_once() {
    let (mut cx, left, right) = scoped("solve: n ~ S k, Pred n ~ m |- m ~ k");
    assert_eq!(decide(&mut cx, left, right), (Verdict::Solved, 1));
    for _ in 0..3 {
        let mark = cx.mark();
        cx.push();
        let fresh = cx.rigid("fresh").unwrap();
        cx.assume(fresh, left, 0).unwrap();
        assert_eq!(decide(&mut cx, fresh, right), (Verdict::Solved, 0));
        cx.release(mark).unwrap();
        assert_eq!(cx.depth(), 1);
    }
    cx.pop().unwrap();
    assert_eq!(decide(&mut cx, left, right).0, Verdict::Stuck);
    assert_eq!(cx.pop().unwrap_err().kind(), ErrorKind::Scope);
}

#[test]
fn an_instance_reaches_the_givens_already_in_scope_until_it_is_released() {
    let (mut cx, left, right) = scoped("solve: G Int ~ a |- a ~ Bool");
    assert_eq!(decide(&mut cx, left, right).0, Verdict::Stuck);
    let (mark, call) = (cx.mark(), cx.given(&Query::new(), tyeq::Given::from_raw(1)).unwrap().left);
    cx.instance(call, right, 0).unwrap();
    assert_eq!(decide(&mut cx, left, right).0, Verdict::Solved);
    cx.release(mark).unwrap();
    assert_eq!(decide(&mut cx, left, right).0, Verdict::Stuck);
    assert_eq!(decide(&mut cx, call, right).0, Verdict::Stuck);
}

#[test]
fn evidence_can_be_switched_on_inside_a_scope() {
    let (mut cx, left, right) = scoped("solve: Plus (S Z) Z ~ n |- n ~ S Z");
    assert_eq!(decide(&mut cx, left, right).0, Verdict::Solved);
    let mut query = Query::new();
    query.wanted(left, right, 0);
    cx.set_evidence(true);
    let answer = cx.solve(&query).unwrap();
    assert_eq!(cx.checker(&query, &answer).check(), Ok(()));
}

#[test]
fn queries_between_mark_and_release_leave_nothing_behind() {
    let (mut cx, sum, _) = scoped("solve: n ~ S Z |- Plus n (Plus (S Z) Z) ~ Z");
    let mut sizes = Vec::new();
    for round in 0..3000 {
        let mark = cx.mark();
        let (x, literal) = (cx.flexible("x").unwrap(), cx.number(round).unwrap());
        let pair = cx.tuple(&[sum, literal]).unwrap();
        assert_eq!(decide(&mut cx, x, pair).0, Verdict::Solved);
        cx.release(mark).unwrap();
        assert_eq!(cx.view(pair).unwrap_err().kind(), ErrorKind::Handle);
        sizes.push((cx.type_count(), cx.memory_used()));
    }
    assert_eq!(sizes[10], sizes[2999]);
}

#[test]
fn releasing_a_mark_spoils_the_later_ones() {
    let mut cx = Context::new();
    let outer = cx.mark();
    cx.number(1).unwrap();
    let inner = cx.mark();
    assert_eq!([outer, inner, outer].map(|mark| cx.release(mark).is_ok()), [true, false, true]);
}

#[test]
fn forks_share_handles_and_nothing_that_comes_later() {
    let (mut cx, left, right) = scoped("solve: n ~ Z |- G (Plus n Int) ~ G Int");
    std::thread::scope(|threads| {
        for number in 0..3 {
            let mut fork = cx.fork();
            threads.spawn(move || {
                assert_eq!(decide(&mut fork, left, right).0, Verdict::Solved);
                let own = fork.number(number).unwrap();
                fork.instance(right, own, 0).unwrap();
                assert_eq!(decide(&mut fork, left, own).0, Verdict::Solved);
            });
        }
    });
    assert_eq!(cx.reduce(right).unwrap().reduced(), Some(right));
}

#[test]
fn residuals_are_asked_again_in_their_implications() {
    let text = "solve: |- { forall b. exists ?y ?z. b ~ [c] |- ?r ~ [?y], { d ~ Int |- G b ~ d, ?z ~ ?y } }, { e ~ Z |- }";
    let (mut cx, task) = load(&format!("{NUMBERS}{text}, G [c] ~ Int"));
    let answer = prove(&mut cx, &task);
    let mut again = cx.residual_query(&task.query, &answer).unwrap();
    assert_eq!(
        (again.implications().len(), again.wanteds().len(), answer.promoted().len()),
        (2, 3, 1)
    );
    let last = *task.query.wanteds().last().unwrap();
    again.given(last.left, last.right, 0);
    let left: Vec<_> =
        cx.solve(&again).unwrap().residuals().iter().map(|residual| residual.tag).collect();
    assert_eq!(left, [task.query.wanteds()[2].tag]);
}

#[test]
fn a_binder_may_not_be_used_outside_its_implication() {
    let mut cx = Context::new();
    let (b, one) = (cx.rigid("b").unwrap(), cx.number(1).unwrap());
    let mut query = Query::new();
    query.begin(&[], &[], 7);
    query.add_forall(b);
    query.end().unwrap();
    cx.push();
    cx.assume(b, one, 0).unwrap();
    assert_eq!(cx.solve(&query).unwrap_err().tags(), [7]);
    assert_eq!(dump(&cx, &query, Question::Solve).unwrap_err().tags(), [7]);
    cx.pop().unwrap();
    query.wanted(b, one, 8);
    assert_eq!(cx.solve(&query).unwrap_err().tags(), [8]);
}

#[test]
fn a_dump_reads_back_whatever_the_names_are() {
    let names = [
        "",
        "x",
        "X",
        "x",
        "_",
        "forall",
        "a b",
        "\"\n-- {-",
        "é",
        "e\u{301}",
        "名",
        "1",
        "?q",
        "$1",
        "'",
        "(,)",
        "+",
        "+",
        ":>",
        "'[]",
        "':",
        "'(,)",
        "->",
        "?",
        "$",
        "--",
        "|-",
        "a-",
        "-:",
        "×",
        "..",
        "\0",
        "ǅ",
        "Ⓐ",
        "\u{345}",
    ];
    let mut cx = Context::new();
    cx.set_infer(true);
    let mut query = Query::new();
    for name in names {
        let atoms = [cx.constructor(name), cx.rigid(name), cx.string(name)].map(Result::unwrap);
        let (family, x, tuple) =
            (cx.family(name, 1).unwrap(), cx.flexible(name).unwrap(), cx.tuple(&atoms).unwrap());
        let (left, stuck) = (cx.call(family, &[tuple]).unwrap(), cx.call(family, &[x]).unwrap());
        cx.instance(left, atoms[1], 0).unwrap();
        query.wanted(left, x, 0);
        query.wanted(stuck, cx.flexible(name).unwrap(), 0);
    }
    let (mut other, task) = load(&dump(&cx, &query, Question::Solve).unwrap());
    for answer in [cx.solve(&query).unwrap(), task.run(&mut other).unwrap()] {
        assert_eq!((answer.bindings().len(), answer.residuals().len()), (names.len(), names.len()));
    }
}

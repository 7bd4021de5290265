//! Families that a host's function defines.

use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering};

use tyeq::text::{self, Script, Task};
use tyeq::{Context, ErrorKind, Family, Limit, Query, Type, Verdict, View};

use crate::support::prove;
use crate::{ask, solved};

type Answered = Result<Option<Type>, Box<dyn std::error::Error>>;

/// Reads a query in which `C` is computed.
fn computing(
    query: &str,
    function: impl Fn(&mut Context, &[Type]) -> Answered + Send + Sync + 'static,
) -> (Context, Task) {
    let (mut cx, theory) = (
        Context::new(),
        "data Int, Maybe a\ntype family C a\ntype family F a
type family Down n where\n  Down 0 = 0\n  Down n = 1 + Down (C n)",
    );
    let task = Script::read(&mut cx, &format!("{theory}\n{query}")).unwrap().next(&mut cx).unwrap();
    cx.set_function(Family::from_raw(1), function).unwrap();
    (cx, task.unwrap())
}

fn half(cx: &mut Context, arguments: &[Type]) -> Answered {
    let Some(n) = cx.name(arguments[0]).ok().and_then(|name| name.parse::<u64>().ok()) else {
        return Ok(None);
    };
    Ok(Some(cx.number(n / 2)?))
}

/// What a list's elements are, as soon as it is seen to be a list.
fn element(cx: &mut Context, arguments: &[Type]) -> Answered {
    let list = cx.built_in("[]")?;
    Ok(match cx.view(arguments[0])? {
        View::Apply(head, element) if head == list => Some(element),
        _ => None,
    })
}

#[test]
fn a_function_gets_reduced_arguments_and_is_asked_again() {
    for query in [
        "solve: |- C (3 + 4) ~ 3, Down 1000 ~ 10",
        "solve: n + 1 ~ 9 |- C (C n) ~ 2",
        "solve: |- C ?x ~ ?y, 2 * ?x ~ 12",
        "solve: a ~ b |- C a ~ C b, { a ~ 2 |- C b ~ 1 }",
    ] {
        let (mut cx, task) = computing(query, half);
        assert_eq!(prove(&mut cx, &task).verdict(), Verdict::Solved, "{query}");
    }
    let (mut cx, task) = computing("solve: |- C 8 ~ 4, C n ~ n", half);
    let answer = prove(&mut cx, &task);
    assert_eq!((answer.verdict(), answer.residuals().len()), (Verdict::Stuck, 1));
    assert_eq!(text::show(&cx, answer.residuals()[0].culprit).unwrap(), "n");
}

#[test]
fn an_answer_may_hold_variables_and_stuck_applications() {
    let query = "solve: v ~ [F v], w ~ [[a]] |- C v ~ F v, C (C w) ~ a, C [Maybe ?x] ~ Maybe Int";
    let (mut cx, task) = computing(query, element);
    assert_eq!(prove(&mut cx, &task).verdict(), Verdict::Solved);
    solved(&text::dump(&cx, &task.query, task.question).unwrap());
}

#[test]
fn a_dump_has_the_calls_that_were_made() {
    let (mut cx, task) = computing("solve: |- Down 1000 ~ 10", half);
    assert_eq!(
        ask(&text::dump(&cx, &task.query, task.question).unwrap()).verdict(),
        Verdict::Stuck
    );
    let mark = cx.mark();
    task.run(&mut cx).unwrap();
    let dump = text::dump(&cx, &task.query, task.question).unwrap();
    assert!(dump.contains("type instance C 1000 = 500"), "{dump}");
    solved(&dump);
    cx.release(mark).unwrap();
    assert!(!text::dump(&cx, &task.query, task.question).unwrap().contains("500"));
}

#[test]
fn each_call_is_a_step() {
    let again = |cx: &mut Context, arguments: &[Type]| -> Answered {
        let longer = cx.list(arguments[0])?;
        Ok(Some(cx.call(Family::from_raw(1), &[longer])?))
    };
    let (mut cx, task) = computing("solve: |- C Int ~ Int", again);
    cx.set_max_steps(50);
    let answer = task.run(&mut cx).unwrap();
    assert_eq!((answer.limit(), answer.steps()), (Some(Limit::Steps), 50));
}

#[test]
fn a_failure_ends_the_query_and_nothing_else() {
    let mode = Arc::new(AtomicU32::new(0));
    let seen = Arc::clone(&mode);
    let (mut cx, task) = computing("solve: |- C 8 ~ 4", move |cx, arguments| {
        match seen.load(Ordering::Relaxed) {
            0 => return Err("no such luck".into()),
            1 => std::panic::resume_unwind(Box::new(())),
            2 => return Ok(Some(Type::from_raw(1 << 20))),
            3 => _ = cx.solve(&Query::new())?,
            4 => _ = cx.rigid("a")?,
            5 => _ = cx.family("G", 0)?,
            _ => cx.set_max_steps(1),
        }
        half(cx, arguments)
    });
    let wanted = task.query.wanteds()[0];
    cx.assume(wanted.left, wanted.right, 0).unwrap();
    for cause in ["no such luck", "panicked", "not the handle", "may only", "may only", "may only"]
    {
        cx.mark();
        let error = task.run(&mut cx).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Function);
        assert!(error.message().contains("`C 8`") && error.message().contains(cause), "{error}");
        mode.fetch_add(1, Ordering::Relaxed);
    }
    assert_eq!(prove(&mut cx, &task).verdict(), Verdict::Solved);
}

#[test]
fn the_checker_calls_the_function_again() {
    let calls = AtomicU32::new(0);
    let counting = move |cx: &mut Context, _: &[Type]| -> Answered {
        Ok(Some(cx.number(calls.fetch_add(1, Ordering::Relaxed).into())?))
    };
    let (mut cx, task) = computing("solve: |- C Int ~ 0", counting);
    cx.set_evidence(true);
    let answer = task.run(&mut cx).unwrap();
    assert_eq!(answer.verdict(), Verdict::Solved);
    assert_eq!(cx.checker(&task.query, &answer).check().unwrap_err().kind(), ErrorKind::Proof);
}

#[test]
fn forks_share_a_function_until_the_last_lets_go() {
    let (mut cx, token) = (Context::new(), Arc::new(()));
    let (family, held) = (cx.family("C", 1).unwrap(), Arc::clone(&token));
    let mark = cx.mark();
    cx.set_function(family, move |cx, arguments| {
        half(cx, arguments).inspect(|_| drop(Arc::clone(&held)))
    })
    .unwrap();
    assert_eq!(cx.set_function(family, half).unwrap_err().kind(), ErrorKind::Equation);
    let (six, mut fork) = (cx.number(6).unwrap(), cx.fork());
    let call = cx.call(family, &[six]).unwrap();
    assert_eq!(cx.instance(call, six, 0).unwrap_err().kind(), ErrorKind::Equation);
    cx.release(mark).unwrap();
    let call = fork.call(family, &[six]).unwrap();
    assert_eq!(fork.reduce(call).unwrap().reduced(), fork.number(3).ok());
    drop(fork);
    assert_eq!(Arc::strong_count(&token), 1);
}

#[test]
fn a_cancel_takes_effect_when_the_function_returns() {
    let (mut cx, task) = computing("solve: |- C 8 ~ 4", |cx, arguments| {
        cx.canceller().cancel();
        half(cx, arguments)
    });
    assert_eq!(task.run(&mut cx).unwrap().limit(), Some(Limit::Cancelled));
}

#[test]
fn a_function_cannot_let_a_bound_variable_out() {
    let body = |cx: &mut Context, arguments: &[Type]| -> Answered {
        let last = cx
            .view(arguments[0])
            .map(|view| if let View::Apply(_, last) = view { last } else { arguments[0] })?;
        Ok(if let View::Forall(body) = cx.view(last)? { Some(body) } else { None })
    };
    let (mut cx, task) = computing("solve: |- (forall b. C (forall a. a)) ~ (forall b. b)", body);
    assert_eq!(task.run(&mut cx).unwrap_err().kind(), ErrorKind::Function);
    let (mut cx, task) =
        computing("solve: |- (forall b. C (b, (forall a. a))) ~ (forall b. b)", body);
    assert_eq!(task.run(&mut cx).unwrap().verdict(), Verdict::Stuck);
}

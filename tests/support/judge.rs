//! What must hold of the answer to any file, with no second solver to compare with.

use tyeq::text::{self, Question, Script, Task};
use tyeq::{Answer, Context, ErrorKind, Verdict};

/// Whether the answer rests on where a budget or an unfolding happened to stop.
fn is_partial(answer: &Answer) -> bool {
    answer.verdict() == Verdict::Limit || answer.cut()
}

/// Reads a file, which may be bad, and judges the answer to each query in it.
pub fn file(text: &str) {
    let mut cx = Context::new();
    let mut script = match Script::read(&mut cx, text) {
        Ok(script) => script,
        Err(error) => {
            assert!(text.get(error.spans()[0].clone()).is_some(), "{error}: a bad place");
            assert_eq!(cx.type_count(), 0, "a refused file leaves nothing behind");
            return;
        }
    };
    cx.set_max_steps(400);
    cx.set_max_memory(16 << 20);
    while let Ok(Some(found)) = script.next(&mut cx) {
        task(&mut cx, &found);
    }
}

fn task(cx: &mut Context, task: &Task) {
    if task.question == Question::Keep {
        return task.run(cx).map_or_else(|error| assert_eq!(error.kind(), ErrorKind::Limit), drop);
    }
    let plain = task.run(cx).unwrap();
    let proved = super::with_evidence(cx, task, false);
    let checked = cx.checker(&task.query, &proved).check();
    let mut compact = super::with_evidence(cx, task, true);
    for error in checked.err().into_iter().chain(super::check_compact(cx, task, &mut compact).err())
    {
        assert_eq!(error.kind(), ErrorKind::Limit, "{error}");
    }
    if is_partial(&plain) || is_partial(&proved) {
        return;
    }
    assert_eq!(plain.verdict(), proved.verdict(), "evidence changed the verdict");
    assert!(
        is_partial(&compact) || compact.verdict() == plain.verdict(),
        "compact evidence changed the verdict"
    );
    if task.query.givens().is_empty() {
        assert_eq!(plain.reduced(), proved.reduced(), "the machine and the closure disagree");
    }
    if task.question != Question::Match && plain.conflicts().is_empty() {
        assert_eq!(plain.residuals().is_empty(), plain.verdict() != Verdict::Stuck);
    }
    assert_eq!(
        plain.conflict().is_some(),
        matches!(plain.verdict(), Verdict::Refuted | Verdict::Inaccessible)
    );
    let applied = plain
        .bindings()
        .iter()
        .map(|binding| binding.1)
        .filter(|_| task.question == Question::Solve);
    for t in applied.chain(plain.residuals().iter().flat_map(|r| [r.left, r.right])) {
        assert!(
            cx.substitute(&plain, t).is_err_and(|e| e.kind() == ErrorKind::Limit)
                || cx.substitute(&plain, t) == Ok(t)
        );
    }

    let dump = text::dump(cx, &task.query, task.question).unwrap();
    let (mut other, copy) = super::load(&dump);
    let again = copy.run(&mut other).unwrap();
    assert!(
        is_partial(&again) || again.verdict() == plain.verdict(),
        "the dump answers otherwise:\n{dump}"
    );

    if let (Verdict::Stuck, Ok(residuals)) =
        (plain.verdict(), cx.residual_query(&task.query, &plain))
    {
        assert_eq!(residuals.wanteds().len(), plain.residuals().len());
        cx.solve(&residuals).expect("residuals are well scoped");
    }
}

/// Judges the files that some bytes make: with a theory, with `forall` types too, and with arithmetic.
pub fn generated(bytes: &[u8]) {
    file(&super::generate::anything(bytes));
    file(&super::generate::anything_polymorphic(bytes));
    file(&super::numbers::anything(bytes));
}

/// As [`file`], for bytes that may not be text.
pub fn bytes(bytes: &[u8]) {
    match text::decode(bytes) {
        Ok(text) => file(&text),
        Err((before, error)) => assert_eq!(error.spans()[0].start, before.len()),
    }
}

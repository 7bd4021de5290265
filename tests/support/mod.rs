//! What the tests and the fuzz targets share: random problems, and the ways to judge an answer.
#![allow(dead_code)]

pub mod calls;
pub mod generate;
pub mod judge;
pub mod nested;
pub mod numbers;
pub mod reference;

use tyeq::text::{Script, Task};
use tyeq::{Answer, Coercion, Context, Error, Step, Verdict, Wanted};

/// Reads a file, and gives its last query with all the instances declared.
pub fn load(text: &str) -> (Context, Task) {
    let mut cx = Context::new();
    let task = load_into(&mut cx, text);
    (cx, task)
}

pub fn load_into(cx: &mut Context, text: &str) -> Task {
    let mut script = Script::read(cx, text).unwrap_or_else(|error| panic!("{error} in:\n{text}"));
    std::iter::from_fn(|| script.next(cx).unwrap()).last().expect("a query")
}

/// Answers a query with full evidence and with compact, has the checker judge both, and gives the
/// first.
pub fn prove(cx: &mut Context, task: &Task) -> Answer {
    let answer = with_evidence(cx, task, false);
    cx.checker(&task.query, &answer).check().unwrap();
    let mut compact = with_evidence(cx, task, true);
    check_compact(cx, task, &mut compact).unwrap();
    if answer.verdict() != Verdict::Limit {
        assert_eq!(compact.verdict(), answer.verdict(), "compact evidence changed the verdict");
    }
    answer
}

pub fn with_evidence(cx: &mut Context, task: &Task, compact: bool) -> Answer {
    cx.set_evidence(true);
    cx.set_compact(compact);
    let answer = task.run(cx).unwrap();
    cx.set_evidence(false);
    cx.set_compact(false);
    answer
}

/// Checks a compact answer, and that its expansion proves the same with no `compute` step.
pub fn check_compact(cx: &mut Context, task: &Task, answer: &mut Answer) -> Result<(), Error> {
    cx.checker(&task.query, answer).check()?;
    let wanteds = (0..task.query.wanteds().len() as u32).map(Wanted::from_index);
    let proofs = wanteds.filter_map(|wanted| answer.coercion(wanted));
    let proofs: Vec<_> = proofs.chain(answer.reduction_coercion()).collect();
    // One proof that holds them all, so that what they share is expanded once.
    let evidence = answer.evidence_mut();
    let all = proofs.into_iter().reduce(|c, d| evidence.add(Step::Apply(c, d)).unwrap());
    let Some(compact) = all else { return Ok(()) };
    let full = cx.expand(answer, compact)?;
    let mut checker = cx.checker(&task.query, answer);
    assert_eq!(checker.conclusion(full)?, checker.conclusion(compact)?);
    let mut used = vec![false; answer.evidence().len() + 1];
    used[full.to_raw() as usize] = true;
    for id in (1..=full.to_raw()).rev() {
        let step = answer.evidence().step(Coercion::from_raw(id))?;
        if used[id as usize] {
            assert!(!matches!(step, Step::Compute(..)), "the expansion is not full");
            step.premises().for_each(|premise| used[premise.to_raw() as usize] = true);
        }
    }
    Ok(())
}

/// `count` items, joined by commas.
pub fn list(count: usize, item: impl Fn(usize) -> String) -> String {
    (0..count).map(item).collect::<Vec<_>>().join(",\n  ")
}

/// `inner` inside `depth` pairs of `open` and `close`.
pub fn nest(depth: usize, open: &str, inner: &str, close: &str) -> String {
    format!("{}{inner}{}", open.repeat(depth), close.repeat(depth))
}

pub fn numeral(n: usize) -> String {
    nest(n, "(S ", "Z", ")")
}

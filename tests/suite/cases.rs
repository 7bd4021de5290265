//! The files under `tests/cases`. Each query's `-- expect:` comment gives the verdicts that it may
//! have, and then claims: `?x := t`, `?x free`, `leaves N`, `sets aside 0 2`, or for `reduce` the result. The
//! expectations are model-labelled.

use std::path::{Path, PathBuf};

use tyeq::text::{self, Script, Task};
use tyeq::{Answer, Context, Error, Implication, Query, Type, Verdict};

use crate::support;

pub fn files(folder: &str) -> Vec<PathBuf> {
    let entries = std::fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join(folder)).unwrap();
    let mut paths: Vec<_> =
        entries.map(|entry| entry.unwrap().path()).filter(|path| path.is_file()).collect();
    paths.sort();
    assert!(!paths.is_empty());
    paths
}

/// The file with a `reduce` after each query for each type in its claims, which is how a test
/// gets the handles of types that are written in a comment.
fn with_claims_as_queries(text: &str) -> String {
    let mut out = String::new();
    for line in text.lines() {
        out += &format!("{line}\n");
        for claim in line
            .split_once("-- expect: ")
            .into_iter()
            .flat_map(|(_, claims)| claims.split("; ").skip(1))
        {
            let types = claim
                .trim_end_matches(" free")
                .split(" := ")
                .filter(|_| !claim.starts_with("leaves") && !claim.starts_with("sets aside"));
            out.extend(types.map(|t| format!("reduce claim: {t}\n")));
        }
    }
    out
}

fn judge(cx: &mut Context, task: &Task, answer: &Answer, expectation: &str, types: &[Type]) {
    let (mut claims, mut types) = (expectation.split("; "), types.iter().copied());
    let verdicts = claims.next().unwrap();
    assert!(
        verdicts.split('|').any(|v| v == answer.verdict().name()),
        "{}: {:?}",
        task.name,
        answer.verdict()
    );
    for claim in claims {
        let holds = if let Some(count) = claim.strip_prefix("leaves ") {
            answer.residuals().len().to_string() == count
        } else if let Some(wanteds) = claim.strip_prefix("sets aside ") {
            answer
                .conflicts()
                .iter()
                .map(|aside| aside.0.index().to_string())
                .eq(wanteds.split(' '))
        } else if claim.ends_with(" free") {
            answer.binding(types.next().unwrap()).is_none()
        } else if claim.contains(" := ") {
            let mut applied = |t| cx.substitute(answer, t).unwrap();
            let mut query = Query::new();
            for given in task.query.givens().iter().filter(|g| g.within == Implication::ROOT) {
                query.given(applied(given.left), applied(given.right), 0);
            }
            let (variable, value) = (types.next().unwrap(), types.next().unwrap());
            query.wanted(applied(variable), applied(value), 0);
            let proof = cx.solve(&query).unwrap();
            matches!(proof.verdict(), Verdict::Solved) && proof.bindings().is_empty()
        } else {
            answer.reduced() == types.next()
        };
        assert!(holds, "{}: expected {claim}, got {answer:?}", task.name);
    }
}

#[test]
fn each_case_gets_its_expected_answer_with_and_without_evidence() {
    for path in files("tests/cases") {
        let text = with_claims_as_queries(&std::fs::read_to_string(&path).unwrap());
        let mut expectations =
            text.lines().filter_map(|line| Some(line.split_once("-- expect: ")?.1));
        let mut cx = Context::new();
        let mut script = Script::read(&mut cx, &text).unwrap();
        while let Some(task) = script.next(&mut cx).unwrap() {
            let expectation = expectations.next().unwrap();
            let count =
                with_claims_as_queries(&format!("-- expect: {expectation}")).lines().count() - 1;
            let subjects =
                (0..count).map(|_| match script.next(&mut cx).unwrap().unwrap().question {
                    text::Question::Reduce(subject) => subject,
                    other => panic!("{other:?} where a claim should be"),
                });
            let types: Vec<Type> = subjects.collect();
            for answer in [task.run(&mut cx).unwrap(), support::prove(&mut cx, &task)] {
                judge(&mut cx, &task, &answer, expectation, &types);
            }
        }
        assert_eq!(expectations.next(), None);
    }
}

pub fn first_error(text: &str) -> Error {
    let mut cx = Context::new();
    let drain = |mut script: Script, cx: &mut Context| {
        std::iter::from_fn(|| script.next(cx).transpose()).try_for_each(|task| task.map(drop))
    };
    Script::read(&mut cx, text)
        .and_then(|script| drain(script, &mut cx))
        .expect_err("the file is refused")
}

#[test]
fn each_bad_file_is_refused_at_its_line() {
    for path in files("tests/cases/rejected") {
        let text = std::fs::read_to_string(&path).unwrap();
        let line = text[..first_error(&text).spans()[0].start].matches('\n').count() + 1;
        assert!(
            text.starts_with(&format!("-- rejected at line {line}\n")),
            "{path:?}: line {line}"
        );
    }
}

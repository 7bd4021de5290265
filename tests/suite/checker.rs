//! The checker rejects damaged proofs.

use std::collections::HashSet;
use std::mem::discriminant;

use tyeq::text::Task;
use tyeq::{
    Answer, Coercion, Context, Equation, Error, ErrorKind, Family, Given, Implication, Step, Type,
    View, Wanted,
};

use crate::NUMBERS;
use crate::support::{list, load, prove, with_evidence};

fn proves(
    cx: &mut Context,
    task: &Task,
    answer: &Answer,
    coercion: Coercion,
) -> Result<(Type, Type), Error> {
    cx.checker(&task.query, answer).proves(coercion, Implication::ROOT)
}

/// Copies the whole proof with one step replaced, and gives the copy of `root`.
fn graft(answer: &mut Answer, root: Coercion, at: Coercion, replacement: Coercion) -> Coercion {
    if root == at {
        return replacement;
    }
    let evidence = answer.evidence().clone();
    let step = evidence.step(root).unwrap();
    let premises: Vec<_> =
        step.premises().map(|premise| graft(answer, premise, at, replacement)).collect();
    let copy = match step {
        Step::Sym(_) => Step::Sym(premises[0]),
        Step::Trans(..) => Step::Trans(premises[0], premises[1]),
        Step::Apply(..) => Step::Apply(premises[0], premises[1]),
        Step::Family(family, _) => Step::Family(family, &premises),
        Step::Left(_) => Step::Left(premises[0]),
        Step::Right(_) => Step::Right(premises[0]),
        _ => return root,
    };
    answer.evidence_mut().add(copy).unwrap()
}

#[test]
fn altering_any_step_of_any_kind_spoils_the_proof() {
    let text = "solve: (f a, n) ~ (Cons Int c, S k), G (f c) ~ d |- (Plus n Z, G (Cons Int a), e) ~ (S (Plus k Z), d, Int)";
    let (mut cx, task) = load(&format!("{NUMBERS}{text}"));
    let mut answer = prove(&mut cx, &task);
    let (original, root) =
        (answer.evidence().clone(), answer.coercion(Wanted::from_index(0)).unwrap());
    let claim = proves(&mut cx, &task, &answer, root).unwrap();
    let (other, stranger) = (cx.number(99).unwrap(), cx.family("Stranger", 1).unwrap());
    let (mut pending, mut kinds) = (vec![root], HashSet::new());
    while let Some(coercion) = pending.pop() {
        let step = original.step(coercion).unwrap();
        pending.extend(step.premises());
        kinds.insert(discriminant(&step));
        let others = [other; 2];
        let damaged = match step {
            Step::Refl(_) => Step::Refl(other),
            Step::Sym(c) => Step::Trans(c, c),
            Step::Trans(c, d) => Step::Trans(d, c),
            Step::Given(given) => Step::Given(Given::from_raw(given.to_raw() ^ 3)),
            Step::Hole(index) => Step::Hole(index + 1),
            Step::Axiom(equation, _) => Step::Axiom(equation, &others),
            Step::Apply(c, d) => Step::Apply(d, c),
            Step::Family(_, arguments) => Step::Family(stranger, arguments),
            Step::Left(c) => Step::Right(c),
            Step::Right(c) => Step::Left(c),
            _ => unreachable!(),
        };
        let damaged = answer.evidence_mut().add(damaged).unwrap();
        let [intact, spoilt] =
            [coercion, damaged].map(|with| graft(&mut answer, root, coercion, with));
        assert_eq!(proves(&mut cx, &task, &answer, intact), Ok(claim));
        assert_ne!(proves(&mut cx, &task, &answer, spoilt), Ok(claim), "{step:?}");
    }
    assert_eq!(kinds.len(), 10);
}

/// Adds a step, and gives the checker's complaint about it.
fn complaint(cx: &mut Context, task: &Task, answer: &mut Answer, step: Step) -> String {
    let coercion = answer.evidence_mut().add(step).unwrap();
    let error = proves(cx, task, answer, coercion).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Proof);
    error.to_string()
}

#[test]
fn a_family_application_is_never_taken_apart() {
    let (mut cx, task) = load(&format!("{NUMBERS}solve: G a ~ G b |- G a ~ G b"));
    let mut answer = prove(&mut cx, &task);
    let given = answer.coercion(Wanted::from_index(0)).unwrap();
    for step in [Step::Left(given), Step::Right(given)] {
        assert!(
            complaint(&mut cx, &task, &mut answer, step).ends_with("a side is not an application")
        );
    }
}

#[test]
fn a_given_or_hole_holds_only_in_its_implication() {
    let (mut cx, task) =
        load("data Int\nsolve: |- { a ~ Int |- a ~ Int, b ~ Int, { |- } }, { |- }");
    let answer = prove(&mut cx, &task);
    let mut checker = cx.checker(&task.query, &answer);
    for coercion in [0, 1].map(|index| answer.coercion(Wanted::from_index(index)).unwrap()) {
        let accepted = [0, 1, 2, 3]
            .map(|index| checker.proves(coercion, Implication::from_index(index)).is_ok());
        assert_eq!(accepted, [false, true, true, false]);
    }
}

#[test]
fn an_axiom_of_a_closed_family_needs_apartness() {
    let (mut cx, task) = load(&format!("{NUMBERS}solve: |- Same a [a] ~ G a"));
    let mut answer = prove(&mut cx, &task);
    let wanted = task.query.wanteds()[0];
    let View::Family(same, &[a, list_of_a]) = cx.view(wanted.left).unwrap() else { panic!() };
    let (second, one, two) =
        (cx.equations(same).unwrap()[1], cx.number(1).unwrap(), cx.number(2).unwrap());
    for values in [[one, one], [a, one], [a, list_of_a], [wanted.right, one]] {
        assert!(
            complaint(&mut cx, &task, &mut answer, Step::Axiom(second, &values))
                .contains("not apart")
        );
    }
    let sound = answer.evidence_mut().add(Step::Axiom(second, &[one, two])).unwrap();
    assert!(proves(&mut cx, &task, &answer, sound).is_ok());

    let ill_formed = [
        Step::Axiom(second, &[one]),
        Step::Axiom(Equation::from_raw(999), &[]),
        Step::Family(same, &[sound]),
        Step::Family(Family::from_raw(999), &[]),
        Step::Refl(Type::from_raw(0)),
    ];
    for step in ill_formed {
        assert!(complaint(&mut cx, &task, &mut answer, step).starts_with("step "));
    }
}

#[test]
fn a_large_closed_family_needs_apartness_and_is_not_scanned() {
    let n = 30_000;
    let equations: String = (0..n).map(|i| format!("  Next {i} = {}\n", i + 1)).collect();
    let wanteds = list(n, |i| format!("Next {i} ~ {}", i + 1));
    let (mut cx, task) = load(&format!(
        "type family Next n where\n{equations}  Next n = n\nsolve: |- Next a ~ Next 7, {wanteds}"
    ));
    let mut answer = prove(&mut cx, &task);
    let sides = [task.query.wanteds()[0].left, task.query.wanteds()[0].right];
    for call in sides {
        let View::Family(next, &[argument]) = cx.view(call).unwrap() else { panic!() };
        let step = Step::Axiom(cx.equations(next).unwrap()[n], &[argument]);
        assert!(complaint(&mut cx, &task, &mut answer, step).contains("not apart"));
        complaint(&mut cx, &task, &mut answer, Step::Compute(call, argument));
    }
}

#[test]
fn a_checker_for_each_coercion_shares_the_work() {
    let n = 50_000;
    let (givens, wanteds) = (
        list(n, |i| format!("G a{i} ~ a{0}, G b{i} ~ b{0}", i + 1)),
        list(n, |i| format!("a{i} ~ b{i}")),
    );
    let (mut cx, task) = load(&format!("{NUMBERS}solve: {givens}, a0 ~ b0 |- {wanteds}"));
    let answer = with_evidence(&mut cx, &task, false);
    for (wanted, index) in task.query.wanteds().iter().zip(0..) {
        let coercion = answer.coercion(Wanted::from_index(index)).unwrap();
        assert_eq!(proves(&mut cx, &task, &answer, coercion), Ok((wanted.left, wanted.right)));
    }
}

#[test]
fn a_checker_inherits_nothing_that_has_ceased_to_hold() {
    for padding in [0, 100] {
        let (mut cx, mut query) = (Context::new(), tyeq::Query::new());
        let [a, b, c] = ["a", "b", "c"].map(|name| cx.rigid(name).unwrap());
        let mut answer = cx.solve(&query).unwrap();
        let conclusion = |cx: &mut Context, query: &_, answer: &_, coercion| {
            cx.checker(query, answer).conclusion(coercion).ok()
        };
        (0..padding).for_each(|_| _ = query.given(a, a, 0));

        // Two queries, and two answers, that were once alike.
        let (mut other, mut twin) = (query.clone(), answer.clone());
        let (given, _) = (query.given(a, b, 0), other.given(a, c, 0));
        let step = answer.evidence_mut().add(Step::Given(given)).unwrap();
        assert_eq!(twin.evidence_mut().add(Step::Refl(c)), Ok(step));
        assert_eq!(conclusion(&mut cx, &query, &answer, step), Some((a, b)));
        assert_eq!(conclusion(&mut cx, &other, &answer, step), Some((a, c)));
        assert_eq!(conclusion(&mut cx, &other, &twin, step), Some((c, c)));
        *twin.evidence_mut() = answer.evidence().clone();
        assert_eq!(conclusion(&mut cx, &other, &twin, step), Some((a, c)));
        other.clear();
        assert_eq!(conclusion(&mut cx, &other, &twin, step), None);

        // An implication that closes.
        query.begin(&[], &[], 0);
        let inner = answer.evidence_mut().add(Step::Given(query.given(b, c, 0))).unwrap();
        let next = Implication::from_index(2);
        assert!(cx.checker(&query, &answer).proves(inner, next).is_ok());
        query.end().unwrap();
        assert!(cx.checker(&query, &answer).proves(inner, next).is_err());

        // A scope that closes.
        cx.push();
        let scoped = answer.evidence_mut().add(Step::Given(cx.assume(b, c, 0).unwrap())).unwrap();
        assert_eq!(conclusion(&mut cx, &query, &answer, scoped), Some((b, c)));
        cx.pop().unwrap();
        assert_eq!(conclusion(&mut cx, &query, &answer, scoped), None);

        // An instance that arrives, and is replaced.
        let (f, one) = (cx.family("F", 0).unwrap(), cx.number(1).unwrap());
        let (call, two) = (cx.call(f, &[]).unwrap(), cx.number(2).unwrap());
        let (computed, mark) =
            (answer.evidence_mut().add(Step::Compute(call, one)).unwrap(), cx.mark());
        for (result, holds) in [(one, true), (two, false)] {
            assert_eq!(conclusion(&mut cx, &query, &answer, computed), None);
            cx.instance(call, result, 0).unwrap();
            assert_eq!(conclusion(&mut cx, &query, &answer, computed).is_some(), holds);
            cx.release(mark).unwrap();
        }
    }
}

#[test]
fn an_answer_must_prove_the_query_that_it_is_checked_against() {
    let (mut cx, task) = load("data Int\nsolve: a ~ Int |- a ~ Int");
    let (answer, mut other) = (prove(&mut cx, &task), tyeq::Query::new());
    let given = task.query.givens()[0];
    other.given(given.left, given.right, 0);
    other.wanted(given.right, given.left, 0);
    assert_eq!(cx.checker(&other, &answer).check().unwrap_err().kind(), ErrorKind::Proof);
    let bare = task.run(&mut cx).unwrap();
    assert_eq!(
        cx.checker(&task.query, &bare).check().unwrap_err().message(),
        "the answer has no evidence"
    );
}

#[test]
fn an_answer_is_checked_only_against_its_own_query() {
    let query_of = |cx: &mut Context, text: &str| {
        let names = cx.type_count() as u32;
        let (mut query, types) =
            (tyeq::Query::new(), (1..=names).map(Type::from_raw).collect::<Vec<_>>());
        for word in text.split_whitespace() {
            let [left, right] = [1, 2].map(|i| types[usize::from(word.as_bytes()[i] - b'a')]);
            match &word[..1] {
                "g" => _ = query.given(left, right, 0),
                "w" => _ = query.wanted(left, right, 0),
                _ => _ = query.begin(&[], &[], 0),
            }
        }
        query
    };
    let mut cx = Context::new();
    let [a, ..] = ["a", "b", "c"].map(|name| cx.rigid(name).unwrap());
    cx.set_evidence(true);
    let asked = query_of(&mut cx, "gab gbc waa {aa wbb");
    let answer = cx.solve(&asked).unwrap();
    let proof = answer.coercion(Wanted::from_index(0)).unwrap();
    for other in
        ["", "gab gbc waa", "gab gac waa {aa wbb", "gab waa {aa gbc wbb", "gab gbc waa wbb"]
    {
        let other = query_of(&mut cx, other);
        assert_eq!(
            cx.checker(&other, &answer).check().unwrap_err().message(),
            "the answer is for another query"
        );
        assert!(cx.checker(&other, &answer).proves(proof, Implication::ROOT).is_err());
        assert!(cx.residual_query(&other, &answer).is_err());
    }
    let mut same = query_of(&mut cx, "waa gab gbc {aa wbb");
    same.end().unwrap();
    assert_eq!(cx.checker(&same, &answer).check(), Ok(()));
    let reduced = cx.reduce_under(&asked, a).unwrap();
    assert_eq!(cx.checker(&asked, &reduced).check(), Ok(()));
}

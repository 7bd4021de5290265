//! The checker rejects damaged proofs.

use std::collections::HashSet;
use std::mem::discriminant;

use tyeq::text::Task;
use tyeq::{
    Answer, Coercion, Context, Equation, Error, ErrorKind, Family, Given, Implication, Step, Type,
    View, Wanted,
};

use crate::NUMBERS;
use crate::support::{load, prove};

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

//! The checker on certificates that have been damaged or forged.

use proptest::collection::vec;
use proptest::prelude::*;
use tyeq::{Answer, Coercion, Context, ErrorKind, Implication, Law, Operation, Step, Type, Wanted};

use crate::seeded;
use crate::support::generate::Dice;
use crate::support::numbers::{Model, THEORY};
use crate::support::{load, with_evidence};

/// Between them, their proofs use every rule.
const QUERIES: [&str; 5] = [
    "a <= b, b + 1 <= x |- a + 1 <= x",
    "a + 1 ~ 2 * b |- 2 * (b - 1) + 1 ~ a",
    "1 <= x, a * x ~ b * x |- a ~ b",
    "|- Max a b + Min a b ~ b + a, 2 ^ (a + 1) ~ 2 * 2 ^ a",
    "Mod a 2 ~ 1 |- 2 * Div a 2 + 1 ~ a, CmpNat a 0 ~ GT",
];

type Line = (Law, Vec<Coercion>, Vec<Type>);

fn line(answer: &Answer, coercion: Coercion) -> Option<Line> {
    match answer.evidence().step(coercion).unwrap() {
        Step::Arithmetic(law, premises, types) => Some((law, premises.to_vec(), types.to_vec())),
        _ => None,
    }
}

fn add(answer: &mut Answer, (law, premises, types): &Line) -> Coercion {
    answer.evidence_mut().add(Step::Arithmetic(*law, premises, types)).unwrap()
}

/// Copies the lines that follow a damaged one, and gives the copies of all.
fn rebuild(answer: &mut Answer, steps: &[Coercion], damaged: Coercion, by: &Line) -> Vec<Coercion> {
    let mut copies: Vec<Coercion> = Vec::new();
    for &step in steps {
        let copy = line(answer, step).filter(|_| step >= damaged).map(|mut own| {
            own.1.iter_mut().for_each(|premise| *premise = copies[premise.to_raw() as usize - 1]);
            add(answer, if step == damaged { by } else { &own })
        });
        copies.push(copy.unwrap_or(step));
    }
    copies
}

#[test]
fn a_wrong_coefficient_is_always_rejected() {
    for query in QUERIES {
        let (mut cx, task) = load(&format!("{THEORY}solve: {query}"));
        let answer = with_evidence(&mut cx, &task, false);
        let (steps, mut rejected): (Vec<_>, _) = (answer.evidence().coercions().collect(), 0);
        let last = steps.iter().copied().filter(|&step| {
            line(&answer, step).is_some_and(|found| matches!(found.0.name(), "conclude" | "decide"))
        });
        let last: Vec<_> = last.collect();
        for &step in &steps {
            let Some(mut sum) =
                line(&answer, step).filter(|l| l.0.name() == "sum" && l.2.len() > 1)
            else {
                continue;
            };
            sum.2[0] = cx.number(0).unwrap();
            let mut forged = answer.clone();
            let copies = rebuild(&mut forged, &steps, step, &sum);
            let mut checker = cx.checker(&task.query, &forged);
            let mut results =
                last.iter().map(|c| checker.conclusion(copies[c.to_raw() as usize - 1]));
            assert!(
                results.any(|r| r.is_err_and(|e| e.kind() == ErrorKind::Proof)),
                "{query}: {step:?}"
            );
            rejected += 1;
        }
        assert!(rejected > 0, "{query}");
    }
}

proptest! {
    #![proptest_config(seeded::config(2000))]

    #[test]
    fn whatever_survives_damage_is_true(bytes in vec(any::<u8>(), 16)) {
        let dice = &mut Dice::new(&bytes, &[]);
        let (mut cx, task) = load(&format!("{THEORY}solve: {}", QUERIES[dice.roll(QUERIES.len())]));
        let mut answer = with_evidence(&mut cx, &task, false);
        let steps: Vec<_> = answer.evidence().coercions().collect();
        let lines: Vec<_> = steps.iter().filter_map(|&step| Some((step, line(&answer, step)?))).collect();
        let [(step, mut damaged), (_, other)] = [0; 2].map(|_| lines[dice.roll(lines.len())].clone());
        let (premise, t) = (dice.roll(damaged.1.len().max(1)), dice.roll(damaged.2.len().max(1)));
        match dice.roll(4) {
            0 if !damaged.1.is_empty() => damaged.1[premise] = steps[dice.roll(step.to_raw() as usize - 1)],
            1 if !damaged.2.is_empty() => damaged.2[t] = cx.number(dice.roll(4) as u64).unwrap(),
            2 if !damaged.2.is_empty() && !other.2.is_empty() => damaged.2[t] = other.2[0],
            _ => damaged.0 = other.0,
        }
        let copies = rebuild(&mut answer, &steps, step, &damaged);
        let mut checker = cx.checker(&task.query, &answer);
        let proved: Vec<_> = copies.iter().filter_map(|&c| checker.proves(c, Implication::ROOT).ok()).collect();
        let givens = task.query.givens().iter().map(|given| (given.left, given.right));
        for model in Model::all().filter(|model| model.holds(&cx, givens.clone())) {
            prop_assert!(model.holds(&cx, proved.iter().copied()), "{:?}", model);
        }
    }
}

/// Why the last of some lines is rejected. A premise is the place of an earlier line.
fn refusal(
    lines: impl FnOnce(&mut Context, [Type; 2]) -> Vec<(&'static str, Vec<usize>, Vec<Type>)>,
) -> String {
    let (mut cx, task) = load("solve: |- a ~ b");
    let (mut answer, wanted) = (with_evidence(&mut cx, &task, false), task.query.wanteds()[0]);
    let mut added: Vec<Coercion> = Vec::new();
    for (law, premises, types) in lines(&mut cx, [wanted.left, wanted.right]) {
        let premises = premises.into_iter().map(|place| added[place]).collect();
        added.push(add(&mut answer, &(Law::from_name(law).unwrap(), premises, types)));
    }
    let (last, earlier) = added.split_last().unwrap();
    let mut checker = cx.checker(&task.query, &answer);
    earlier.iter().for_each(|&line| _ = checker.conclusion(line).unwrap());
    checker.proves(*last, Implication::ROOT).unwrap_err().to_string()
}

#[test]
fn each_rule_keeps_its_conditions() {
    let naturals =
        |[a, b]: [Type; 2]| vec![("natural", vec![], vec![a]), ("natural", vec![], vec![b])];
    type Lines = Vec<(&'static str, Vec<usize>, Vec<Type>)>;
    let forged = |rest: &dyn Fn(&mut Context, [Type; 2]) -> Lines| {
        refusal(|cx, sides| [naturals(sides), rest(cx, sides)].concat())
    };
    let open = forged(&|_, [a, b]| {
        vec![
            ("assume", vec![0, 1], vec![]),
            ("assume", vec![1, 0], vec![]),
            ("both", vec![2, 3], vec![]),
            ("conclude", vec![4], vec![a, b]),
        ]
    });
    assert!(open.contains("an assumption is still open"), "{open}");
    assert!(forged(&|_, _| vec![("negate", vec![0], vec![])]).contains("does not take"));
    assert!(forged(&|_, _| vec![("both", vec![0, 1], vec![])]).contains("not opposite"));
    assert!(
        forged(&|cx, _| vec![("round", vec![0], vec![cx.number(2).unwrap()])])
            .contains("no multiple")
    );
    assert!(
        forged(&|cx, _| vec![("round", vec![0], vec![cx.number(0).unwrap()])])
            .contains("does not take")
    );
    let unrefuted =
        forged(&|_, _| vec![("assume", vec![0, 1], vec![]), ("refute", vec![2, 2], vec![])]);
    assert!(unrefuted.contains("no contradiction"));
    assert!(forged(&|_, [a, _]| vec![("natural", vec![], vec![a])]).contains("only a line"));
    let unguarded = forged(&|cx, [a, b]| {
        let minus = cx.operation(Operation::Subtract).unwrap();
        vec![("subtract", vec![0], vec![cx.call(minus, &[a, b]).unwrap()])]
    });
    assert!(unguarded.contains("not the condition"));
    assert!(forged(&|_, [a, _]| vec![("add", vec![], vec![a])]).contains("does not take"));
}

#[test]
fn a_wrong_value_and_a_fact_for_a_coercion_are_rejected() {
    let (mut cx, task) = load("solve: |- 2 + 2 ~ 4, 2 - 3 ~ 0, a + 0 ~ a");
    let mut answer = with_evidence(&mut cx, &task, false);
    let [sum, difference, _] = task.query.wanteds() else { panic!() };
    let fact = line(&answer, answer.coercion(Wanted::from_index(2)).unwrap()).unwrap().1[0];
    for step in [
        Step::Evaluate(sum.left, difference.right),
        Step::Evaluate(difference.left, difference.right),
        Step::Evaluate(sum.right, sum.right),
        Step::Compute(difference.left, difference.right),
        Step::Sym(fact),
    ] {
        let forged = answer.evidence_mut().add(step).unwrap();
        let error = cx.checker(&task.query, &answer).conclusion(forged).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Proof, "{step:?}");
    }
}

#[test]
fn the_manual_lists_every_law_that_a_proof_uses() {
    let manual = include_str!("../../docs/certificates.md");
    let listed = manual.lines().filter_map(|row| row.strip_prefix("| `")?.split('`').next());
    let listed: Vec<Law> = listed.map(|name| Law::from_name(name).expect(name)).collect();
    for query in QUERIES {
        let (mut cx, task) = load(&format!("{THEORY}solve: {query}"));
        let answer = with_evidence(&mut cx, &task, false);
        let mut used = answer.evidence().coercions().filter_map(|step| line(&answer, step));
        assert!(used.all(|found| listed.contains(&found.0)), "{query}");
    }
}

//! Withdrawing instances.

use proptest::collection::vec;
use proptest::prelude::*;
use tyeq::text::{Script, show};
use tyeq::{Answer, Context, ErrorKind, Family, Query, Type, Verdict, View};

use crate::support::generate::{Dice, SYMBOLS, join};
use crate::support::{load, prove};

fn family_of(cx: &Context, call: Type) -> Family {
    let Ok(View::Family(family, _)) = cx.view(call) else { panic!("not a family application") };
    family
}

/// All that an answer says, but for which of several things in the way it names.
fn summary(cx: &Context, answer: &Answer) -> String {
    let residuals =
        answer.residuals().iter().map(|r| (show(cx, r.left), show(cx, r.right), r.wanted));
    let reduced = answer.reduced().map(|t| show(cx, t));
    format!("{:?} {reduced:?} {:?}", answer.verdict(), residuals.collect::<Vec<_>>())
}

/// A file whose first query lists equations as wanteds, and whose others are questions about them.
fn problem(dice: &mut Dice) -> String {
    let mut equations = Vec::new();
    for _ in 0..12 {
        let (name, arity) = [("F", 1), ("Same", 2), ("Pick", 2)][dice.roll(3)];
        dice.variables = ["p", "q"].map(String::from).into();
        let patterns: String = (0..arity).map(|_| format!(" {}", dice.term(1, false))).collect();
        dice.variables.retain(|variable| patterns.contains(&**variable));
        dice.forget_types();
        let depth = dice.roll(3);
        equations.push((format!("{name}{patterns}"), dice.term(depth, true)));
    }
    dice.variables = vec!["a".into()];
    dice.forget_types();
    let mut text = format!(
        "{SYMBOLS}type family F a\ntype family Same a b\ntype family Pick a b\nsolve: |- {}\n",
        join(&equations)
    );
    for _ in 0..3 {
        text += &format!("reduce: {}\n", dice.term(3, true));
        text += &format!("solve: |- {}\n", join(&dice.equalities(2)));
    }
    text
}

proptest! {
    #![proptest_config(crate::seeded::config(400))]

    #[test]
    fn a_context_answers_as_one_that_never_had_the_instance(bytes in vec(any::<u8>(), 1024)) {
        let (mut dice, mut blank) = (Dice::new(&bytes, &[]), Context::new());
        let text = problem(&mut dice);
        let mut script = Script::read(&mut blank, &text).unwrap();
        let tasks: Vec<_> = std::iter::from_fn(|| script.next(&mut blank).unwrap()).collect();
        blank.set_max_steps(2000);
        let (equations, mut cx, mut live) = (tasks[0].query.wanteds(), blank.fork(), Vec::new());
        let mut history = Vec::new();
        for _ in 0..12 {
            for _ in 0..dice.roll(4) {
                let new = equations[dice.roll(equations.len())];
                let mut fresh = blank.fork();
                live.iter().for_each(|&(_, left, right)| _ = fresh.instance(left, right, 0).unwrap());
                let added = cx.instance(new.left, new.right, 0);
                prop_assert_eq!(added.is_ok(), fresh.instance(new.left, new.right, 0).is_ok());
                live.extend(added.map(|handle| (handle, new.left, new.right)));
            }
            let gone: Vec<_> = (0..dice.roll(3).min(live.len())).map(|_| live.remove(dice.roll(live.len())).0).collect();
            cx.retract(&gone).unwrap();
            history.push(live.iter().map(|entry| show(&cx, entry.1).unwrap()).collect::<Vec<_>>());
            let mut fresh = blank.fork();
            live.iter().for_each(|&(_, left, right)| _ = fresh.instance(left, right, 0).unwrap());
            for task in &tasks[1..] {
                let (own, expected) = (task.run(&mut cx).unwrap(), task.run(&mut fresh).unwrap());
                prop_assert_eq!(summary(&cx, &own), summary(&fresh, &expected), "line {} of {}{:?}", task.line, text, history);
            }
            prove(&mut cx, &tasks[1 + dice.roll(6)]);
        }
    }
}

/// A call of a family on one or two small patterns, and a type of their variables.
fn equation(
    cx: &mut Context,
    dice: &mut Dice,
    family: Family,
    leaves: &[Type],
) -> (Type, Type, u64) {
    let mut used = Vec::new();
    let mut part = |cx: &mut Context, dice: &mut Dice| {
        let [s, t] = [0; 2].map(|_| leaves[dice.roll(leaves.len())]);
        used.push(s);
        [s, cx.list(s).unwrap(), cx.tuple(&[s, t]).unwrap(), cx.tuple(&[t, s]).unwrap()]
            [dice.roll(4)]
    };
    let arguments = [part(cx, dice), part(cx, dice)];
    let right = [leaves[0], used[0], cx.tuple(&arguments).unwrap(), cx.tuple(&used).unwrap()];
    (cx.call(family, &arguments).unwrap(), right[dice.roll(4)], 0)
}

proptest! {
    #![proptest_config(crate::seeded::config(40))]

    #[test]
    fn large_injective_and_closed_families_shrink_under_scopes_marks_and_forks(bytes in vec(any::<u8>(), 16384)) {
        let (mut dice, mut blank) = (Dice::new(&bytes, &[]), Context::new());
        let [open, injective, closed] = ["F", "I", "C"].map(|name| blank.family(name, 2).unwrap());
        blank.set_injective(injective, &[0, 1]).unwrap();
        let mut leaves: Vec<Type> = (0..14).map(|n| blank.number(n).unwrap()).collect();
        leaves.extend(["p", "q"].map(|name| blank.rigid(name).unwrap()));
        let pools = [open, injective, closed]
            .map(|family| (0..200).map(|_| equation(&mut blank, &mut dice, family, &leaves)).collect::<Vec<_>>());
        let [x, y] = ["x", "y"].map(|name| blank.flexible(name).unwrap());
        let (unknown, k) = (blank.call(injective, &[x, y]).unwrap(), blank.rigid("k").unwrap());
        blank.push();
        blank.assume(pools[0][0].0, k, 0).unwrap();
        let (mut cx, mut live, mut marks) = (blank.fork(), Vec::new(), Vec::new());
        let (mut fixed, mut closed_under) = (&pools[2][..0], 0);
        for _ in 0..16 {
            let mut fresh = blank.fork();
            live.iter().for_each(|&(_, left, right, _)| _ = fresh.instance(left, right, 0).unwrap());
            fresh.close(closed, fixed).unwrap();
            for _ in 0..20 {
                let (left, right, _) = pools[dice.roll(3)][dice.roll(200)];
                let mut query = Query::new();
                query.wanted([left, unknown, k][dice.roll(3)], right, 0);
                let (own, expected) = (cx.solve(&query).unwrap(), fresh.solve(&query).unwrap());
                prop_assert_eq!(summary(&cx, &own), summary(&fresh, &expected));
            }
            for _ in 0..dice.roll(80) {
                let (left, right, _) = pools[dice.roll(2)][dice.roll(200)];
                let added = cx.instance(left, right, 0);
                prop_assert_eq!(added.is_ok(), fresh.instance(left, right, 0).is_ok());
                live.extend(added.map(|handle| (handle, left, right, marks.len())));
            }
            cx.reduce(pools[0][dice.roll(200)].0).unwrap();
            let gone: Vec<_> = (0..dice.roll(20).min(live.len())).map(|_| live.remove(dice.roll(live.len())).0).collect();
            cx.retract(&gone).unwrap();
            match dice.roll(6) {
                0 => marks.push(cx.mark()),
                1 => if let Some(mark) = marks.pop() {
                    cx.release(mark).unwrap();
                    live.retain(|entry| entry.3 <= marks.len());
                    fixed = if closed_under > marks.len() { &[] } else { fixed };
                },
                2 => cx = cx.fork(),
                3 => {
                    (fixed, closed_under) = (&pools[2][dice.roll(100)..][..dice.roll(100)], marks.len());
                    cx.retract_family(closed).and_then(|()| cx.close(closed, fixed)).unwrap();
                }
                _ => {}
            }
        }
    }
}

const LOOP: &str = "data Int, Bool\ntype family Spin a where\n  Spin a = Spin [a]\n";

#[test]
fn no_argument_is_evaluated_for_an_instance_that_is_gone() {
    let family = "type family F a b c\ntype instance F Int x Int = Int\ntype instance F Bool Int Int = Int\ntype instance F Bool x Bool = Bool\n";
    let (mut cx, task) = load(&format!("{LOOP}{family}solve: |- F Bool (Spin Int) Bool ~ Bool"));
    cx.set_max_steps(1000);
    assert_eq!(task.run(&mut cx).unwrap().verdict(), Verdict::Limit);
    let second = cx.equations(family_of(&cx, task.query.wanteds()[0].left)).unwrap()[1];
    cx.retract(&[second]).unwrap();
    assert_eq!(prove(&mut cx, &task).verdict(), Verdict::Solved);
}

#[test]
fn neither_a_scope_nor_an_old_proof_keeps_an_instance_alive() {
    let theory =
        "type family F a\ntype instance F Int = Bool\ntype family G a\ntype instance G a = F a\n";
    let (mut cx, task) = load(&format!("{LOOP}{theory}solve: |- F Int ~ Bool, G Int ~ a"));
    let ([call, given], mark) = ([0, 1].map(|i| task.query.wanteds()[i]), cx.mark());
    cx.assume(given.left, given.right, 0).unwrap();
    let (old, mut fork) = (prove(&mut cx, &task), cx.fork());
    assert_eq!(cx.reduce(given.right).unwrap().reduced(), Some(call.right));
    let instances = cx.equations(family_of(&cx, call.left)).unwrap().to_vec();
    cx.retract(&instances).and(cx.retract(&instances)).unwrap();
    assert_ne!(cx.reduce(given.right).unwrap().reduced(), Some(call.right));
    assert_eq!(cx.checker(&task.query, &old).check().unwrap_err().kind(), ErrorKind::Proof);
    assert_eq!(cx.equation(instances[0]).unwrap().0, call.left);
    assert_eq!(task.run(&mut fork).unwrap().verdict(), Verdict::Solved);
    cx.release(mark).unwrap();
    assert_eq!(cx.reduce(call.left).unwrap().reduced(), Some(call.left));
}

#[test]
fn a_closed_family_goes_whole_and_may_be_closed_again() {
    let (mut cx, task) = load(&format!("{LOOP}solve: |- Spin Int ~ Bool"));
    let wanted = task.query.wanteds()[0];
    let family = family_of(&cx, wanted.left);
    let equations = cx.equations(family).unwrap().to_vec();
    assert_eq!(cx.retract(&equations).unwrap_err().kind(), ErrorKind::Equation);
    let mark = cx.mark();
    cx.retract_family(family).unwrap();
    assert_eq!(prove(&mut cx, &task).verdict(), Verdict::Stuck);
    cx.close(family, &[(wanted.left, wanted.right, 0)]).unwrap();
    assert_eq!(prove(&mut cx, &task).verdict(), Verdict::Solved);
    cx.retract_family(family).and(cx.release(mark)).unwrap();
    assert_eq!(prove(&mut cx, &task).verdict(), Verdict::Stuck);
}

#[test]
fn a_file_names_an_instance_by_the_shape_of_its_left_side() {
    let retracts = |instance: &str, named: &str| {
        let text = format!(
            "data Int\ntype family F a b\ntype instance {instance} = Int\nretract instance {named}"
        );
        let mut cx = Context::new();
        tyeq::text::Script::read(&mut cx, &text).unwrap().next(&mut cx).is_ok()
    };
    assert!(
        retracts("F [a] b", "F [b] a")
            && retracts("F [_] _", "F [_] _")
            && retracts("F a a", "F c c")
    );
    assert!(
        !retracts("F a b", "F a a") && !retracts("F a a", "F a b") && !retracts("F a b", "F a Int")
    );
}

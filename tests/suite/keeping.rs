//! Bindings that outlast their query, and levels.

use std::collections::HashMap;

use proptest::collection::vec;
use proptest::prelude::*;
use tyeq::text::{Question, dump};
use tyeq::{Answer, Context, ErrorKind, Query, Type, Verdict, View};

use crate::properties::query_of;
use crate::support::generate::{self, Dice};
use crate::support::load;

fn unify(cx: &mut Context, left: Type, right: Type) -> Answer {
    let answer = cx.solve(&query_of(&[], &[(left, right)])).unwrap();
    cx.keep(&answer).unwrap();
    answer
}

/// Bindings and levels, done in the plainest way.
#[derive(Clone, Default)]
struct Model {
    values: HashMap<Type, Type>,
    levels: HashMap<Type, u32>,
    givens: Vec<(Type, Type)>,
}

impl Model {
    fn resolve(&self, cx: &mut Context, t: Type) -> Type {
        match cx.view(t).unwrap() {
            View::Apply(f, x) => {
                let (f, x) = (self.resolve(cx, f), self.resolve(cx, x));
                cx.apply(f, x).unwrap()
            }
            View::Family(family, arguments) => {
                let mut arguments = arguments.to_vec();
                arguments.iter_mut().for_each(|t| *t = self.resolve(cx, *t));
                cx.call(family, &arguments).unwrap()
            }
            _ => self.values.get(&t).map_or(t, |&value| self.resolve(cx, value)),
        }
    }

    fn keep(&mut self, cx: &Context, answer: &Answer) {
        for &(variable, value) in answer.bindings() {
            let level = self.levels[&variable];
            for inner in flexibles(cx, value) {
                self.levels.entry(inner).and_modify(|own| *own = level.min(*own));
            }
            self.values.insert(variable, value);
        }
    }
}

fn flexibles(cx: &Context, t: Type) -> Vec<Type> {
    let all: Vec<Type> = match cx.view(t).unwrap() {
        View::Flexible => vec![t],
        View::Apply(f, x) => [flexibles(cx, f), flexibles(cx, x)].concat(),
        View::Family(_, parts) => parts.iter().flat_map(|&part| flexibles(cx, part)).collect(),
        _ => Vec::new(),
    };
    (0..all.len()).filter(|&i| !all[..i].contains(&all[i])).map(|i| all[i]).collect()
}

proptest! {
    #![proptest_config(crate::seeded::config(1500))]

    #[test]
    fn keeping_between_queries_agrees_with_asking_them_as_one(bytes in vec(any::<u8>(), 256)) {
        let mut dice = Dice::new(&bytes, &["a", "b"]);
        let givens = dice.equalities(1);
        dice.variables.extend(["?x", "?y", "?z", "?u", "?v", "?w"].map(String::from));
        let text = generate::flat(&givens, &dice.equalities(5));
        let (mut cx, task) = load(&text);
        let whole = task.run(&mut cx).unwrap();
        task.query.givens().iter().for_each(|given| _ = cx.assume(given.left, given.right, 0));
        cx.set_evidence(true);
        let mut last = cx.solve(&Query::new()).unwrap();
        let mut cut = whole.cut();
        for wanted in task.query.wanteds() {
            if matches!(last.verdict(), Verdict::Solved | Verdict::Stuck) {
                let waiting = last.residuals().iter().map(|r| (r.left, r.right));
                let query = query_of(&[], &Vec::from_iter(waiting.chain([(wanted.left, wanted.right)])));
                last = cx.solve(&query).unwrap();
                cx.keep(&last).unwrap();
                prop_assert_eq!(cx.checker(&query, &last).check(), Ok(()), "{}", text);
                cut |= last.cut();
            }
        }
        if !cut {
            prop_assert_eq!(last.verdict(), whole.verdict(), "{}", text);
        }
        if !cut && whole.verdict() == Verdict::Solved {
            let same = cx.solve(&query_of(&[], whole.bindings())).unwrap();
            // Each way may have made fresh variables of its own.
            let is_fresh = |binding: &(Type, Type)| cx.name(binding.0).unwrap().starts_with('_');
            prop_assert!(same.verdict() == Verdict::Solved && same.bindings().iter().all(is_fresh), "{}", text);
        }
    }

    #[test]
    fn kept_bindings_follow_a_plain_model(bytes in vec(any::<u8>(), 512)) {
        let (mut cx, mut dice, mut model) = (Context::new(), Dice::new(&bytes, &[]), Model::default());
        let (int, family) = (cx.constructor("Int").unwrap(), cx.family("G", 1).unwrap());
        let mut types = vec![int];
        for level in (0..12).map(|_| dice.roll(4) as u32) {
            types.push(cx.flexible_at("x", level).unwrap());
            model.levels.insert(types[types.len() - 1], level);
        }
        let mut saved = Vec::new();
        for _ in 0..100 {
            let (s, t) = (types[dice.roll(types.len())], types[dice.roll(types.len())]);
            match dice.roll(16) {
                0..=2 => types.push(cx.function(s, t).unwrap()),
                3 => types.push(cx.list(s).unwrap()),
                4 => {
                    cx.push();
                    saved.push((None, model.clone(), types.len()));
                }
                5 => saved.push((Some(cx.mark()), model.clone(), types.len())),
                6 | 7 => if let Some((mark, old, len)) = saved.pop() {
                    mark.map_or(Ok(()), |mark| cx.release(mark).map(|()| types.truncate(len))).unwrap();
                    if mark.is_none() {
                        cx.pop().unwrap();
                    }
                    model = old;
                },
                8 => {
                    let call = cx.call(family, &[s]).unwrap();
                    let given = cx.assume(call, int, 0).unwrap();
                    model.givens.push((call, int));
                    cx.reduce(call).unwrap();
                    prop_assert_eq!(cx.given(&Query::new(), given).unwrap().left, call);
                }
                9..=11 => {
                    let answer = unify(&mut cx, s, t);
                    prop_assert!(answer.bindings().iter().all(|b| !model.values.contains_key(&b.0)));
                    if answer.verdict() == Verdict::Solved {
                        prop_assert_eq!(cx.resolve(s), cx.resolve(t));
                    }
                    model.keep(&cx, &answer);
                }
                _ => {
                    let (plain, level) = (model.resolve(&mut cx, s), dice.roll(3) as u32);
                    prop_assert_eq!(cx.resolve(s), Ok(plain));
                    let mut above = flexibles(&cx, plain);
                    above.retain(|variable| model.levels[variable] > level);
                    prop_assert_eq!(cx.generalisable(s, level), Ok(above));
                    let call = cx.call(family, &[plain]).unwrap();
                    let is_given = model.givens.iter().any(|given| model.resolve(&mut cx, given.0) == call);
                    prop_assert_eq!(cx.reduce(call).unwrap().reduced() == Some(int), is_given);
                }
            }
        }
    }
}

#[test]
fn a_stale_answer_is_refused_whole() {
    let mut cx = Context::new();
    let [x, y, z] = ["x", "y", "z"].map(|name| cx.flexible_at(name, 1).unwrap());
    let (int, outer) = (cx.constructor("Int").unwrap(), cx.flexible("outer").unwrap());
    let [ys, zs] = [y, z].map(|t| cx.list(t).unwrap());
    let ask = |cx: &mut Context, pairs: &[_]| cx.solve(&query_of(&[], pairs)).unwrap();
    let (clashing, looping) = (ask(&mut cx, &[(x, int), (y, int)]), ask(&mut cx, &[(z, ys)]));
    let lowering = ask(&mut cx, &[(outer, zs)]);
    let kept = unify(&mut cx, y, zs);
    for stale in [clashing, looping] {
        assert_eq!(cx.keep(&stale).unwrap_err().kind(), ErrorKind::Scope);
        assert_eq!([x, y, z].map(|t| cx.resolve(t).unwrap()), [x, zs, z]);
    }
    cx.keep(&kept).and(cx.keep(&lowering)).unwrap();
    assert_eq!([x, z].map(|t| cx.level(t).unwrap()), [1, 0]);
}

#[test]
fn a_dump_and_a_fork_have_the_kept_bindings() {
    let (mut cx, task) = load("data Int, Bool\nsolve: |- ?x ~ Int, ?x ~ Bool");
    let [first, second] = [0, 1].map(|i| task.query.wanteds()[i]);
    unify(&mut cx, first.left, first.right);
    let query = query_of(&[], &[(second.left, second.right)]);
    assert_eq!(cx.fork().solve(&query).unwrap().verdict(), Verdict::Refuted);
    let (mut other, copy) = load(&dump(&cx, &query, Question::Solve).unwrap());
    assert_eq!(copy.run(&mut other).unwrap().verdict(), Verdict::Refuted);
}

/// Quadratic work would not end in any time that a test run has.
#[test]
fn a_query_does_not_pay_for_the_size_of_a_kept_value() {
    let mut cx = Context::new();
    let variables: Vec<Type> =
        (0..200_000).map(|i| cx.flexible_at("x", 200_000 - i).unwrap()).collect();
    for pair in variables.windows(2) {
        let (list, extra) = (cx.list(pair[0]).unwrap(), cx.flexible("r").unwrap());
        let [left, right] =
            [(pair[1], extra), (list, pair[0])].map(|(s, t)| cx.function(s, t).unwrap());
        assert_eq!(unify(&mut cx, left, right).bindings().len(), 2);
    }
    let (first, last) = (variables[0], variables[variables.len() - 1]);
    assert_eq!(cx.level(first), Ok(0));
    assert_eq!(unify(&mut cx, first, last).verdict(), Verdict::Refuted);
}

//! The checks of overlap and injectivity: their answers, and how their work grows.

use proptest::collection::vec;
use proptest::prelude::*;

use super::seeded;
use crate::text::Script;
use crate::util::mix;
use crate::{Context, ErrorKind, Family, Type};

fn declare(cx: &mut Context, text: &str) -> Result<(), crate::Error> {
    Script::read(cx, text)?.next(cx).map(drop)
}

/// Asserts that four times the lines take under six times the work. Each line is given a number.
fn grows_gently(family: &str, line: impl Fn(usize) -> String) {
    let [small, large] = [128, 512].map(|n| {
        let lines: String = (0..n).map(|i| line(i) + "\n").collect();
        let (mut cx, text) = (Context::new(), "data A, B, O, I, N, W\ntype family ".to_owned());
        declare(&mut cx, &(text + family + "\n" + &lines)).unwrap();
        cx.theory.work()
    });
    assert!(large < 6 * small, "{small}, then {large}: {}", line(5));
}

fn instances<const N: usize>(equations: [String; N]) -> String {
    equations.map(|equation| format!("type instance F {equation}")).join("\n")
}

/// A number as a type that never has more than two constructors to choose from.
fn binary(i: usize) -> String {
    (0..9).fold("A".into(), |rest, bit| format!("({} {rest})", ["O", "I"][i >> bit & 1]))
}

/// A number as a type that differs from the others in its shape alone.
fn tree(i: usize) -> String {
    let grown = |rest, bit: usize| match i >> bit & 1 {
        0 => format!("(N A {rest})"),
        _ => format!("(N {rest} A)"),
    };
    (0..9).fold("(N A A)".into(), grown)
}

#[test]
fn crossed_instances_are_checked_in_linear_work() {
    for name in [|i: usize| i.to_string(), binary, tree] {
        for shape in ["(#, @) x", "x (#, @)", "[[(#, W [x])]] (W [(W, @)])", "(x, #) @"] {
            grows_gently("F a b", |i| {
                let first = shape.replace('#', &name(i)).replace('@', "A");
                let second = shape.replace('x', &name(i)).replace('#', "x").replace('@', "B");
                instances([first + " = A", second + " = B"])
            });
        }
    }
}

#[test]
fn many_groups_are_checked_in_linear_work() {
    grows_gently("F a b", |i| {
        instances::<8>(std::array::from_fn(|group| {
            let part = |place| if place == group { i.to_string() } else { format!("x{place}") };
            format!("({}) {group} = {i}", (0..8).map(part).collect::<Vec<_>>().join(", "))
        }))
    });
}

#[test]
fn instances_that_overlap_and_have_one_result_are_checked_in_linear_work() {
    grows_gently("F a b", |i| instances([format!("{i} x = A"), format!("x {i} = A")]));
}

#[test]
fn crossed_results_are_checked_in_linear_work() {
    grows_gently("F a = r | r -> a", |i| {
        instances([format!("(A, {i}, x) = ({i}, x, A)"), format!("(B, {i}, x) = (x, {i}, B)")])
    });
}

#[test]
fn a_refusal_for_memory_leaves_no_cache_behind() {
    let (mut cx, mut text) = (Context::new(), "data A, B\ntype family F a b\n".to_owned());
    text.extend((0..2000).map(|i| format!("type instance F {i} A = A\n")));
    declare(&mut cx, &text).unwrap();
    let (x, b) = (cx.rigid("x").unwrap(), cx.string("b").unwrap());
    let left = cx.call(Family(1), &[x, b]).unwrap();
    let budget = cx.memory_used() + 50_000;
    cx.set_max_memory(budget as u64);
    assert_eq!(cx.instance(left, b, 0).unwrap_err().kind(), ErrorKind::Limit);
    assert!(cx.memory_used() < budget);
}

#[test]
fn an_overlap_is_found_among_variables_placed_in_more_ways_than_a_sieve_has_room_for() {
    let mut cx = Context::new();
    let family = cx.family("F", 17).unwrap();
    let [zero, one] = [0, 1].map(|n| cx.number(n).unwrap());
    let variables: Vec<Type> = (0..16).map(|_| cx.rigid("x").unwrap()).collect();
    for row in 1..=2500 {
        let part =
            |(place, &x)| [x, x, zero, one][(mix(mix(mix(1, row), place), 0) >> 62) as usize];
        let mut patterns: Vec<Type> = (0..).zip(&variables).map(part).collect();
        patterns.push(cx.number(row.into()).unwrap());
        let left = cx.call(family, &patterns).unwrap();
        cx.instance(left, patterns[16], row.into()).unwrap();
        assert!(cx.instance(left, zero, 0).unwrap_err().tags().contains(&row.into()));
    }
}

/// Three random patterns. The first two are often variables, and the last seldom.
fn patterns(cx: &mut Context, variables: &[Type], dice: [u8; 6]) -> [Type; 3] {
    [0, 1, 2].map(|place| {
        let (sort, value) = (dice[2 * place] % 32, dice[2 * place + 1]);
        let (variable, number) = (variables[usize::from(value % 4)], cx.number(value.into()));
        match (place, sort) {
            (0 | 1, 0..10) | (2, 0) if value % 2 == 0 || place < 2 => variable,
            (_, ..16) => cx.tuple(&[number.unwrap(), variable]).unwrap(),
            (_, ..20) => cx.apply(variable, number.unwrap()).unwrap(),
            _ => number.unwrap(),
        }
    })
}

/// An equation as its patterns, its right side and its tag.
type Sides = ([Type; 3], Type, u64);

fn family(cx: &mut Context, injective: bool) -> Family {
    let family = cx.family("F", 3).unwrap();
    if injective {
        cx.set_injective(family, &[0]).unwrap();
    }
    family
}

/// Declares an instance, or gives the tags of those at fault.
fn add(cx: &mut Context, family: Family, (patterns, right, tag): Sides) -> Result<(), Vec<u64>> {
    let left = cx.call(family, &patterns).unwrap();
    cx.instance(left, right, tag).map(drop).map_err(|error| error.tags().to_vec())
}

proptest! {
    #![proptest_config(seeded::config(24))]

    #[test]
    fn an_instance_is_refused_just_if_it_is_beside_some_older_one_alone(
        rolls in vec(any::<([u8; 6], [u8; 6], u8)>(), 250),
        injective: bool,
    ) {
        let mut cx = Context::new();
        let variables = ["a", "b", "c", "d"].map(|name| cx.rigid(name).unwrap());
        let (whole, pair) = (family(&mut cx, injective), family(&mut cx, injective));
        let (mut accepted, mut saved) = (Vec::<Sides>::new(), (cx.mark(), 0));
        for (tag, (left, right, choice)) in (1..).zip(rolls) {
            match choice {
                0..24 => saved = (cx.mark(), accepted.len()),
                24..32 => {
                    cx.release(saved.0).unwrap();
                    accepted.truncate(saved.1);
                }
                _ => {}
            }
            let left = patterns(&mut cx, &variables, left);
            let new = if injective {
                let parts = patterns(&mut cx, &variables, right);
                let (right, own) = (cx.tuple(&parts).unwrap(), cx.number(tag).unwrap());
                ([cx.tuple(&[right, own]).unwrap(), left[1], left[2]], right, tag)
            } else {
                let result = cx.number((choice % 3).into()).unwrap();
                (left, if choice % 8 == 0 { left[0] } else { result }, tag)
            };
            let expected = accepted.iter().try_for_each(|&old| {
                let mark = cx.mark();
                let verdict = add(&mut cx, pair, old).and_then(|()| add(&mut cx, pair, new));
                cx.release(mark).unwrap();
                verdict
            });
            prop_assert_eq!(&add(&mut cx, whole, new), &expected);
            accepted.extend(expected.is_ok().then_some(new));
        }
    }
}

//! The checks on declarations, and the index behind them.

use std::collections::HashMap;

use tyeq::text::{Script, span};
use tyeq::{Context, ErrorKind, Query, Verdict};

use crate::cases::first_error;
use crate::support::{list, load};
use crate::{NUMBERS, solved};

/// The text of the equations that a file is refused for.
fn culprits(declarations: &str) -> Vec<String> {
    let text = format!("{NUMBERS}{declarations}");
    first_error(&text).tags().iter().map(|&tag| text[span(tag)].to_owned()).collect()
}

#[test]
fn an_overlap_names_both_equations() {
    let found = culprits(
        "type family F a b\ntype instance F Z Z = Z\ntype instance F a [b] = a\ntype instance F (f Z) c = f",
    );
    assert_eq!(found, ["F (f Z) c = f", "F a [b] = a"]);
}

#[test]
fn injectivity_is_checked() {
    let family = "type family I a = r | r -> a\ntype family F a b = r | r -> a\n";
    for (equations, count) in [
        ("F a b = I a", 1),
        ("F [a] b = a", 1),
        ("F a b = [G a]", 1),
        ("F Z b = [G b]\ntype instance F Int b = [Bool]", 2),
        ("F [a] b = (a, a)\ntype instance F (S a) b = (a, [a])", 2),
        ("F (a, c) b = (a, c)\ntype instance F (S a) b = (I a, Z)", 2),
    ] {
        assert_eq!(
            culprits(&format!("{family}type instance {equations}")).len(),
            count,
            "{equations}"
        );
    }
    solved(&format!(
        "{NUMBERS}{family}type instance F [a] b = [I a]\ntype instance F Z b = S (G b)\nsolve: |- F ?x Z ~ S (G Z)"
    ));
}

#[test]
fn a_bare_variable_may_repeat_in_the_patterns() {
    let both = "type family Both a b = r | r -> a b\ntype instance Both a a = a\n";
    solved(&format!("{NUMBERS}{both}solve: |- Both ?x ?y ~ Int, Both Z Z ~ Z"));
    for (declarations, count) in [
        (format!("{both}type instance Both Z Int = Bool"), 2),
        (format!("{both}type instance Both [a] Int = [a]"), 2),
        ("type family F a b = r | r -> a b\ntype instance F a b = a".into(), 1),
        ("type family F a b = r | r -> a b\ntype instance F a [a] = a".into(), 1),
        ("type family F a b c = r | r -> c\ntype instance F a a c = a".into(), 1),
    ] {
        assert_eq!(culprits(&declarations).len(), count, "{declarations}");
    }
}

/// Tries every two small equations, and looks for two calls that break the promise.
#[test]
fn an_accepted_family_is_injective_on_small_types() {
    let patterns = ["a", "b", "Z", "[a]"];
    let mut equations = Vec::new();
    for (s, t) in patterns.iter().flat_map(|s| patterns.map(|t| (s, t))) {
        equations.extend(["a", "Z", "[a]", "(a, b)"].map(|right| format!("F {s} {t} = {right}")));
    }
    let values = ["Z", "Y", "[Z]", "[Y]", "[[Z]]", "(Z, Z)"];
    let calls: Vec<_> = values.iter().flat_map(|&s| values.map(|t| [s, t])).collect();
    let queries: String = calls.iter().map(|[s, t]| format!("reduce: F {s} {t}\n")).collect();
    let mut accepted = 0;
    for (first, second) in equations.iter().flat_map(|e| equations.iter().map(move |f| (e, f))) {
        let open = format!("\ntype instance {first}\ntype instance {second}");
        let closed = format!(" where\n  {first}\n  {second}");
        for (body, (names, count)) in
            [&open, &closed].into_iter().flat_map(|body| [(body, ("a", 1)), (body, ("a b", 2))])
        {
            let theory = format!("data Z, Y\ntype family F a b = r | r -> {names}{body}\n");
            let mut cx = Context::new();
            let Ok(mut script) = Script::read(&mut cx, &format!("{theory}{queries}")) else {
                continue;
            };
            accepted += 1;
            let mut sources = HashMap::new();
            for call in &calls {
                let task = script.next(&mut cx).unwrap().unwrap();
                let result = task.run(&mut cx).unwrap().reduced().unwrap();
                let arguments = &call[..count];
                assert_eq!(*sources.entry(result).or_insert(arguments), arguments, "{theory}");
            }
        }
    }
    assert!(accepted > 100, "{accepted}");
}

#[test]
fn a_refused_declaration_changes_nothing() {
    let mut cx = Context::new();
    let (family, a) = (cx.family("F", 1).unwrap(), cx.rigid("a").unwrap());
    let [one, two] = [1, 2].map(|n| cx.number(n).unwrap());
    let [of_one, of_two, of_any] = [one, two, a].map(|t| cx.call(family, &[t]).unwrap());
    assert_eq!(cx.close(family, &[(of_one, one, 0), (of_two, a, 5)]).unwrap_err().tags(), [5]);
    cx.instance(of_one, two, 0).unwrap();
    assert_eq!(cx.instance(of_any, one, 0).unwrap_err().kind(), ErrorKind::Equation);
    assert_eq!(
        [of_one, of_two].map(|t| cx.reduce(t).unwrap().reduced()),
        [Some(two), Some(of_two)]
    );
    assert_eq!(cx.instance(of_two, one, 0).map(|_| cx.equations(family).unwrap().len()), Ok(2));
}

#[test]
fn ten_thousand_equations_are_each_found() {
    let n = 10_000;
    let lines =
        |start: &str| (0..n).map(|i| format!("{start} F a [{i}] = ({i}, a)\n")).collect::<String>();
    let wanteds = list(n / 10, |i| format!("F b [{0}] ~ ({0}, b), F Z [{0}] ~ ({0}, Z)", 10 * i));
    solved(&format!("{NUMBERS}type family F a b\n{}solve: |- {wanteds}", lines("type instance")));
    let closed = format!("{NUMBERS}type family F a b where\n{}  F a b = No\n", lines(" "));
    solved(&format!("{closed}solve: c ~ [Z] |- {wanteds}, F b c ~ No, F b [{n}] ~ No"));
    let (mut cx, task) = load(&format!("{closed}solve: |- F b [c] ~ No"));
    assert_eq!(task.run(&mut cx).unwrap().verdict(), Verdict::Stuck);
}

#[test]
fn instances_can_be_added_between_queries() {
    let mut cx = Context::new();
    let family = cx.family("F", 1).unwrap();
    let mut previous = cx.string("end").unwrap();
    let end = previous;
    for n in 0..500 {
        let number = cx.number(n).unwrap();
        let (call, mut query) = (cx.call(family, &[number]).unwrap(), Query::new());
        query.wanted(call, end, 0);
        assert_eq!(cx.solve(&query).unwrap().verdict(), Verdict::Stuck);
        cx.instance(call, previous, 0).unwrap();
        assert_eq!(cx.solve(&query).unwrap().verdict(), Verdict::Solved);
        previous = call;
    }
}

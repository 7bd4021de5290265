//! Nothing recurses on depth, and nothing walks a shared type as a tree.

use tyeq::text::{Script, dump, show};
use tyeq::{Context, ErrorKind, Verdict};

use crate::cases::first_error;
use crate::support::{list, load, nest, numeral, prove};
use crate::{NUMBERS, ask, doubling, solved};

const MILLION: usize = 1_000_000;

fn on_a_small_stack(work: impl FnOnce() + Send + 'static) {
    std::thread::Builder::new().stack_size(256 << 10).spawn(work).unwrap().join().unwrap();
}

/// Reads, answers, proves, checks, prints, dumps and drops.
fn round_trip(text: String, verdict: Verdict) {
    on_a_small_stack(move || {
        let (mut cx, task) = load(&text);
        assert_eq!(task.run(&mut cx).unwrap().verdict(), verdict);
        let answer = prove(&mut cx, &task);
        let shown =
            answer.bindings().iter().take(2).map(|binding| binding.1).chain(answer.reduced());
        let shown = shown.chain(answer.conflict().map(|conflict| conflict.right));
        assert!(shown.map(|t| show(&cx, t).unwrap()).all(|written| written.len() < 4 * text.len()));
        let dumped = dump(&cx, &task.query, task.question).unwrap();
        assert!(Script::read(&mut Context::new(), &dumped).is_ok());
        assert_eq!(
            cx.residual_query(&task.query, &answer).unwrap().wanteds().len(),
            answer.residuals().len()
        );
    });
}

#[test]
fn a_type_a_million_deep_is_solved() {
    let [a, b] = ["a", "G b"].map(|inner| nest(MILLION, "[", inner, "]"));
    round_trip(format!("{NUMBERS}solve: a ~ G b |- {a} ~ {b}, ?x ~ {a}"), Verdict::Solved);
}

#[test]
fn a_type_a_million_deep_is_normalised() {
    let [a, b] = ["?x", "G b"].map(|inner| nest(MILLION, "[", inner, "]"));
    round_trip(format!("{NUMBERS}normalise: |- {a} ~ {b}"), Verdict::Normal);
}

#[test]
fn other_deep_shapes() {
    let n = MILLION / 10;
    round_trip(format!("{NUMBERS}reduce: Plus {} Z", numeral(n)), Verdict::Reduced);
    round_trip(format!("{NUMBERS}reduce: {}", nest(n, "Plus (", "a", ") Z")), Verdict::Reduced);
    round_trip(format!("{NUMBERS}solve: |- ?x ~ {}?x", "a -> ".repeat(n)), Verdict::Refuted);
    round_trip(
        format!("{NUMBERS}solve: |- ?x ~ Pred (S (Cons{}))", " Z".repeat(n)),
        Verdict::Solved,
    );
    round_trip(
        format!(
            "{NUMBERS}type family K a\ntype instance K a = {}\nreduce: K Z",
            nest(n, "S (", "a", ")")
        ),
        Verdict::Reduced,
    );
}

#[test]
fn implications_a_hundred_thousand_deep() {
    let n = 100_000;
    let nested = |level: &dyn Fn(usize) -> String, last: &str| {
        format!(
            "{NUMBERS}solve: |- {}{last}{}",
            (0..n).map(level).collect::<String>(),
            "}".repeat(n)
        )
    };
    round_trip(
        nested(&|i| format!("{{ a{} ~ [a{i}] |- G a{0} ~ G [a{i}], ", i + 1), "c ~ Int"),
        Verdict::Stuck,
    );
    round_trip(
        nested(&|i| format!("{{ forall b{i}. exists ?y{i}. |- ?y{i} ~ [b{i}], "), "?r ~ Int"),
        Verdict::Solved,
    );
}

#[test]
fn wide_and_deep_equations_work_up_to_their_limits() {
    on_a_small_stack(|| {
        let words = |prefix: &str| (0..10_000).map(|i| format!(" {prefix}{i}")).collect::<String>();
        let (parameters, numbers) = (words("p"), words(""));
        let wide = format!(
            "type family W{parameters} where\n  W{numbers} = Yes\n  W{parameters} = p9999\n"
        );
        solved(&format!(
            "{NUMBERS}{wide}solve: |- W{numbers} ~ Yes, W Z{} ~ a9999",
            &words("a")[3..]
        ));

        let deep = |depth| {
            format!(
                "{NUMBERS}type family D a\ntype instance D {} = a\n",
                nest(depth, "[", "a", "]")
            )
        };
        solved(&format!("{}solve: |- D {} ~ Z", deep(40_000), nest(40_000, "[", "Z", "]")));
        assert_eq!(
            first_error(&deep(MILLION)).message(),
            "the patterns have more than 100000 parts"
        );
        assert_eq!(Context::new().family("F", 65_536).unwrap_err().kind(), ErrorKind::Limit);
    });
}

#[test]
fn shared_types_are_never_walked_as_trees() {
    let lets = format!(
        "{NUMBERS}{}{}{}",
        doubling("a", "a", 200),
        doubling("x", "?x", 200),
        doubling("i", "Int", 200)
    );
    for (query, verdict) in [
        ("solve: |- ?y ~ $x200, $x200 ~ $a200", Verdict::Solved),
        ("solve: |- $a200 ~ $i200", Verdict::Stuck),
        ("solve: |- ?x ~ $x200", Verdict::Refuted),
        ("solve: |- Same $a200 $i200 ~ Yes, Same ($a200, Z) ($i200, Yes) ~ No", Verdict::Stuck),
        ("solve: |- { forall b. b ~ $a200 |- ?x ~ G b }", Verdict::Solved),
        ("normalise: |- $x200 ~ $i200, b ~ G $a200", Verdict::Normal),
        (
            "type family K a = r | r -> a\ntype instance K a = $a200\nsolve: |- K ?x ~ $i200",
            Verdict::Solved,
        ),
    ] {
        round_trip(format!("{lets}{query}"), verdict);
    }
    for bad in [
        "type instance G $a200 = a",
        "type instance G a = $a200\ntype instance G Z = $i200",
        "type instance G $x200 = Z",
    ] {
        assert!(first_error(&format!("{lets}{bad}")).message().len() < 1000);
    }
}

#[test]
fn a_ring_of_doubling_givens_is_inaccessible_at_once() {
    let families: String = (0..1000).map(|i| format!("type family F{i} a\n")).collect();
    let ring = list(1000, |i| format!("F{i} m ~ (F{0} m, F{0} m)", (i + 1) % 1000));
    let answer = ask(&format!("{families}solve: {ring} |-"));
    assert_eq!((answer.verdict(), answer.steps()), (Verdict::Inaccessible, 0));
    assert_eq!(answer.conflict().unwrap().causes.len(), 1000);
}

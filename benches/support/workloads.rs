//! The workloads as text. Most are those of `benches/peers`, which says what each is.

use super::Random;

pub const NUMBERS: &str = "data Z, S n, Nil, Cons x xs, Int, Maybe a
type family F a
type family H a b
type family Elem c
type instance Elem [e] = e
type family Plus a b where
  Plus Z b = b
  Plus (S a) b = S (Plus a b)
type family Mul a b where
  Mul Z b = Z
  Mul (S a) b = Plus b (Mul a b)
type family Range n where
  Range Z = Nil
  Range (S n) = Cons n (Range n)
type family Append xs ys where
  Append Nil ys = ys
  Append (Cons x xs) ys = Cons x (Append xs ys)
type family Rev xs where
  Rev Nil = Nil
  Rev (Cons x xs) = Append (Rev xs) (Cons x Nil)
";

fn numeral(n: usize) -> String {
    format!("{}Z{}", "(S ".repeat(n), ")".repeat(n))
}

fn query(givens: Vec<String>, wanteds: Vec<String>) -> String {
    let [givens, wanteds] =
        [givens, wanteds].map(|list| Random::default().shuffled(list).join(",\n  "));
    format!("{NUMBERS}solve: {givens} |- {wanteds}")
}

/// `n` is the number of steps, roughly.
pub fn multiply(n: usize) -> String {
    format!("{NUMBERS}reduce: Mul {0} {0}", numeral(n.isqrt()))
}

pub fn reverse(n: usize) -> String {
    format!("{NUMBERS}reduce: Rev (Rev (Range {}))", numeral(n.isqrt()))
}

/// In the rest, `n` is the number of constraints.
pub fn congruence(n: usize) -> String {
    let links = (0..n / 2).flat_map(|i| ["a", "b"].map(|v| format!("F {v}{i} ~ {v}{}", i + 1)));
    query(links.chain(["a0 ~ b0".into()]).collect(), vec![format!("a{0} ~ b{0}", n / 2)])
}

pub fn cascade(n: usize) -> String {
    let links = (0..n / 2)
        .flat_map(|i| [format!("a{i} ~ [a{}]", i + 1), format!("Elem b{i} ~ b{}", i + 1)]);
    query(links.chain(["a0 ~ b0".into()]).collect(), vec![format!("a{0} ~ b{0}", n / 2)])
}

pub fn doubling(n: usize) -> String {
    let links =
        (0..n / 2).flat_map(|i| ["x", "y"].map(|v| format!("?{v}{} ~ (?{v}{i}, ?{v}{i})", i + 1)));
    query(Vec::new(), links.chain([format!("?x{0} ~ ?y{0}", n / 2)]).collect())
}

fn body(n: usize, element: fn(usize) -> String) -> String {
    let (mut random, mut wanteds) = (Random::default(), vec!["?t0 ~ Int".to_owned()]);
    for i in 1..=n / 2 {
        let (j, k) = (random.below(i), random.below(i));
        wanteds.extend(match random.below(3) {
            0 => [format!("?f{i} ~ (?t{j} -> ?t{k})"), format!("?f{i} ~ (?u{i} -> ?t{i})")],
            1 => [format!("?f{i} ~ [?t{j}]"), element(i)],
            _ => [format!("?f{i} ~ (Maybe ?t{j}, ?t{k})"), format!("?f{i} ~ (?u{i} ?t{i}, ?t{k})")],
        });
    }
    query(Vec::new(), wanteds)
}

pub fn inference(n: usize) -> String {
    body(n, |i| format!("Elem ?f{i} ~ ?t{i}"))
}

/// `inference` with no family in it.
pub fn unification(n: usize) -> String {
    body(n, |i| format!("?f{i} ~ [?t{i}]"))
}

pub fn branch() -> String {
    format!(
        "{NUMBERS}solve: a ~ [b], F b ~ Maybe c, H a c ~ Int |- (F b, H [b] c) ~ (Maybe c, Int)"
    )
}

fn implication(i: usize) -> String {
    format!("{{ forall b{0}. exists ?y{0}. b{i} ~ [b{0}], F b{0} ~ Int |- Elem b{i} ~ ?y{0}", i + 1)
}

pub fn nested(n: usize) -> String {
    let levels: Vec<String> = (0..n).map(implication).collect();
    format!("{NUMBERS}solve: |- {}{}", levels.join(",\n  "), "}".repeat(n))
}

pub fn siblings(n: usize) -> String {
    query(Vec::new(), (0..n).map(|i| implication(2 * i) + "}").collect())
}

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

/// From here on, `n` is the number of constraints unless it says otherwise.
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

/// Each implication binds a variable to a family application that holds the binding outside it.
pub fn towering(n: usize) -> String {
    let level = |i: usize| {
        format!("{{ forall b{0}. exists ?y{0}. F b{0} ~ b{i} |- ?y{0} ~ [H ?y{i} b{0}]", i + 1)
    };
    let levels: Vec<String> = (0..n).map(level).collect();
    format!("{NUMBERS}solve: |- {}{}", levels.join(",\n  "), "}".repeat(n))
}

pub fn siblings(n: usize) -> String {
    query(Vec::new(), (0..n).map(|i| implication(2 * i) + "}").collect())
}

const MEMBER: &str = "data Effect n s, Yes, No
type family Member x xs where
  Member x Nil = No
  Member x (Cons x xs) = Yes
  Member x (Cons y xs) = Member x xs
";

fn lookups(n: usize, givens: Vec<String>, row: &str) -> String {
    query(givens, (0..n).map(|i| format!("Member (Effect {i} s{i}) {row} ~ Yes")).collect())
}

/// Each of `n` effects is looked up in their row: n²/2 steps.
pub fn effects(n: usize) -> String {
    let row: String = (0..n).map(|i| format!("(Cons (Effect {i} s{i}) ")).collect();
    format!("{MEMBER}let $row = {row}Nil{}\n{}", ")".repeat(n), lookups(n, Vec::new(), "$row"))
}

/// `effects`, where the row is known only through a chain of givens.
pub fn matched(n: usize) -> String {
    let givens = (0..n).map(|i| format!("r{i} ~ Cons (Effect {i} s{i}) r{}", i + 1));
    format!("{MEMBER}{}", lookups(n, givens.collect(), "r0"))
}

/// An instance, and a query that needs it and some older families.
fn module(i: usize) -> (String, String) {
    let instance = format!("type instance F {i} = {}\n", numeral(20));
    (
        instance,
        format!("solve: |- Mul (F {i}) {} ~ Mul {} {}\n", numeral(20), numeral(10), numeral(40)),
    )
}

/// `n` instances, each followed by its query.
pub fn modules(n: usize) -> String {
    (0..n).map(module).fold(NUMBERS.into(), |text, (instance, query)| text + &instance + &query)
}

/// `modules`, with every instance before the first query.
pub fn prelude(n: usize) -> String {
    let (instances, queries): (String, String) = (0..n).map(module).unzip();
    format!("{NUMBERS}{instances}{queries}")
}

/// `n` instances, of which half have a variable where the other half differ.
pub fn crossed(n: usize) -> String {
    let pair = |i| format!("type instance H ({i}, Z) x = Z\ntype instance H (x, Nil) {i} = Nil\n");
    format!("{NUMBERS}{}solve: |- H (0, Z) a ~ Z", (0..n / 2).map(pair).collect::<String>())
}

/// A closed family of `n` equations, each of which is used once.
pub fn table(n: usize) -> String {
    let equations: String = (0..n).map(|i| format!("  Next {i} = {}\n", i + 1)).collect();
    let wanteds = (0..n).map(|i| format!("Next {i} ~ {}", i + 1));
    format!("type family Next a where\n{equations}{}", query(Vec::new(), wanteds.collect()))
}

/// `n` wanteds, each with a short proof of its own.
pub fn elements(n: usize) -> String {
    query(Vec::new(), (0..n).map(|i| format!("Elem [a{i}] ~ a{i}")).collect())
}

const GATES: &str = "data O, I, Byte, Word, Sum
type family Xor a b where
  Xor O b = b
  Xor I O = I
  Xor I I = O
type family Most a b c where
  Most O O c = O
  Most O I c = c
  Most I O c = c
  Most I I c = I
type family Low s where
  Low (Sum b c) = b
type family Carry s where
  Carry (Sum b c) = c
type family Turn a where
  Turn (Word a0 a1 a2 a3) = Word a1 a2 a3 a0
type family Hash n x y where
  Hash Z x y = y
  Hash (S n) x y = Hash n y (Add x (Turn y))
type family AddByte a b c
type family Add a b
";

/// `n` rounds of 32-bit addition, gate by gate.
pub fn checksum(n: usize) -> String {
    let (mut bits, mut carry) = (String::new(), "c".to_owned());
    for i in 0..8 {
        bits += &format!(" (Xor (Xor a{i} b{i}) {carry})");
        carry = format!("(Most a{i} b{i} {carry})");
    }
    let (mut bytes, mut into) = (String::new(), "O".to_owned());
    for i in 0..4 {
        bytes += &format!(" (Low (AddByte a{i} b{i} {into}))");
        into = format!("(Carry (AddByte a{i} b{i} {into}))");
    }
    let [x, y] = [0x9E37_79B9_u32, 0x7F4A_7C15].map(|seed| {
        let byte = |byte: u8| (0..8).map(|i| [" O", " I"][usize::from(byte >> i & 1)]).collect();
        let bytes: [String; 4] = seed.to_le_bytes().map(byte);
        format!("(Word (Byte{}))", bytes.join(") (Byte"))
    });
    format!(
        "{NUMBERS}{GATES}\
type instance AddByte (Byte a0 a1 a2 a3 a4 a5 a6 a7) (Byte b0 b1 b2 b3 b4 b5 b6 b7) c =
  Sum (Byte{bits}) {carry}
type instance Add (Word a0 a1 a2 a3) (Word b0 b1 b2 b3) = Word{bytes}
reduce: Hash {} {x} {y}",
        numeral(n)
    )
}

/// `n` shuffled givens, by which each vector is one longer than the last.
pub fn lengths(n: usize) -> String {
    let order = Random::default().shuffled((0..n).collect());
    let givens: Vec<String> = order.iter().map(|i| format!("n{} ~ n{i} + 1", i + 1)).collect();
    format!("solve: {} |- n{n} ~ n0 + {n}, n0 <= n{n}", givens.join(",\n  "))
}

/// Arithmetic on literals: the steps that the numbers up to `n` take to reach 1.
pub fn collatz(n: usize) -> String {
    format!(
        "type family Steps n sum where
  Steps 1 sum = sum
  Steps n sum = Steps (Next (Mod n 2) n) (sum + 1)
type family Next parity n where
  Next 0 n = Div n 2
  Next 1 n = 3 * n + 1
type family Total n sum where
  Total 0 sum = sum
  Total n sum = Total (n - 1) (Steps n sum)
reduce: Total {n} 0"
    )
}

/// What one match on a vector asks, with a comparison and a subtraction.
pub fn vector() -> String {
    "data Vec n a\nsolve: n ~ k + 1, i + 1 <= k |- Vec (k - i + m + 1) a ~ Vec (n + m - i) a".into()
}
